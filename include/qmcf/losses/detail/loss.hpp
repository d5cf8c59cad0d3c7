#pragma once

#include <qmcf/core/compilation.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// A loss l(y, f) of a row's targets y and scores f, as in a generalised linear model. The linear solver, the trees and
/// the stacking all take one. Every matrix is scores x rows, and every row has the weight 1.
template <Real T>
class Loss {
 public:
  /// l for each row, up to a term in y alone.
  [[nodiscard]] virtual Vector<T> values(const Matrix<T>& y, const Matrix<T>& scores) const = 0;

  /// -dl/df, and the diagonal of Fisher's information, which is the expected Hessian.
  virtual void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                           Matrix<T>& hessian) const = 0;

  /// The inverse link: the mean of the targets that some scores stand for.
  [[nodiscard]] virtual Matrix<T> mean(Matrix<T> scores) const = 0;

  /// If so, one Newton step is exact, and the scale of the noise is free.
  QMCF_KEPT [[nodiscard]] virtual bool is_quadratic() const { return false; }

  /// Whether the means are probabilities.
  QMCF_KEPT [[nodiscard]] virtual bool is_probabilistic() const { return false; }

 protected:
  ~Loss() = default;
};

}  // namespace qmcf::detail
