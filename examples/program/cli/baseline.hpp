#pragma once

#include "cli/dataset.hpp"

// The linear models that a fit is compared with. Both give their results for the test rows.
namespace cli {

/// Ridge regression, with the likeliest lambda. Cross-validation's shortcut would fit a single row along a direction
/// in which the others hardly vary, as they do where one column is the sum of some others.
Eigen::VectorXd linear_predictions(const Dataset& data);

/// Logistic regression, with a standard normal prior on each coefficient.
Eigen::MatrixXd linear_probabilities(const Dataset& data);

}  // namespace cli
