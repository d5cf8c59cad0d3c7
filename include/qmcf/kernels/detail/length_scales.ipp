#pragma once

#include <qmcf/kernels/detail/length_scales.hpp>

namespace qmcf::detail {

QMCF_INLINE LengthScales::LengthScales(std::string_view kernel, double sigma)
    : kernel_(kernel), sigma_(Eigen::VectorXd::Constant(1, sigma)) {
  check_positive(kernel, "sigma", sigma);
}

QMCF_INLINE LengthScales::LengthScales(std::string_view kernel, Eigen::VectorXd sigma)
    : kernel_(kernel), sigma_(std::move(sigma)), shared_(false) {
  check_range(kernel, "sigma.size()", sigma_.size(), 1);
  for (Index j = 0; j < sigma_.size(); ++j) check_positive(kernel, concat("sigma(", j, ")"), sigma_(j));
}

QMCF_INLINE Eigen::MatrixXd LengthScales::divide(Eigen::MatrixXd frequencies) const {
  check_inputs(frequencies.cols());
  for (Index j = 0; j < frequencies.cols(); ++j) frequencies.col(j) /= (*this)[j];
  return frequencies;
}

QMCF_INLINE LengthScales LengthScales::times(double factor) const {
  return shared_ ? LengthScales(kernel_, factor * values()(0))
                 : LengthScales(kernel_, Eigen::VectorXd(factor * values()));
}

}  // namespace qmcf::detail
