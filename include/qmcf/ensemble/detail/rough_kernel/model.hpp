#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/ensemble/detail/rough_kernel/kernel.hpp>
#include <qmcf/ensemble/detail/workspace.hpp>

namespace qmcf::detail {

/// From the centred outputs of a least-squares fit to what it adds to the scores. For classes these are nearly the
/// logs of the fitted probabilities, but stay finite where those fall below zero.
template <Real T = float>
struct Link {
  T factor = 1;
  T width = 1;
  Vector<T> rates{};  ///< The mean target of each score. Empty for regression.

  /// For score k.
  [[nodiscard]] T operator()(Index k, T output) const {
    const auto change = [&](T rate, T step) { return std::asinh((rate + step) / width) - std::asinh(rate / width); };
    if (rates.size() == 0) return factor * output;
    return factor * (change(rates(k), output) - (rates.size() == 1 ? change(1 - rates(k), -output) : 0));
  }

  [[nodiscard]] Matrix<T> operator()(const Matrix<T>& outputs) const {
    return Matrix<T>::NullaryExpr(outputs.rows(), outputs.cols(),
                                  [&](Index k, Index i) { return (*this)(k, outputs(k, i)); });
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
        points_(kernel_.bank(kernel_.points(centres_))),
        coefficients_(view_of(coefficients)),
        link_(std::move(link)) {}

  [[nodiscard]] const RoughKernel<T>& kernel() const { return kernel_; }
  [[nodiscard]] const Ranks& centres() const { return centres_; }
  [[nodiscard]] Matrix<T> coefficients() const { return coefficients_.dense(); }
  [[nodiscard]] const Link<T>& link() const { return link_; }

  /// Scores x rows, for the rows of some ranks from `first` on.
  [[nodiscard]] Matrix<T> scores(const Ranks& ranks, Index first = 0) const {
    Matrix<T> points(centres_.cols(), ranks.rows() - first);
    kernel_.write_points(ranks.bottomRows(points.cols()), points);
    return link_(kernel_.expansion(points_, coefficients_, points));
  }

  [[nodiscard]] Workspace::Size workspace_size() const {
    return Workspace::Size::of<T>(centres_.cols()) + Workspace::Size::of<T>(coefficients_.depth());
  }

  /// Adds the same to rows x scores.
  void add_to(const RanksView& ranks, Output<double> out, Workspace workspace) const {
    auto points = workspace.take<T>(centres_.cols(), ranks.rows());
    auto outputs = workspace.take<T>(coefficients_.depth(), ranks.rows());
    kernel_.write_points(ranks, points);
    kernel_.expand(points_, coefficients_, points.data(), outputs);
    for (Index k = 0; k < out.cols(); ++k) {
      for (Index i = 0; i < out.rows(); ++i) out(i, k) += link_(k, outputs(k, i));
    }
  }

 private:
  RoughKernel<T> kernel_;
  Ranks centres_;
  PairBank<T> points_;  // Those, scaled.
  Panels<T> coefficients_;
  Link<T> link_;
};

}  // namespace qmcf::detail
