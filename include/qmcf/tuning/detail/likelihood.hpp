#pragma once

#include <qmcf/tuning/detail/evidence.hpp>

namespace qmcf::detail {

/// The derivatives of J, the negative log marginal likelihood of a basis whose linear term lies along the axes.
template <Real T>
struct LikelihoodGradient {
  Matrix<T> frequencies;
  Vector<T> log_weights;
  T log_slopes = 0;  ///< For a common factor on them.
  T log_penalty = 0;
  Matrix<T> inputs{};  ///< Of x's shape.
};

/// The derivatives of J in the features of a block of rows, each column a row. That of a centred row z is its weight
/// times outputs inv(B) z - (n / q) beta r. This product is most of the cost of learning a kernel, and `Slope` may be
/// float for it.
template <Real Slope, Real T>
class Pulls {
 public:
  Pulls(const Evidence<T>& evidence, const typename Evidence<T>::Fit& fit, const WeightedRows& data)
      : data_(data), system_(evidence.system()) {
    const Matrix<T> root = fit.factor.inverse_root();
    const T precision = fit.objective > 0 ? evidence.free_rows() / fit.objective : 0;
    const T degrees_of_freedom = static_cast<T>(fit.factor.size()) - fit.penalty * root.squaredNorm();
    log_penalty_ =
        (fit.penalty * precision * fit.coefficients.squaredNorm() - evidence.outputs() * degrees_of_freedom) / 2;
    const Panels<T> packed(view_of(root));
    Matrix<T> inverse = evidence.outputs() * multiply_panels(packed, packed);
    if (evidence.rows().size() > 0) {
      inverse -= precision * fit.penalty * multiply(fit.solution, fit.solution.transpose());
      whole_ = multiply(evidence.rows(), inverse);
    } else {
      inverse.conservativeResize(Eigen::NoChange, inverse.cols() + data.y.cols());
      inverse.rightCols(data.y.cols()) = -precision * fit.coefficients;
      joined_ = Panels<Slope>(view_of(inverse));
      coefficients_ = Panels<Slope>(view_of(fit.coefficients.transpose()));
    }
  }

  [[nodiscard]] T log_penalty() const { return log_penalty_; }

  /// Without the rows' weights, given their features z.
  [[nodiscard]] Matrix<Slope> operator()(Index first, const Matrix<Slope>& z) const {
    const Index count = z.cols();
    if (whole_.size() > 0) {
      Matrix<Slope> part(z.rows(), count);
      for (Index i = 0; i < count; ++i)
        part.col(i) = (whole_.col(first + i) / std::sqrt(data_.weights(first + i))).template cast<Slope>();
      return part;
    }
    // Each row is (z - mean, r).
    Panels<Slope> packed(view_of(z.transpose()), data_.y.cols());
    for (Index p = 0; p < packed.count(); ++p) {
      for (Index k = 0; k < z.rows(); ++k) packed[p].col(k).array() -= static_cast<Slope>(system_.feature_means(k));
    }
    const Matrix<Slope> fitted = multiply_panels(packed, coefficients_);
    for (Index j = 0; j < data_.y.cols(); ++j) {
      for (Index i = 0; i < count; ++i)
        *packed.at(i, z.rows() + j) =
            static_cast<Slope>(data_.y(first + i, j) - system_.target_means(j)) - fitted(i, j);
    }
    return multiply_panels(joined_, packed);
  }

 private:
  const WeightedRows& data_;
  const NormalEquations& system_;
  T log_penalty_;
  Matrix<T> whole_;  // All the pulls, if the rows are fewer than the features.
  Panels<Slope> joined_;
  Panels<Slope> coefficients_;
};

/// The chain rule takes the pulls through cos and sin, block by block.
template <Real Slope, Real T>
LikelihoodGradient<T> likelihood_gradient(const Basis<T>& basis, const WeightedRows& data, const Evidence<T>& evidence,
                                          const typename Evidence<T>::Fit& fit) {
  constexpr Index block = 144;     // Rows whose features stay in the level-2 cache: three panels of floats.
  constexpr Index max_parts = 32;  // Fixed, so that the rounding does not depend on the threads.
  const Index s = basis.waves.frequencies().rows();
  const Pulls<Slope, T> pulls(evidence, fit, data);
  const BasisStream<Slope, T> features(basis, data.x);
  const Panels<Slope> frequencies(view_of(basis.waves.frequencies().transpose()));

  LikelihoodGradient<T> gradient{Matrix<T>::Zero(s, data.x.cols()), Vector<T>::Zero(s)};
  std::vector<LikelihoodGradient<T>> parts(static_cast<std::size_t>(std::min(ceil_div(data.rows(), block), max_parts)),
                                           gradient);
  gradient.log_penalty = pulls.log_penalty();
  gradient.inputs.resize(data.rows(), data.x.cols());
  parallel_for(std::ssize(parts), [&](Index part) {
    LikelihoodGradient<T>& sum = parts[static_cast<std::size_t>(part)];
    for (Index first = part * block; first < data.rows(); first += std::ssize(parts) * block) {
      const Index count = std::min(block, data.rows() - first);
      const Matrix<Slope> z = features.transposed(first, count);
      const Matrix<Slope> pull = pulls(first, z);

      Matrix<Slope> turn(s, count);  // The derivative in the angles.
      Vector<Slope> stretch = Vector<Slope>::Zero(z.rows());
      for (Index i = 0; i < count; ++i) {
        const auto weight = static_cast<Slope>(data.weights(first + i));
        const Slope* const pulled = &pull(0, i);
        const Slope* const pairs = &z(0, i);
        Slope* const angles = &turn(0, i);
#if defined(_OPENMP) && !defined(__clang__)  // Clang needs no hint, and warns where it cannot follow one.
#pragma omp simd
#endif
        for (Index l = 0; l < s; ++l)
          angles[l] = weight * (pulled[2 * l + 1] * pairs[2 * l] - pulled[2 * l] * pairs[2 * l + 1]);
        stretch += weight * pull.col(i).cwiseProduct(z.col(i));
      }
      sum.frequencies += multiply<Slope>(turn, data.x.middleRows(first, count)).template cast<T>();
      for (Index l = 0; l < s; ++l) sum.log_weights(l) += (stretch(2 * l) + stretch(2 * l + 1)) / 2;
      gradient.inputs.middleRows(first, count) =
          multiply_panels(Panels<Slope>(view_of(turn.transpose())), frequencies).template cast<T>();
      for (Index j = 0; j < basis.slopes.size(); ++j) {
        sum.log_slopes += stretch(2 * s + j);
        for (Index i = 0; i < count; ++i)
          gradient.inputs(first + i, j) += basis.slopes(j) * data.weights(first + i) * pull(2 * s + j, i);
      }
    }
  });
  for (const LikelihoodGradient<T>& part : parts) {
    gradient.frequencies += part.frequencies;
    gradient.log_weights += part.log_weights;
    gradient.log_slopes += part.log_slopes;
  }
  return gradient;
}

}  // namespace qmcf::detail
