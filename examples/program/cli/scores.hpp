#pragma once

#include <Eigen/Core>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <vector>
#include "output/svg.hpp"

namespace cli {

inline double rmse(const Eigen::VectorXd& prediction, const Eigen::VectorXd& truth) {
  return (prediction - truth).stableNorm() / std::sqrt(static_cast<double>(truth.size()));
}

inline double accuracy(const std::vector<std::string>& prediction, const std::vector<std::string>& truth) {
  return std::inner_product(prediction.begin(), prediction.end(), truth.begin(), 0.0, std::plus{}, std::equal_to{}) /
         static_cast<double>(truth.size());
}

/// Of the rows, if any, whose label is one of the classes, which have a column of probabilities each.
inline std::optional<double> log_loss(const Eigen::MatrixXd& probabilities, const std::vector<std::string>& classes,
                                      const std::vector<std::string>& truth) {
  constexpr double least = 1e-15;
  double sum = 0;
  double rows = 0;
  for (Eigen::Index i = 0; i < probabilities.rows(); ++i) {
    const auto own = std::find(classes.begin(), classes.end(), truth[static_cast<std::size_t>(i)]);
    if (own == classes.end()) continue;
    sum -= std::log(std::max(probabilities(i, own - classes.begin()), least));
    ++rows;
  }
  return rows > 0 ? std::optional(sum / rows) : std::nullopt;
}

inline void print_score(std::ostream& out, std::string_view name, std::optional<double> value) {
  if (value) out << name << ": " << output::rounded(*value, 6) << '\n';
}

}  // namespace cli
