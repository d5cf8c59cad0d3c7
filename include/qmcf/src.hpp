#pragma once

// The library's bodies, for separate compilation without CMake. Define QMCF_SEPARATE_COMPILATION for every file of the
// program, and include this header in exactly one. The CMake target qmcf::compiled does both for you.

#ifndef QMCF_SEPARATE_COMPILATION
#error "<qmcf/src.hpp> needs QMCF_SEPARATE_COMPILATION to be defined for every file of the program"
#endif

#include <qmcf/core/checks.ipp>
#include <qmcf/core/compilation.ipp>
#include <qmcf/core/descent.ipp>
#include <qmcf/core/input.ipp>
#include <qmcf/core/threads.ipp>
#include <qmcf/detail/dense/cholesky.ipp>
#include <qmcf/detail/dense/gram_sum.ipp>
#include <qmcf/detail/dense/memory.ipp>
#include <qmcf/detail/dense/multiply.ipp>
#include <qmcf/detail/dense/panels.ipp>
#include <qmcf/detail/dense/spectrum.ipp>
#include <qmcf/detail/optimise/minimise.ipp>
#include <qmcf/detail/simd/tile.ipp>
#include <qmcf/discrepancy/adapted_map.ipp>
#include <qmcf/discrepancy/detail/any_discrepancy.ipp>
#include <qmcf/discrepancy/detail/box_terms.ipp>
#include <qmcf/discrepancy/detail/cosine_mean.ipp>
#include <qmcf/discrepancy/detail/data_terms.ipp>
#include <qmcf/discrepancy/detail/evaluation.ipp>
#include <qmcf/discrepancy/global.ipp>
#include <qmcf/discrepancy/greedy.ipp>
#include <qmcf/discrepancy/lattice_search.ipp>
#include <qmcf/discrepancy/weights.ipp>
#include <qmcf/ensemble/fit_ensemble.ipp>
#include <qmcf/ensemble/model.ipp>
#include <qmcf/features/detail/cell_index.ipp>
#include <qmcf/features/detail/cell_matrix.ipp>
#include <qmcf/features/detail/feature_stream.ipp>
#include <qmcf/features/detail/wave_bank.ipp>
#include <qmcf/features/feature_map.ipp>
#include <qmcf/features/fourier_map.ipp>
#include <qmcf/features/gram_error.ipp>
#include <qmcf/io/detail/envelope.ipp>
#include <qmcf/io/detail/files.ipp>
#include <qmcf/io/detail/fit_fields.ipp>
#include <qmcf/io/fields.ipp>
#include <qmcf/io/point_files.ipp>
#include <qmcf/kernels/detail/kernel_values.ipp>
#include <qmcf/kernels/detail/length_scales.ipp>
#include <qmcf/kernels/detail/matern_kernel.ipp>
#include <qmcf/kernels/detail/quadrature.ipp>
#include <qmcf/kernels/detail/separable_kernel.ipp>
#include <qmcf/kernels/median_distance.ipp>
#include <qmcf/logistic/detail/solver.ipp>
#include <qmcf/points/detail/random.ipp>
#include <qmcf/points/detail/request.ipp>
#include <qmcf/points/digital_net.ipp>
#include <qmcf/points/halton.ipp>
#include <qmcf/points/lattice.ipp>
#include <qmcf/points/monte_carlo.ipp>
#include <qmcf/points/sample_rows.ipp>
#include <qmcf/points/sobol.ipp>
#include <qmcf/ridge/detail/direct_solver.ipp>
#include <qmcf/ridge/detail/exact_fit.ipp>
#include <qmcf/ridge/detail/linear_fit.ipp>
#include <qmcf/ridge/detail/normal_equations.ipp>
#include <qmcf/ridge/detail/sums.ipp>
#include <qmcf/ridge/detail/targets.ipp>
#include <qmcf/ridge/iterative.ipp>
#include <qmcf/ridge/rule.ipp>
#include <qmcf/transforms/quantiles.ipp>
#include <qmcf/tuning/auto_model.ipp>
#include <qmcf/tuning/auto_ridge.ipp>
#include <qmcf/tuning/choose_bandwidth.ipp>
#include <qmcf/tuning/choose_lambda.ipp>
#include <qmcf/tuning/detail/weighted_rows.ipp>
#include <qmcf/tuning/input_scaling.ipp>
#include <qmcf/tuning/learn_metric.ipp>
