#pragma once

#include <optional>
#include <qmcf/features/detail/float_copy.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/iterative_options.hpp>

namespace qmcf::detail {

struct IterativeFit {
  LinearFit fit;
  double residual;
  Index iterations;
  Status status;
  Preconditioner preconditioner = Preconditioner::none;
};

inline void check_iteration(std::string_view where, const IterativeRidgeOptions& options) {
  check_positive(where, "lambda", options.lambda);
  check_non_negative(where, "tolerance", options.tolerance);
  check_range(where, "max_iterations", options.max_iterations, 0);
}

template <Real T>
inline constexpr double default_tolerance = std::same_as<T, float> ? 1e-4 : 1e-8;

/// What is known of a fit before its first pass.
struct FitSizes {
  std::optional<Index> rows;
  Index inputs;
  Index features;
  bool has_raw_columns = false;  ///< They are summed in double.
  FloatReach floats{};
};

}  // namespace qmcf::detail
