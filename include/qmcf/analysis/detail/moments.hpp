#pragma once

#include <qmcf/features/detail/feature_operator.hpp>

namespace qmcf::detail {

/// Of some rows' features.
struct Moments {
  Index rows = 0;
  Eigen::VectorXd mean{};  ///< Empty without rows.
  double scatter = 0;      ///< The sum of the squared distances from the mean.

  [[nodiscard]] double variance() const { return scatter / static_cast<double>(rows); }

  /// Of these rows and some others together.
  [[nodiscard]] Moments with(const Moments& other) const;
};

/// Of the first `rows` rows.
template <Real T>
Moments moments_of(const FeatureOperator<T>& features, Index rows);

/// A squared distance that rounding alone can put between the features of equal rows, whose squared norm is given.
inline double rounding_floor(double squared_norm, double epsilon) {
  const double relative = std::max(16 * epsilon, 1e-13);  // An angle's own error counts too.
  return relative * relative * squared_norm;
}

/// Refuses features that are not all zero, but whose squares are too small to compare.
inline void check_resolved(std::string_view where, const Eigen::VectorXd& mean, double variance) {
  constexpr double least = 1e-140;
  if (const double size = mean.cwiseAbs().maxCoeff(); size > 0 && size < least && variance < least * least)
    refuse(where, "the features are of about the size ", size, ", and their squares underflow; rescale the inputs");
}

struct Covariance {
  Eigen::VectorXd mean;
  Eigen::MatrixXd matrix;  ///< With the number of rows as the divisor.
};

/// With its products in precision T. In float they may overflow.
template <Real T, Real Sum = double>
Covariance covariance_of(const FeatureOperator<Sum>& features);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/analysis/detail/moments.ipp>
#endif
