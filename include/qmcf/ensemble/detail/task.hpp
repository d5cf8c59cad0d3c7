#pragma once

#include <qmcf/losses/detail/softmax.hpp>
#include <variant>

namespace qmcf::detail {

/// One standardised output, which is its own score.
struct Regression {};

/// Targets with a column for each class, whose scores are log probabilities up to a constant.
struct Classification {
  Index classes;
};

using Task = std::variant<Regression, Classification>;

inline Index score_count(const Task& task) {
  const auto* const classification = std::get_if<Classification>(&task);
  return classification != nullptr ? score_count(classification->classes) : 1;
}

/// A setting that depends on the task.
template <class Value>
struct PerTask {
  Value regression;
  Value classification;

  constexpr const Value& operator[](const Task& task) const {
    return std::holds_alternative<Regression>(task) ? regression : classification;
  }
};

}  // namespace qmcf::detail
