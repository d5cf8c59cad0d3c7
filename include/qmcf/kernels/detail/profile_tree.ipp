#pragma once

#include <qmcf/detail/simd/pair_slopes.hpp>
#include <qmcf/detail/simd/pair_sums.hpp>
#include <qmcf/kernels/detail/profile_tree.hpp>
#include <qmcf/kernels/detail/term_chain.hpp>

namespace qmcf::detail {

class ProfileNode {
 public:
  ProfileNode(KernelProfile profile, const KernelInputs& inputs)
      : profile_(std::move(profile)), columns_(inputs.columns) {
    profile_.scales_.check_inputs(inputs.size());
    if (columns_.empty()) return;
    const auto [least, most] = std::minmax_element(columns_.begin(), columns_.end());
    first_ = *least;
    scales_.resize(static_cast<std::size_t>(*most - first_ + 1));
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const double inverse = 1 / std::max(sigma(j), std::numeric_limits<double>::min());
      scales_[place(j)] = profile_.term_ == PairTerm::product ? inverse * inverse : inverse;
    }
  }

  static std::span<const double> learned_scales(const KernelProfile& profile) {
    const Eigen::VectorXd& sigma = profile.scales_.values();
    return {sigma.data(), profile.derivative_ ? static_cast<std::size_t>(sigma.size()) : 0};
  }

  [[nodiscard]] KernelTree::Traits traits() const {
    using Derivatives = KernelTree::Derivatives;
    if (!profile_.derivative_) return {};
    KernelTree::Traits traits{profile_.smooth_ ? Derivatives::smooth : Derivatives::rough};
    const auto kind = profile_.term_ == PairTerm::product ? ParameterRole::Kind::other : ParameterRole::Kind::length;
    traits.roles.resize(learned_scales(profile_).size(), {kind});
    for (std::size_t j = 0; j < columns_.size(); ++j) traits.roles[parameter(j)].inputs.push_back(columns_[j]);
    return traits;
  }

  template <std::same_as<PanelPairs> Pairs>
  void evaluate(const Pairs& pairs, double* out) const {
    write_sums(pairs, out);
    profile_.f_(KernelProfile::Values(out, pairs.size()));
  }

  template <std::same_as<PanelPairs> Pairs>
  double add_slopes(const Pairs& pairs, const double* weights, double* slopes) const {
    using Entries = Eigen::Array<double, Eigen::Dynamic, 1, 0, Pairs::max_rows * Pairs::width>;
    const Eigen::Map<const Eigen::ArrayXd> w(weights, pairs.size());
    Entries s(pairs.size());
    write_sums(pairs, s.data());
    Entries f = s;
    profile_.f_(KernelProfile::Values(f.data(), f.size()));
    const double sum = (w * f).sum();
    f = s;
    (*profile_.derivative_)(KernelProfile::Values(f.data(), f.size()), 1);
    f *= w;
    if (profile_.term_ == PairTerm::cauchy) f *= s.min(largest_product);
    Scratch<double> sums(std::ssize(scales_));
    with_term([&]<PairTerm Term>() {
      simd::run(simd::PairSlopes<Term>{std::ssize(scales_), pairs.panel + first_ * pairs.width, scales_.data(),
                                       pairs.rows.rows(), first_column(pairs), pairs.rows.rowStride(),
                                       pairs.rows.colStride(), f.data(), sums.data()});
    });
    const double power = profile_.term_ == PairTerm::absolute ? 1 : 2;
    for (std::size_t j = 0; j < columns_.size(); ++j) slopes[parameter(j)] -= power * sums.data()[place(j)];
    return sum;
  }

  template <std::same_as<JetPair> Pair>
  void evaluate(const Pair& pair, double* out) const {
    const TermChain chain(pair, columns_, [&](std::size_t j) { return term(pair, j); });
    chain.write(outer(chain.sum(), pair.order()), out);
  }

  template <std::same_as<JetPair> Pair>
  double add_slopes(const Pair& pair, const double* weights, double* slopes) const {
    const TermChain chain(pair, columns_, [&](std::size_t j) { return term(pair, j); });
    return chain.pull_back(outer(chain.sum(), pair.order() + 1), weights, [&](std::size_t j, const TermJet& in_term) {
      slopes[parameter(j)] += profile_.term_ == PairTerm::product ? -2 * in_term.dot(chain.term(j))
                                                                  : in_term.dot(stationary(pair, j).scale_slope());
    });
  }

 private:
  static constexpr double largest_product = 1e70;  // Of `cauchy` terms. Its fourth power is finite.

  [[nodiscard]] double sigma(std::size_t j) const { return profile_.scales_[static_cast<Index>(j)]; }
  [[nodiscard]] std::size_t place(std::size_t j) const { return static_cast<std::size_t>(columns_[j] - first_); }
  [[nodiscard]] std::size_t parameter(std::size_t j) const { return profile_.scales_.values().size() > 1 ? j : 0; }
  [[nodiscard]] const double* first_column(const PanelPairs& pairs) const {
    return pairs.rows.data() + first_ * pairs.rows.colStride();
  }

  void with_term(const auto& call) const {
    if (profile_.term_ == PairTerm::square) call.template operator()<PairTerm::square>();
    if (profile_.term_ == PairTerm::absolute) call.template operator()<PairTerm::absolute>();
    if (profile_.term_ == PairTerm::cauchy) call.template operator()<PairTerm::cauchy>();
    if (profile_.term_ == PairTerm::product) call.template operator()<PairTerm::product>();
  }

  void write_sums(const auto& pairs, double* out) const {
    with_term([&]<PairTerm Term>() {
      simd::run(simd::PairSums<Term, true, double>{std::ssize(scales_), pairs.panel + first_ * pairs.width,
                                                   scales_.data(), 1, pairs.rows.rows(), first_column(pairs),
                                                   pairs.rows.rowStride(), pairs.rows.colStride(), out});
    });
  }

  /// A `cauchy` term is taken as its logarithm, so that the terms add.
  [[nodiscard]] StationaryTerm stationary(const JetPair& pair, std::size_t j) const {
    const double u = pair.x[columns_[j]] - pair.z[columns_[j]];
    const double c = scales_[place(j)];
    const double v = c * u;
    if (profile_.term_ == PairTerm::square) return {u, {v * v, 2 * c * v, 2 * c * c, 0}};
    if (profile_.term_ == PairTerm::absolute) return {u, {std::abs(v), u == 0 ? 0 : std::copysign(c, u), 0, 0}};
    const double r = c / (1 + v * v);
    return {u, {std::log1p(v * v), 2 * v * r, 2 * (1 - v * v) * r * r, 4 * v * (v * v - 3) * r * r * r}};
  }

  [[nodiscard]] TermJet term(const JetPair& pair, std::size_t j) const {
    if (profile_.term_ != PairTerm::product) return stationary(pair, j).jet();
    const double c = scales_[place(j)];
    const double x = pair.x[columns_[j]];
    const double z = pair.z[columns_[j]];
    return {c * x * z, c * z, c * x, c};
  }

  template <Real T>
  [[nodiscard]] TermChain::Outer outer(T sum, int orders) const {
    const bool logarithm = profile_.term_ == PairTerm::cauchy;
    const double s = logarithm ? std::min(std::exp(sum), largest_product) : sum;
    TermChain::Outer f{s};
    profile_.f_(KernelProfile::Values(f.data(), 1));
    for (int order = 1; order <= orders; ++order)
      (*profile_.derivative_)(KernelProfile::Values(&(f[static_cast<std::size_t>(order)] = s), 1), order);
    if (!logarithm) return f;
    return {f[0], s * f[1], s * (f[1] + s * f[2]), s * (f[1] + s * (3 * f[2] + s * f[3]))};
  }

  KernelProfile profile_;
  std::vector<Index> columns_;
  Index first_ = 0;
  std::vector<double> scales_;  // For the columns from `first_` on, with 0 for those that are not its own.
};

/// Its scale acts as 1 / sigma^2, and by Euler's theorem the slopes of the offset and the scale add up to degree * k.
struct PolynomialNode {
  KernelTree leaf;
  double degree;
  bool has_offset;

  void evaluate(const auto& pairs, double* out) const { leaf.evaluate(pairs, out); }

  double add_slopes(const auto& pairs, const double* weights, double* slopes) const {
    double in_sigma = 0;
    const double sum = leaf.add_slopes(pairs, weights, &in_sigma);
    if (has_offset) *slopes++ += degree * sum + in_sigma / 2;
    *slopes -= in_sigma / 2;
    return sum;
  }
};

template <Real T>
KernelTree profile_tree(KernelProfile profile, const KernelInputs& inputs) {
  ProfileNode node(std::move(profile), inputs);
  KernelTree::Traits traits = node.traits();
  return {std::move(traits), std::move(node)};
}

QMCF_INLINE bool are_length_scales(const KernelParameters& parameters, const KernelProfile& profile) {
  const std::span<const double> sigma = ProfileNode::learned_scales(profile);
  const auto same = [](double value, const KernelParameter& parameter) {
    return parameter.name.starts_with("sigma") && parameter.value == value;
  };
  return !sigma.empty() && std::equal(sigma.begin(), sigma.end(), parameters.begin(), parameters.end(), same);
}

template <Real T>
KernelTree polynomial_tree(const Polynomial& kernel, const KernelInputs& inputs) {
  return {{KernelTree::Derivatives::smooth, std::vector<ParameterRole>(kernel.parameters().size())},
          PolynomialNode{profile_tree<T>(kernel.profile(), inputs), static_cast<double>(kernel.degree()),
                         kernel.offset() > 0}};
}

#ifdef QMCF_SEPARATE_COMPILATION
template KernelTree profile_tree<double>(KernelProfile, const KernelInputs&);
template KernelTree polynomial_tree<double>(const Polynomial&, const KernelInputs&);
#endif

}  // namespace qmcf::detail
