#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/gp/detail/observations.hpp>

namespace qmcf::detail {

/// The functions h(x) of a trend: a one, and then inputs, centred and scaled. An input is left out if the data cannot
/// tell its slope, as it is constant or a combination of earlier ones.
template <Real T = double>
class TrendBasis {
 public:
  TrendBasis(Trend trend, const Observations<T>& data);

  [[nodiscard]] Index size() const { return trend_ == Trend::none ? 0 : 1 + std::ssize(slopes_); }

  /// Function k at a point, or with a component above 0, its derivative in the input before that.
  [[nodiscard]] T at(Index k, const auto& point, Index component = 0) const {
    if (k == 0) return component == 0 ? 1 : 0;
    const Slope& slope = slopes_[static_cast<std::size_t>(k - 1)];
    return (component == 0 ? point(slope.input) - slope.centre : component - 1 == slope.input ? 1 : 0) / slope.scale;
  }

  /// H, with a row for each of the system's.
  [[nodiscard]] Matrix<T> matrix(const Observations<T>& data) const;

  /// Adds h(x)' gamma to each row.
  void add_values(const Matrix<T>& gamma, const DenseView<T>& x, Output<T> out) const;

  /// Adds the gradient of h(x)' gamma, which is the same for every row.
  void add_gradients(const Vector<T>& gamma, Matrix<T>& out) const;

  /// Subtracts the least squares trend from some targets of the data's rows, and returns its coefficients.
  [[nodiscard]] Matrix<T> take_out(const Observations<T>& data, Matrix<T>& y) const;

  /// What log det(H' inv(K) H) would gain if the inputs were not scaled.
  [[nodiscard]] T log_jacobian() const;

 private:
  struct Slope {
    Index input;
    T centre;
    T scale;
  };

  Trend trend_;
  std::vector<Slope> slopes_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/trend_basis.ipp>
#endif
