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

/// What is known of a fit before its first pass.
struct FitSizes {
  std::optional<Index> rows;
  Index inputs;
  Index features;
  bool has_raw_columns = false;  ///< They are summed in double.
  FloatReach floats{};
};

}  // namespace qmcf::detail
