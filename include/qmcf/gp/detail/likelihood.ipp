#pragma once

#include <numbers>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/gp/detail/likelihood.hpp>

namespace qmcf::detail {

QMCF_INLINE double log_likelihood_of(const Eigen::VectorXd& misfit, double log_determinants, double freedom,
                                     const Eigen::VectorXd& factors) {
  double sum = 0;
  for (Index o = 0; o < misfit.size(); ++o)
    sum -= (misfit(o) / factors(o) + log_determinants + freedom * std::log(2 * std::numbers::pi * factors(o))) / 2;
  return sum;
}

/// Subtracts V V' from a triangle.
template <Real T>
void subtract_outer_products(Triangle<T>& matrix, const Matrix<T>& v) {
  const Panels<T> panels(view_of(v));
  parallel_for(matrix.count(), [&](Index p) {
    for (Index j = 0; j < (p + 1) * matrix.width; j += simd::slice)
      simd::run(simd::Tile<T>{v.cols(), panels.at(p * matrix.width), panels.at(j), &matrix(p * matrix.width, j),
                              simd::Update::subtract});
  });
}

/// The sum over a lower triangle of its weights times the derivatives of the kernel's part of K.
template <Real T>
Vector<T> kernel_slopes(const KernelTree& kernel, const Observations<T>& data, Triangle<T>& weights) {
  constexpr Index width = Triangle<T>::width;
  Matrix<T> parts = Matrix<T>::Zero(kernel.parameters(), data.has_gradients() ? data.count() : weights.count());
  if (parts.rows() == 0) return {};
  if (data.has_gradients()) {
    parallel_for(data.count(), [&](Index i) {
      Matrix<T> block;
      for (Index j = 0; j <= i; ++j) {
        block.setZero(data.rows_of(i), data.rows_of(j));
        for (Index b = 0; b < block.cols(); ++b) {
          for (Index a = i == j ? b : 0; a < block.rows(); ++a)
            block(a, b) = weights(data.first_row(i) + a, data.first_row(j) + b);
        }
        kernel.add_slopes(jet_pair(data, i, j), block.data(), &parts(0, i));
      }
    });
  } else {
    const Panels<T> panels(data.x());
    parallel_for(panels.count(), [&](Index task) {
      const Index p = panels.count() - 1 - task;
      const Index end = p * width + panels.rows_in(p);
      for (Index j = p * width; j < end; ++j) std::fill_n(&weights(p * width, j), j - p * width, T{0});
      Vector<T> own = Vector<T>::Zero(parts.rows());  // Neighbouring columns would share cache lines.
      for (Index j = 0; j < end; j += PanelPairs::max_rows) {
        const DenseView<T> rows = some_rows(data.x(), j, std::min(PanelPairs::max_rows, end - j));
        kernel.add_slopes({panels.at(p * width), panels.rows_in(p), rows}, &weights(p * width, j), own.data());
      }
      parts.col(p) = own;
    });
  }
  return parts.rowwise().sum();
}

template <Real T>
std::optional<Likelihood> exact_likelihood(const NoisyKernel& covariance, const Observations<T>& data, Trend trend,
                                           LikelihoodRequest request, RowsDone report) {
  const std::optional<JitteredFactor> system = factorise(covariance, data, report);
  if (!system) return std::nullopt;
  const TrendBasis<T> basis(trend, data);
  const auto solver = TrendSolver<T>::of(system->factor, basis.matrix(data));
  const auto freedom = static_cast<T>(data.order() - basis.size());
  if (!solver || freedom < 1) return std::nullopt;
  const KrigingCoefficients fit = solver->solve(system->factor, data.stacked());
  Likelihood result{0, Vector<T>::Ones(data.outputs())};
  if (request.profiled) result.factors = (fit.misfit / freedom).cwiseMax(std::numeric_limits<T>::min());
  result.log_value =
      log_likelihood_of(fit.misfit, system->factor.log_determinant() + solver->log_determinant() + basis.log_jacobian(),
                        freedom, result.factors);
  if (!is_finite(result.log_value)) return std::nullopt;
  if (!request.slopes) return result;

  // With m outputs, the slope is -m / 2 times the sum of W dK, where W = P - the mean of alpha alpha' / c.
  const auto outputs = static_cast<T>(data.outputs());
  Matrix<T> low_rank(data.order(), data.outputs() + solver->loadings().cols());
  low_rank.rightCols(solver->loadings().cols()) = solver->loadings();
  for (Index o = 0; o < data.outputs(); ++o)
    low_rank.col(o) = fit.alpha.col(o) / std::sqrt(outputs * result.factors(o));
  Triangle<T> weights = system->factor.inverse();
  subtract_outer_products(weights, low_rank);

  Vector<T> of_noise = Vector<T>::Zero(data.components());
  Vector<T> of_jitter = of_noise;
  data.for_each_row([&](Index row, Index point, Index component) {
    weights(row, row) /= 2;  // Each entry below the diagonal stands for two.
    of_noise(component) += weights(row, row) * covariance.noise(component) / data.weights(point);
    of_jitter(component) +=
        weights(row, row) * system->share / static_cast<T>(component == 0 ? data.count() : data.gradients.rows());
  });
  data.for_each_row([&](Index row, Index /*point*/, Index component) { weights(row, row) += of_jitter(component); });
  result.slopes.resize(covariance.kernel.parameters() + data.components());
  result.slopes.head(covariance.kernel.parameters()) = -outputs * kernel_slopes(covariance.kernel, data, weights);
  result.slopes.tail(data.components()) = -outputs * of_noise;
  return is_finite(result.slopes.squaredNorm()) ? std::optional(std::move(result)) : std::nullopt;
}

#ifdef QMCF_SEPARATE_COMPILATION
template std::optional<Likelihood> exact_likelihood(const NoisyKernel&, const Observations<>&, Trend, LikelihoodRequest,
                                                    RowsDone);
#endif

}  // namespace qmcf::detail
