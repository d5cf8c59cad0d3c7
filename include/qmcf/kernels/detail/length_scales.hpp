#pragma once

#include <qmcf/core/checks.hpp>
#include <qmcf/kernels/parameters.hpp>

namespace qmcf::detail {

/// One length scale for all inputs, or one for each.
class LengthScales {
 public:
  /// Both names are literals.
  LengthScales(std::string_view kernel, double sigma, std::string_view name = "sigma");

  LengthScales(std::string_view kernel, Eigen::VectorXd sigma, std::string_view name = "sigma");

  [[nodiscard]] const Eigen::VectorXd& values() const {
    move_mark_.check(kernel_);
    return sigma_;
  }

  double operator[](Index input) const {
    if (!shared_) check_range(kernel_, "the input's index", input, 0, sigma_.size() - 1);
    return values()(shared_ ? 0 : input);
  }

  void check_inputs(Index inputs) const {
    move_mark_.check(kernel_);
    if (!shared_ && sigma_.size() != inputs)
      check_equal(kernel_, concat(name_, ".size()"), sigma_.size(), "the number of inputs", inputs);
  }

  /// `reduce` of the array (x - z) / sigma. Differences are taken first: an expanded square would cancel.
  template <std::same_as<Point> P, class Reduce>
  [[nodiscard]] double of_difference(const P& x, const P& z, const Reduce& reduce) const {
    check_equal(kernel_, "x.size()", x.size(), "z.size()", z.size());
    check_inputs(x.size());
    return shared_ ? reduce((x - z).array() / sigma_(0)) : reduce((x - z).array() / sigma_.array());
  }

  /// Frequencies for unit length scales become frequencies for these.
  [[nodiscard]] Eigen::MatrixXd divide(Eigen::MatrixXd frequencies) const;

  [[nodiscard]] LengthScales times(double factor) const;

  [[nodiscard]] KernelParameters parameters() const;

  [[nodiscard]] LengthScales with_parameters(std::span<const double> values) const;

 private:
  std::string_view kernel_;
  std::string_view name_;
  Eigen::VectorXd sigma_;
  bool shared_ = true;
  MoveMark move_mark_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/length_scales.ipp>
#endif
