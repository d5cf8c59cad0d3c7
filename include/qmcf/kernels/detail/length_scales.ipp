#pragma once

#include <qmcf/kernels/detail/length_scales.hpp>

namespace qmcf::detail {

QMCF_INLINE LengthScales::LengthScales(std::string_view kernel, double sigma, std::string_view name)
    : kernel_(kernel), name_(name), sigma_(Eigen::VectorXd::Constant(1, sigma)) {
  check_positive(kernel, name, sigma);
}

QMCF_INLINE LengthScales::LengthScales(std::string_view kernel, Eigen::VectorXd sigma, std::string_view name)
    : kernel_(kernel), name_(name), sigma_(std::move(sigma)), shared_(false) {
  check_range(kernel, concat(name, ".size()"), sigma_.size(), 1);
  for (Index j = 0; j < sigma_.size(); ++j) {
    if (!is_finite(sigma_(j)) || sigma_(j) <= 0) check_positive(kernel, concat(name, "(", j, ")"), sigma_(j));
  }
}

QMCF_INLINE Eigen::MatrixXd LengthScales::divide(Eigen::MatrixXd frequencies) const {
  check_inputs(frequencies.cols());
  for (Index j = 0; j < frequencies.cols(); ++j) frequencies.col(j) /= (*this)[j];
  return frequencies;
}

QMCF_INLINE LengthScales LengthScales::times(double factor) const {
  return shared_ ? LengthScales(kernel_, factor * values()(0), name_)
                 : LengthScales(kernel_, Eigen::VectorXd(factor * values()), name_);
}

QMCF_INLINE KernelParameters LengthScales::parameters() const {
  KernelParameters list;
  for (Index j = 0; j < values().size(); ++j)
    list.push_back({shared_ ? concat(name_) : concat(name_, "(", j, ")"), sigma_(j)});
  return list;
}

QMCF_INLINE LengthScales LengthScales::with_parameters(std::span<const double> values) const {
  check_parameter_count(values, static_cast<std::size_t>(this->values().size()));
  if (shared_) return {kernel_, values[0], name_};
  Eigen::VectorXd sigma(sigma_.size());
  std::copy(values.begin(), values.end(), sigma.data());
  return {kernel_, std::move(sigma), name_};
}

}  // namespace qmcf::detail
