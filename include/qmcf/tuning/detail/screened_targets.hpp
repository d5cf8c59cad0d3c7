#pragma once

#include <optional>
#include <qmcf/resampling/detail/row_structure.hpp>
#include <qmcf/resampling/detail/trimming.hpp>
#include <qmcf/tuning/detail/outliers.hpp>

namespace qmcf::detail {

/// The targets and weights that an automatic fit learns from: the given ones, which it refers to, unless some targets
/// are absurd or some groups outweigh the rest.
class ScreenedTargets {
 public:
  template <Real U>
  ScreenedTargets(std::string_view where, const DenseView<U>& x, const Targets& given, const RowStructure& structure,
                  bool cap_targets)
      : given_(given), weights_(given.weights()) {
    std::vector<Index> rows;
    for (Index j = 0; cap_targets && j < given.y().cols(); ++j) {
      for (const auto& [row, cap] : gross_outliers(x, given, j, structure.weights_are_counts)) {
        if (capped_++ == 0) y_ = given.y();
        y_(row, j) = cap;
        rows.push_back(row);
      }
    }
    // Even a capped target is wrong. With many outputs, though, most rows may have one.
    if (std::ssize(rows) <= outliers::most_left_out((weights_.array() > 0).count())) {
      for (const Index row : rows) weights_(row) = 0;
    }
    if (trim_groups(structure.groups, weights_) || capped_ > 0) {
      own_.emplace(where, x.rows(), capped_ > 0 ? view_of(y_) : given.y(), weights_);
    } else {
      weights_.resize(0);
    }
  }

  [[nodiscard]] const Targets& targets() const { return own_ ? *own_ : given_; }
  [[nodiscard]] Index capped() const { return capped_; }

 private:
  const Targets& given_;
  Eigen::MatrixXd y_;
  Eigen::VectorXd weights_;
  Index capped_ = 0;
  std::optional<Targets> own_;
};

}  // namespace qmcf::detail
