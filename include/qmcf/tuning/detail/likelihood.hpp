#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/ridge/detail/sums.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/scores.hpp>
#include <qmcf/tuning/detail/training_sample.hpp>

namespace qmcf::detail {

template <FeatureMap Map>
NormalEquations equations_of(const Map& map, const WeightedRows& data) {
  constexpr std::string_view where = "learn_metric";
  RidgeSums<typename Map::Scalar> sums;
  sums.add(where, MapStream(where, map, view_of(data.x)), Targets(where, data.rows(), data.y, data.weights), {});
  return normal_equations(std::move(sums.products).total(), sums.shift, kind_of<Map>, true);
}

/// The derivatives of J, the negative log marginal likelihood of CosSin features.
struct LikelihoodGradient {
  Eigen::MatrixXd frequencies;
  Eigen::VectorXd log_weights;
  Eigen::MatrixXd inputs;  ///< Of x's shape.
  double log_lambda = 0;
  double degrees_of_freedom = 0;
};

/// The derivative in the centred features z of a row is weight * (outputs inv(B) z - sum of (n / q) r beta), which the
/// chain rule takes through cos and sin, block by block. That product is most of the cost, and float is accurate enough
/// for it, though not for the Gram matrix.
template <Real T, Real Sum>
LikelihoodGradient likelihood_gradient(const FourierMap<Sum>& map, const WeightedRows& data,
                                       const NormalEquations& system, const TrialFit<Sum>& fit) {
  const Index m = map.features();
  const Index s = m / 2;
  const Index outputs = data.y.cols();
  const Matrix<Sum> root = fit.factor.inverse_root();
  const Vector<Sum> precisions = fit.objectives.unaryExpr([&](double q) { return q > 0 ? fit.weight / q : 0; });
  Matrix<Sum> joined(m, m + outputs);
  joined << fit.informative_outputs() * multiply(root, root.transpose()), -fit.coefficients * precisions.asDiagonal();
  const Panels<T> pulls(view_of(joined));
  const Panels<T> coefficients(view_of(fit.coefficients.transpose()));
  const Panels<T> frequencies(view_of(map.frequencies().transpose()));
  const Vector<T> means = system.feature_means.cast<T>();

  LikelihoodGradient gradient{Matrix<Sum>::Zero(s, map.inputs()), Vector<Sum>::Zero(s),
                              Matrix<Sum>(data.rows(), map.inputs())};
  gradient.degrees_of_freedom = fit.degrees_of_freedom(root);
  gradient.log_lambda = (fit.penalty * precisions.dot(fit.coefficients.colwise().squaredNorm()) -
                         fit.informative_outputs() * gradient.degrees_of_freedom) /
                        2;

  const FourierMap<T> own_map{map.frequencies(), map.weights()};
  const MapStream features("learn_metric", own_map, view_of(data.x));
  constexpr Index block = 144;
  const Index blocks = ceil_div(data.rows(), block);
  std::vector<LikelihoodGradient> parts(static_cast<std::size_t>(std::min<Index>(blocks, 32)));
  parallel_for(std::ssize(parts), [&](Index part) {
    LikelihoodGradient& sum = parts[static_cast<std::size_t>(part)];
    sum.frequencies = gradient.frequencies;
    sum.log_weights = gradient.log_weights;
    for (Index first = part * block; first < data.rows(); first += std::ssize(parts) * block) {
      const Index count = std::min(block, data.rows() - first);
      const Matrix<T> z = features.transposed(first, count);
      // Each row is (z - mean, r): the residuals start as the centred targets.
      Panels<T> packed(view_of(z.transpose()), outputs);
      for (Index p = 0; p < packed.count(); ++p) {
        for (Index k = 0; k < m; ++k) packed[p].col(k).array() -= means(k);
      }
      const Matrix<T> residuals =
          (data.y.middleRows(first, count).rowwise() - system.target_means.transpose()).cast<T>() -
          multiply_panels(packed, coefficients);
      for (Index p = 0; p < packed.count(); ++p) {
        packed[p].topRightCorner(packed.rows_in(p), outputs) =
            residuals.middleRows(p * packed.width, packed.rows_in(p));
      }
      const Matrix<T> pull = multiply_panels(pulls, packed);

      Matrix<T> turn(s, count);  // The derivative in the angles.
      Vector<T> stretch = Vector<T>::Zero(m);
      for (Index i = 0; i < count; ++i) {
        const auto weight = static_cast<T>(data.weights(first + i));
        const T* const pulled = &pull(0, i);
        const T* const pairs = &z(0, i);
        T* const angles = &turn(0, i);
#if defined(_OPENMP) && !defined(__clang__)  // Clang needs no hint, and warns where it cannot follow one.
#pragma omp simd
#endif
        for (Index l = 0; l < s; ++l)
          angles[l] = weight * (pulled[2 * l + 1] * pairs[2 * l] - pulled[2 * l] * pairs[2 * l + 1]);
        stretch += weight * pull.col(i).cwiseProduct(z.col(i));
      }
      sum.frequencies += multiply<T>(turn, data.x.middleRows(first, count)).template cast<double>();
      for (Index l = 0; l < s; ++l) sum.log_weights(l) += (stretch(2 * l) + stretch(2 * l + 1)) / 2;
      gradient.inputs.middleRows(first, count) =
          multiply_panels(Panels<T>(view_of(turn.transpose())), frequencies).template cast<double>();
    }
  });
  for (const LikelihoodGradient& part : parts) {
    gradient.frequencies += part.frequencies;
    gradient.log_weights += part.log_weights;
  }
  return gradient;
}

}  // namespace qmcf::detail
