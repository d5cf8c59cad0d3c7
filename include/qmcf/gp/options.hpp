#pragma once

#include <cstdint>
#include <optional>
#include <qmcf/core/progress.hpp>

namespace qmcf {

/// The mean of a Gaussian process, whose coefficients have a flat prior.
enum class Trend {
  none,      ///< It is 0, as in simple kriging.
  constant,  ///< As in ordinary kriging.
  linear,    ///< A constant and a slope for each input, as in universal kriging.
};

/// How a Gaussian process is computed.
enum class GpMethod {
  automatic,   ///< Exactly for few rows, and else by whichever of the other two has the lower held-out error.
  exact,       ///< By a Cholesky factor of all the rows.
  neighbours,  ///< Each prediction is an exact one from the nearest rows.
  features,    ///< By equispaced features for up to three inputs, and else by landmarks. They average far more noise
               ///< away.
};

/// Its name, as it is spelled in code.
constexpr std::string_view to_string(GpMethod method) {
  constexpr std::array<std::string_view, 4> names{"automatic", "exact", "neighbours", "features"};
  return names.at(static_cast<std::size_t>(method));
}

/// The options of `fit_gp`.
struct GpOptions {
  Trend trend = Trend::constant;          ///< What the predictions tend to, far from the rows.
  std::optional<double> noise{};          ///< The variance of a row of weight 1, which may be 0. Unset, it is learned.
  bool learn = true;                      ///< Whether the kernel's parameters are learned.
  GpMethod method = GpMethod::automatic;  ///< The model tells which was used.
  std::uint64_t seed = 0;                 ///< For the starts of the search, and the rows that it looks at first.
  ProgressCallback progress{};            ///< If it returns false, the fit throws `Cancelled`.
};

/// The gradients of the function at the rows of x, as further observations.
struct Gradients {
  Eigen::MatrixXd values;  ///< Rows x inputs. With several outputs, each has such a block, side by side.

  /// The variance of each entry in a row of weight 1. Unset, it is that of the options; if that is unset too, one is
  /// learned for each input.
  std::optional<double> noise{};
};

/// What `leave_one_out` returns. Each has a row for each training row, and a column for each output.
struct LeaveOneOut {
  Eigen::MatrixXd mean;       ///< The prediction from all the other rows.
  Eigen::MatrixXd deviation;  ///< The standard deviation of the row's target about that.
};

}  // namespace qmcf
