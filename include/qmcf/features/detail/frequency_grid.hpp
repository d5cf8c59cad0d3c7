#pragma once

#include <qmcf/features/equispaced_options.hpp>
#include <qmcf/kernels/detail/spectral_terms.hpp>

namespace qmcf::detail {

/// The frequencies 2 pi m / periods for a box, from the largest weight down. One of m and -m stands for both, namely
/// that whose first entry other than 0 is positive.
struct FrequencyGrid {
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  Eigen::VectorXd periods;
  Eigen::MatrixXd modes;  ///< Whole numbers, with a row for each frequency.
  Eigen::VectorXd weights;
  double error_bound = 0;  ///< A bound on the Gram matrix's.
};

void check_box(std::string_view where, const Eigen::VectorXd& lower, const Eigen::VectorXd& upper);

/// Why the terms have no density on a grid, or nothing if they have.
std::string density_fault(const SpectralTerms& terms);

template <Real T = double>
FrequencyGrid choose_grid(std::string_view where, const SpectralTerms& terms, const Eigen::VectorXd& lower,
                          const Eigen::VectorXd& upper, const EquispacedOptions& options);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/frequency_grid.ipp>
#endif
