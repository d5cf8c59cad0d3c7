#pragma once

#include <qmcf/kernels/detail/tree_of.hpp>

namespace qmcf::detail {

/// A copy of a kernel of any type, with its profile or its tree if it has one.
class AnyKernel {
 public:
  /// Refuses length scales for another number of inputs.
  template <Kernel K>
  AnyKernel(const K& kernel, Index inputs) : of_pair_(kernel) {
    if constexpr (std::same_as<K, Polynomial>) degree_ = kernel.degree();
    if constexpr (ProfileKernel<K>) adopt(kernel.profile(), inputs);
    if constexpr (has_own_tree<K>) tree_ = tree_of(kernel, KernelInputs::all(inputs));
  }

  /// k(x, z), refused unless finite.
  [[nodiscard]] double value(std::string_view where, const Point& x, const Point& z) const {
    const double k = of_pair_(x, z);
    if (!is_finite(k)) refuse(where, "the kernel returned ", k, "; it must be finite");
    return k;
  }

  /// That of a `Polynomial`, and 0 for any other kernel.
  [[nodiscard]] Index degree() const { return degree_; }

  [[nodiscard]] const std::optional<KernelTree>& tree() const { return tree_; }

  [[nodiscard]] bool has_profile() const { return profile_.has_value(); }

  /// Whether its values come a panel at a time, from rows of any layout.
  [[nodiscard]] bool is_tuned() const { return profile_ || tree_; }

  // Only with a profile.
  [[nodiscard]] PairTerm term() const { return profile_->term_; }
  [[nodiscard]] const Eigen::VectorXd& sigma() const { return profile_->scales_.values(); }
  [[nodiscard]] bool is_bounded() const { return profile_->bounded_; }
  void apply_profile(double* values, Index count) const { profile_->f_(KernelProfile::Values(values, count)); }

 private:
  void adopt(KernelProfile profile, Index inputs) {
    profile.scales_.check_inputs(inputs);
    const Eigen::VectorXd& sigma = profile.scales_.values();
    // The tuned loops multiply by 1 / sigma, which overflows for a subnormal one.
    if (*std::min_element(sigma.data(), sigma.data() + sigma.size()) >= std::numeric_limits<double>::min())
      profile_ = std::move(profile);
  }

  SharedFunction<double(const Point&, const Point&)> of_pair_;
  std::optional<KernelProfile> profile_;
  std::optional<KernelTree> tree_;
  Index degree_ = 0;
};

}  // namespace qmcf::detail
