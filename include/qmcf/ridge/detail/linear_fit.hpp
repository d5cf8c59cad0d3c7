#pragma once

#include <memory>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/detail/map_operator.hpp>
#include <vector>

namespace qmcf::detail {

struct ColumnRange {
  Index first = 0;
  Index count = 0;
};

/// What a predictive variance needs, from the Gaussian process whose posterior mean is the fit.
struct Posterior {
  Cholesky<> factor;  ///< Of the centred, penalised Gram matrix.
  Eigen::VectorXd feature_means;
  Eigen::VectorXd noise;  ///< A standard deviation for each output.
  double intercept_share = 0;

  /// For each output, the block of the factor that is its own. Empty if all have the whole.
  std::vector<ColumnRange> ranges{};

  /// The total weight times lambda, which is the noise's variance over the prior's. With 0 there is no prior.
  double penalty = 0;
};

inline std::shared_ptr<Posterior> to_shared(Posterior posterior) {
  return std::make_shared<Posterior>(std::move(posterior));
}

/// A fit in terms of the map's real columns.
struct LinearFit {
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd intercept;
  std::shared_ptr<const Posterior> posterior{};  ///< May be null.
};

/// The same fit with a noise of 1, so that its deviations tell the rows' leverages.
inline LinearFit with_unit_noise(LinearFit fit) {
  const std::shared_ptr<Posterior> unit = to_shared(*fit.posterior);
  std::fill_n(unit->noise.data(), unit->noise.size(), 1.0);
  fit.posterior = unit;
  return fit;
}

/// Calls use(row, output, value) for the products of some rows' features with each column of `coefficients`.
template <Real T>
void multiply_features(const FeatureOperator<T>& features, Index first, Index count, const Panels<T>& coefficients,
                       std::type_identity_t<FunctionRef<void(Index, Index, T)>> use);

/// `coefficients` are those of a fit, in panels.
template <Real T, Real Result = T>
void predict_rows(const FeatureOperator<T>& features, const Panels<T>& coefficients, const Eigen::VectorXd& intercept,
                  Output<Result> out);

/// The same by a map's own products, in blocks, so that those take little memory.
template <HasProducts Map, class View, Real Result>
void predict_by_products(const Map& map, const View& x, const LinearFit& fit, Output<Result> out) {
  constexpr Index block = 1 << 14;
  check_inputs("predict", map, x);
  check_output("predict", out, x.rows(), fit.intercept.size());
  check_finite("predict", "x", x);
  for (Index first = 0; first < x.rows(); first += block) {
    const Index count = std::min(block, x.rows() - first);
    const Eigen::MatrixXd scores = products_of("predict", map, x.middleRows(first, count)).times(fit.coefficients);
    out.middleRows(first, count) = (scores.rowwise() + fit.intercept.transpose()).template cast<Result>();
  }
}

/// `residuals` is empty, or has each row's k(x, x) - |phi(x)|^2. The prior keeps that variance whatever the data, as in
/// the deterministic training conditional of Quinonero-Candela and Rasmussen (2005).
template <Real T, Real Sum = double>
Matrix<T> predict_deviations(const FeatureOperator<T>& features, const LinearFit& fit,
                             const Eigen::VectorXd& residuals = {});

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/linear_fit.ipp>
#endif
