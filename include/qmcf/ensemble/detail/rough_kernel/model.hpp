#pragma once

#include <qmcf/ensemble/detail/rough_kernel/kernel.hpp>
#include <qmcf/tuning/detail/index_lists.hpp>

namespace qmcf::detail {

/// From the centred outputs of a least-squares fit to what it adds to the scores. For classes these are nearly the
/// logs of the fitted probabilities, but stay finite where those fall below zero.
template <Real T = float>
struct Link {
  T factor = 1;
  T width = 1;
  Vector<T> rates{};  ///< The mean target of each score. Empty for regression.

  [[nodiscard]] Matrix<T> operator()(Matrix<T> outputs) const {
    const auto change = [&](T rate, T step) { return std::asinh((rate + step) / width) - std::asinh(rate / width); };
    for (Index k = 0; k < rates.size(); ++k) {
      for (T& value : outputs.row(k))
        value = change(rates(k), value) - (rates.size() == 1 ? change(1 - rates(k), -value) : 0);
    }
    return factor * outputs;
  }
};

/// Kernel ridge regression with a rough kernel. Its centres are the ranks of training rows.
template <Real T = float>
class RoughKernelModel {
 public:
  /// The centres have the kernel's own columns, and the coefficients are centres x scores.
  RoughKernelModel(RoughKernel<T> kernel, Ranks centres, const Matrix<T>& coefficients, Link<T> link = {})
      : kernel_(std::move(kernel)),
        centres_(std::move(centres)),
        points_(view_of(kernel_.points(centres_).transpose())),
        coefficients_(view_of(coefficients)),
        link_(std::move(link)) {}

  [[nodiscard]] const RoughKernel<T>& kernel() const { return kernel_; }
  [[nodiscard]] const Ranks& centres() const { return centres_; }
  [[nodiscard]] Matrix<T> coefficients() const { return coefficients_.dense(); }
  [[nodiscard]] const Link<T>& link() const { return link_; }

  /// Scores x rows, for the rows of some ranks from `first` on.
  [[nodiscard]] Matrix<T> scores(const Ranks& ranks, Index first = 0) const {
    const Matrix<T> points = kernel_.points(kernel_.own_columns(ranks, range_of(first, ranks.rows())));
    return link_(kernel_.expansion(points_, coefficients_, points));
  }

 private:
  RoughKernel<T> kernel_;
  Ranks centres_;
  Panels<T> points_;  // Those, scaled.
  Panels<T> coefficients_;
  Link<T> link_;
};

}  // namespace qmcf::detail
