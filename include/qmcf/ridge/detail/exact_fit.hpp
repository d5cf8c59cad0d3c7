#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/kernels/detail/kernel_values.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

struct ExactFit {
  Eigen::MatrixXd samples;  ///< The training rows, as columns.
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd intercept;
};

template <Real T>
ExactFit fit_exactly(KernelRef kernel, const DenseView<T>& x, const Targets& targets, double lambda, bool centre);

template <Real T>
void predict_exactly(KernelRef kernel, const ExactFit& fit, const DenseView<T>& x, Output<T> out);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/exact_fit.ipp>
#endif
