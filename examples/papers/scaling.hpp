#pragma once

#include "cli/dataset.hpp"

// The scalings that the papers give their inputs. The benchmarks use them too.
namespace papers {

/// Subtracts `centre` from the inputs and divides them by `scale`. Where that is 0 they become 0.
inline void rescale(cli::Rows& train, cli::Rows& test, const Eigen::RowVectorXd& centre,
                    const Eigen::RowVectorXd& scale) {
  const Eigen::VectorXd factors = scale.unaryExpr([](double s) { return s > 0 ? 1 / s : 0; });
  for (cli::Rows* rows : {&train, &test}) rows->x = (rows->x.rowwise() - centre) * factors.asDiagonal();
}

/// By the means and deviations of the training rows.
inline void standardise(cli::Rows& train, cli::Rows& test) {
  const Eigen::RowVectorXd means = train.x.colwise().mean();
  rescale(train, test, means, (train.x.rowwise() - means).cwiseAbs2().colwise().mean().cwiseSqrt());
}

}  // namespace papers
