#pragma once

#include <qmcf/detail/simd/angle_gradient.hpp>
#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/tuning/detail/evidence.hpp>

namespace qmcf::detail {

/// The derivatives of J, the negative log marginal likelihood of a basis whose linear term lies along the axes.
template <Real T>
struct EvidenceGradient {
  Matrix<T> frequencies;
  Vector<T> log_weights;
  T log_slopes = 0;  ///< For a common factor on them.
  T log_penalty = 0;
  Matrix<T> inputs{};  ///< Of x's shape.
};

/// Sets a panel to another times B', over the depth of B. It writes whole slices.
template <Real T>
void multiply_panel(const T* panel, const Panels<T>& b, T* product) {
  for (Index j = 0; j < b.size(); j += simd::slice)
    simd::run(simd::Tile<T>{b.depth(), panel, b.at(j), product + j * b.width, simd::Update::assign});
}

/// The derivatives of J in the features of some rows. That of a centred row z is its weight times
/// outputs inv(B) z - (n / q) beta r. This product is most of the cost of learning a kernel, and `Slope` may be float
/// for it.
template <Real GradientScalar, Real T>
class FeatureGradient {
  static constexpr Index width = simd::width<GradientScalar>;

 public:
  FeatureGradient(const Evidence<T>& evidence, const typename Evidence<T>::Fit& fit, const WeightedRows& data)
      : data_(data), system_(evidence.system()), coefficients_(fit.coefficients) {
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
      joined_ = Panels<GradientScalar>(view_of(inverse));
    }
  }

  [[nodiscard]] T log_penalty() const { return log_penalty_; }

  /// Without the rows' weights, given their features z. All three panels have rows across, and `work` has room for the
  /// features and the outputs.
  void operator()(Index first, Index count, const GradientScalar* z, GradientScalar* work,
                  GradientScalar* feature_gradient) const {
    const Index columns = coefficients_.rows();
    if (whole_.size() > 0) {
      std::fill_n(feature_gradient, columns * width, GradientScalar{0});
      for (Index i = 0; i < count; ++i) {
        const T root = std::sqrt(data_.weights(first + i));
        for (Index k = 0; k < columns; ++k)
          feature_gradient[k * width + i] = static_cast<GradientScalar>(whole_(k, first + i) / root);
      }
      return;
    }
    // Each row is (z - mean, r).
    for (Index k = 0; k < columns; ++k) {
      simd::Column<GradientScalar> column(z + k * width);
      const auto mean = static_cast<GradientScalar>(system_.feature_means(k));
#pragma GCC unroll 48
      for (GradientScalar& value : column.values) value -= mean;
      column.store(work + k * width);
    }
    for (Index j = 0; j < data_.y.cols(); ++j) {
      simd::Column<GradientScalar> r;
      simd::run(simd::Combine<GradientScalar, T>{columns, &coefficients_(0, j), work, r.values});
      for (Index i = 0; i < count; ++i)
        r.values[i] = static_cast<GradientScalar>(data_.y(first + i, j) - system_.target_means(j)) - r.values[i];
      r.store(work + (columns + j) * width);
    }
    multiply_panel(work, joined_, feature_gradient);
  }

 private:
  const WeightedRows& data_;
  const NormalEquations& system_;
  const Matrix<T>& coefficients_;
  T log_penalty_;
  Matrix<T> whole_;  // All the derivatives in the features, if the rows are fewer than the features.
  Panels<GradientScalar> joined_;
};

/// The chain rule takes the derivatives in the features through cos and sin. Rows lie across the vectors, as they do in
/// x, so nothing is transposed and few features waste no lanes.
template <Real GradientScalar, Real T>
class ChainRule {
  static constexpr Index width = simd::width<GradientScalar>;
  static constexpr Index line = simd::line<GradientScalar>;

 public:
  ChainRule(const Basis<T>& basis, const WeightedRows& data, const FeatureGradient<GradientScalar, T>& feature_gradient)
      : basis_(basis),
        data_(data),
        feature_gradient_(feature_gradient),
        s_(basis.waves.frequencies().rows()),
        bank_(basis.waves.frequencies(), basis.waves.weights().cwiseSqrt(), {}),
        reduce_(bank_.needs_reduction("learn_metric", check_finite("learn_metric", "x", view_of(data.x)))),
        frequencies_(view_of(basis.waves.frequencies().transpose())) {}

  /// The share of some rows, which is all of their derivatives in the inputs.
  EvidenceGradient<T> of_rows(Index first, Index end, Matrix<T>& inputs) const {
    const Index d = data_.x.cols();
    const Index columns = basis_.columns();
    Panels<GradientScalar> x(width, d);
    Panels<GradientScalar> z(width, columns);
    Panels<GradientScalar> work(width, round_up(std::max(columns + data_.y.cols(), d), simd::slice));
    Panels<GradientScalar> in_features(width, round_up(columns, simd::slice));
    Panels<GradientScalar> in_angles(width, s_);  // The derivatives in the angles.
    Matrix<GradientScalar> in_frequencies =
        Matrix<GradientScalar>::Zero(line, s_ * d);  // Each column is still to be summed.
    Matrix<GradientScalar> in_weights = Matrix<GradientScalar>::Zero(line, s_);
    EvidenceGradient<T> sum{Matrix<T>(s_, d), Vector<T>(s_)};
    for (; first < end; first += width) {
      const Index count = std::min(width, end - first);
      const simd::Column<GradientScalar> weights = rounded(&data_.weights(first), count);
      for (Index j = 0; j < d; ++j) {
        const simd::Column<GradientScalar> values = rounded(&data_.x(first, j), count);
        values.store(x.at(0, j));
        if (j < basis_.slopes.size()) values.store(z.at(0, 2 * s_ + j), static_cast<GradientScalar>(basis_.slopes(j)));
      }
      bank_.write_columns(x, reduce_, z.at(0), 2 * width, width);
      feature_gradient_(first, count, z.at(0), work.at(0), in_features.at(0));
      simd::run(simd::AngleGradient<GradientScalar>{s_, z.at(0), in_features.at(0), weights.values, in_angles.at(0),
                                                    in_weights.data()});
      multiply_panel(in_angles.at(0), frequencies_, work.at(0));
      for (Index j = 0; j < d; ++j) {
        simd::run(simd::Dot<GradientScalar>{s_, in_angles.at(0), x.at(0, j), &in_frequencies(0, j * s_)});
        simd::Column<GradientScalar> own(work.at(0, j));
        if (j < basis_.slopes.size()) {
          simd::Column<GradientScalar> linear(in_features.at(0, 2 * s_ + j));
#pragma GCC unroll 48
          for (Index i = 0; i < width; ++i) linear.values[i] *= weights.values[i];
          sum.log_slopes += simd::column_dot(linear.values, z.at(0, 2 * s_ + j));
          own.subtract(linear.values, static_cast<GradientScalar>(-basis_.slopes(j)));
        }
        convert(own.values, count, &inputs(first, j));
      }
    }
    for (Index k = 0; k < s_ * d; ++k) sum.frequencies(k) = in_frequencies.col(k).template head<line>().sum();
    for (Index l = 0; l < s_; ++l) sum.log_weights(l) = in_weights.col(l).template head<line>().sum() / 2;
    return sum;
  }

 private:
  /// A loop of a fixed length is vectorised even at -O2.
  template <Real From, Real To>
  static void convert(const From* from, Index count, To* to) {
    for (Index i = 0; count == width && i < width; ++i) to[i] = static_cast<To>(from[i]);
    for (Index i = 0; count < width && i < count; ++i) to[i] = static_cast<To>(from[i]);
  }

  static simd::Column<GradientScalar> rounded(const T* values, Index count) {
    simd::Column<GradientScalar> column;
    convert(values, count, column.values);
    return column;
  }

  const Basis<T>& basis_;
  const WeightedRows& data_;
  const FeatureGradient<GradientScalar, T>& feature_gradient_;
  Index s_;
  WaveBank<GradientScalar, true> bank_;
  bool reduce_;
  Panels<GradientScalar> frequencies_;
};

template <Real GradientScalar, Real T>
EvidenceGradient<T> evidence_gradient(const Basis<T>& basis, const WeightedRows& data, const Evidence<T>& evidence,
                                      const typename Evidence<T>::Fit& fit) {
  constexpr Index most_parts = 32;  // Fixed, so that the rounding does not depend on the threads.
  const Index share = round_up(std::max<Index>(ceil_div(data.rows(), most_parts), 200), simd::width<GradientScalar>);
  const FeatureGradient<GradientScalar, T> feature_gradient(evidence, fit, data);
  const ChainRule<GradientScalar, T> rule(basis, data, feature_gradient);
  Matrix<T> inputs(data.rows(), data.x.cols());
  std::vector<EvidenceGradient<T>> parts(static_cast<std::size_t>(ceil_div(data.rows(), share)));
  parallel_blocks(data.rows(), share, [&](Index first, Index count) {
    parts[static_cast<std::size_t>(first / share)] = rule.of_rows(first, first + count, inputs);
  });
  EvidenceGradient<T> gradient = std::move(parts[0]);
  for (std::size_t k = 1; k < parts.size(); ++k) {
    gradient.frequencies += parts[k].frequencies;
    gradient.log_weights += parts[k].log_weights;
    gradient.log_slopes += parts[k].log_slopes;
  }
  gradient.log_penalty = feature_gradient.log_penalty();
  gradient.inputs = std::move(inputs);
  return gradient;
}

}  // namespace qmcf::detail
