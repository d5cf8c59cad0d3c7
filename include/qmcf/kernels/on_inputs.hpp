#pragma once

#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/kernels/algebra.hpp>

namespace qmcf {

/// A kernel that sees only some columns of x, in the order given. `on_inputs` makes one.
template <Kernel K>
class OnInputs {
 public:
  /// Throws std::invalid_argument unless there are some columns, and none is negative or given twice.
  OnInputs(std::vector<Index> columns, K kernel) : columns_(std::move(columns)), kernel_(std::move(kernel)) {
    std::vector<Index> sorted = columns_;
    std::sort(sorted.begin(), sorted.end());
    detail::check_range(where, "the number of columns", std::ssize(sorted), 1);
    detail::check_range(where, "a column", sorted.front(), 0);
    if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end())
      detail::refuse(where, "the column ", *twice, " is given twice");
  }

  [[nodiscard]] const std::vector<Index>& columns() const { return columns_; }  ///< Those that it sees.
  [[nodiscard]] const K& kernel() const { return kernel_; }                     ///< What it applies to them.

  /// Its value at two points of one size. Throws std::invalid_argument if they lack a column.
  double operator()(const Point& x, const Point& z) const {
    detail::check_equal(where, "x.size()", x.size(), "z.size()", z.size());
    const Index size = std::ssize(columns_);
    detail::Scratch<double> both(2 * size);
    for (Index j = 0; const Index column : columns_) {
      check_column(column, x.size());
      both.data()[j] = x(column);
      both.data()[size + j++] = z(column);
    }
    return kernel_(Eigen::VectorXd::Map(both.data(), size), Eigen::VectorXd::Map(both.data() + size, size));
  }

  /// The kernel's.
  [[nodiscard]] KernelParameters parameters() const { return detail::parameters_of(kernel_); }

  /// The same kernel with these values of its `parameters`.
  [[nodiscard]] OnInputs with_parameters(std::span<const double> values) const {
    return {columns_, detail::with_parameters(kernel_, values)};
  }

 private:
  static constexpr std::string_view where = "on_inputs";

  static void check_column(Index column, Index inputs) {
    if (column >= inputs) detail::refuse(where, "a column is ", column, " but there are only ", inputs, " inputs");
  }

  friend detail::KernelInputs narrowed(const OnInputs& kernel, const detail::KernelInputs& inputs) {
    detail::KernelInputs own{{}, inputs.learning};
    for (const Index column : kernel.columns_) {
      check_column(column, inputs.size());
      own.columns.push_back(inputs.columns[static_cast<std::size_t>(column)]);
    }
    return own;
  }

  std::vector<Index> columns_;
  K kernel_;
};

/// The kernel on those columns alone, such as one for space and another for time:
///
///     qmcf::on_inputs({0, 1}, qmcf::Matern{0.5, 2.0}) * qmcf::on_inputs({2}, qmcf::Gaussian{30.0})
template <Kernel K>
[[nodiscard]] OnInputs<K> on_inputs(std::vector<Index> columns, K kernel) {
  return {std::move(columns), std::move(kernel)};
}

namespace detail {

template <class K>
inline constexpr bool has_own_tree<OnInputs<K>> = true;

template <Kernel K>
KernelTree tree_of(const OnInputs<K>& kernel, const KernelInputs& inputs) {
  return tree_of(kernel.kernel(), narrowed(kernel, inputs));
}

template <HasSpectrum K>
SpectralTerms spectrum_of(const OnInputs<K>& kernel, const KernelInputs& inputs) {
  return spectrum_of(kernel.kernel(), narrowed(kernel, inputs));
}

}  // namespace detail
}  // namespace qmcf
