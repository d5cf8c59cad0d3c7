#pragma once

#include <qmcf/analysis/detail/sample.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {

/// The options of `kernel_pca`.
struct PcaOptions {
  Index components = 2;  ///< At most the map's features, and `limits::outputs`.
};

/// What `kernel_pca` returns: the directions in which a sample's features vary the most.
///
///     const auto pca = qmcf::kernel_pca(map, x, {.components = 2});
///     const Eigen::MatrixXd places = pca.transform(x_new);  // To be plotted, say.
///
/// An immutable value, safe to share between threads.
template <RealFeatureMap Map>
class KernelPca {
 public:
  /// The precision of the scores.
  using Scalar = typename Map::Scalar;

  /// For the library's own use.
  KernelPca(RidgeModel<Map> scores, Eigen::VectorXd variances, double total_variance)
      : scores_(std::move(scores)), variances_(std::move(variances)), total_variance_(total_variance) {}

  /// The map whose features were analysed.
  [[nodiscard]] const Map& map() const { return scores_.map(); }

  /// The columns that `transform` takes.
  [[nodiscard]] Index inputs() const { return scores_.inputs(); }

  /// The columns that `transform` gives.
  [[nodiscard]] Index components() const { return variances_.size(); }

  /// Of the sample's scores, in falling order and with the number of rows as the divisor.
  [[nodiscard]] const Eigen::VectorXd& variances() const { return variances_; }

  /// What the variances of all the possible components would add up to.
  [[nodiscard]] double total_variance() const { return total_variance_; }

  /// A column of unit length for each component, and a row for each feature. Its largest entry is positive. Past the
  /// rank of the sample a column may be zero.
  [[nodiscard]] Eigen::MatrixXd axes() const { return scores_.coefficients(); }

  /// The scores: for each row of x, its features less the sample's mean, times the axes. The cost and the errors are
  /// those of `RidgeModel::predict`.
  template <Rows X>
  [[nodiscard]] Matrix<Scalar> transform(const X& x) const {
    detail::check_inputs("transform", map(), x);
    return scores_.predict(x);
  }

  QMCF_VALUE_SEMANTICS(KernelPca)

 private:
  friend Codec<KernelPca>;

  RidgeModel<Map> scores_;
  Eigen::VectorXd variances_;
  double total_variance_;
};

namespace detail {

struct Components {
  LinearFit fit;
  Eigen::VectorXd variances;
  double total_variance;
};

template <Real T = double>
Components principal_components(const Sample& x, const PcaOptions& options);

}  // namespace detail

/// Principal component analysis of a map's features, which stands for that of its kernel.
///
/// For n rows and M features it takes n M^2 operations. With thousands of features, it takes instead some ten passes
/// over the rows, and memory only for a few vectors a component. A large problem is summed in float if that leaves each
/// variance right to about one part in 10^5. The same data and number of threads give the same result.
///
/// Throws std::invalid_argument unless x has the map's inputs, is finite and has a row, or if there are more components
/// than features.
template <RealFeatureMap Map, Rows X>
[[nodiscard]] KernelPca<Map> kernel_pca(const Map& map, const X& x, const PcaOptions& options = {}) {
  detail::check_sample("kernel_pca", "x", map, x);
  detail::Components found = detail::with_sample("kernel_pca", map, x, [&](const detail::Sample& sample) {
    return detail::principal_components<std::common_type_t<typename Map::Scalar, double>>(sample, options);
  });
  return {{map, std::move(found.fit)}, std::move(found.variances), found.total_variance};
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/analysis/kernel_pca.ipp>
#endif
