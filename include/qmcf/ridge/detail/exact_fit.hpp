#pragma once

#include <qmcf/kernels/detail/kernel_bank.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

struct ExactFit {
  Eigen::MatrixXd samples;  ///< The training rows, as columns.
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd intercept;
};

template <Real T>
ExactFit fit_exactly(AnyKernel kernel, const DenseView<T>& x, const Targets& targets, double lambda, bool centre);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/exact_fit.ipp>
#endif
