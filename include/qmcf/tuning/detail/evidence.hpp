#pragma once

#include <optional>
#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/detail/normal_equations.hpp>
#include <qmcf/tuning/detail/basis.hpp>

namespace qmcf::detail {

/// The marginal likelihood of some rows under a basis, for any penalty alpha. For each output, with B = Z'Z + alpha I,
///
///     J = ((n - 1) / 2) log q + (1 / 2) log det(B / alpha).
///
/// It factorises the Gram matrix of the features,
/// or that of the rows if they are fewer. The outputs share one noise level: with its own, an output that can be fitted
/// exactly would have unbounded likelihood, and the kernel would serve it alone.
template <Real T = double>
class Evidence {
 public:
  struct Fit {
    Cholesky<T> factor;
    Matrix<T> solution;  ///< Of the factorised system.
    Matrix<T> coefficients;
    T penalty;
    T objective;  ///< q, the residual sum of squares plus the penalty, as a mean over the outputs.
    T value;      ///< J, the negative log marginal likelihood with the noise profiled out.
  };

  /// If no penalty below `least_penalty` will be asked for, float may do for the sums, which is twice as fast.
  Evidence(const Basis<T>& basis, const WeightedRows& data, T least_penalty = 0) {
    // Times the mean square of the largest column, this is well above a float's rounding.
    constexpr T float_lambda = 1e-6;
    T largest = 1;
    for (Index j = 0; j < basis.slopes.size(); ++j)
      largest = std::max(largest, std::pow(basis.slopes(j) * data.x.col(j).norm(), 2) / static_cast<T>(data.rows()));
    if (data.rows() < basis.columns()) {
      sum_by_rows(basis, data);
    } else if (least_penalty > float_lambda * largest * data.weights.sum()) {
      sum_by_columns<float>(basis, data);
    } else {
      sum_by_columns<T>(basis, data);
    }
  }

  [[nodiscard]] const NormalEquations& system() const { return system_; }

  /// If the rows are the fewer, their centred features, each column a row times the root of its weight. Otherwise
  /// empty.
  [[nodiscard]] const Matrix<T>& rows() const { return rows_; }

  /// Outputs that are not constant. The others say nothing about the kernel.
  [[nodiscard]] T outputs() const { return static_cast<T>((system_.target_squares.array() > 0).count()); }

  /// n - 1, as in restricted maximum likelihood. With n, J would fall without bound as the fit came to interpolate.
  [[nodiscard]] T free_rows() const { return std::max(system_.weight - 1, system_.weight / 2); }

  /// Nothing, if the system is singular.
  [[nodiscard]] std::optional<Fit> fit(T penalty) const {
    auto factor = Cholesky<T>::of(system_.gram, penalty, system_.rounding);
    if (!factor) return std::nullopt;
    Matrix<T> solution = factor->solve(system_.moments);
    const T product = solution.cwiseProduct(system_.moments).sum();
    const T squares = system_.target_squares.sum();
    const T objective =
        std::max(rows_.size() > 0 ? penalty * product : squares - product, 1e-15 * squares) / std::max(outputs(), T{1});
    const T value = misfit(objective) +
                    outputs() * (factor->log_determinant() - static_cast<T>(factor->size()) * std::log(penalty)) / 2;
    Matrix<T> coefficients = rows_.size() > 0 ? multiply(rows_, solution) : solution;
    return Fit{std::move(*factor), std::move(solution), std::move(coefficients), penalty, objective, value};
  }

  [[nodiscard]] LinearFit model(const Fit& fit) const {
    return {fit.coefficients, system_.intercepts(fit.coefficients)};
  }

 private:
  [[nodiscard]] T misfit(T objective) const {
    return objective > 0 ? outputs() * free_rows() / 2 * std::log(objective) : 0;
  }

  template <Real Precision>
  void sum_by_columns(const Basis<T>& basis, const WeightedRows& data) {
    RidgeSums<Precision> sums;
    add_rows(sums, basis, data);
    system_ = normal_equations(std::move(sums.products).total(), sums.shift, feature_kind<Precision>, true);
  }

  /// The system is then (K + penalty I) u = y, for the centred and weighted K and y.
  void sum_by_rows(const Basis<T>& basis, const WeightedRows& data) {
    const Vector<T> weights = data.weights;
    const Vector<T> roots = weights.cwiseSqrt();
    rows_ = BasisOperator<T>(basis, data.x).transposed(0, data.rows());
    system_.weight = weights.sum();
    system_.feature_means = rows_.lazyProduct(weights) / system_.weight;
    system_.target_means = data.y.transpose().lazyProduct(weights) / system_.weight;
    for (Index i = 0; i < data.rows(); ++i) rows_.col(i) = roots(i) * (rows_.col(i) - system_.feature_means);
    system_.moments = roots.asDiagonal() * (data.y.rowwise() - system_.target_means.transpose());
    system_.target_squares = system_.moments.colwise().squaredNorm();
    const Panels<T> packed(view_of(rows_.transpose()));
    const Matrix<T> gram = multiply_panels(packed, packed);
    system_.gram = Triangle<T>(gram);
    system_.rounding = 4 * std::numeric_limits<T>::epsilon() * gram.diagonal().maxCoeff();
  }

  NormalEquations system_;
  Matrix<T> rows_;
};

template <Real T>
Matrix<T> predictions_of(const Basis<T>& basis, const LinearFit& fit, const Matrix<T>& x) {
  Matrix<T> prediction(x.rows(), fit.intercept.size());
  predict_rows<T>(BasisOperator<T>(basis, x), Panels<T>(view_of(fit.coefficients)), fit.intercept,
                  output_of(prediction));
  return prediction;
}

}  // namespace qmcf::detail
