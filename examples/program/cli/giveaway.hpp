#pragma once

#include <map>
#include "cli/rows.hpp"

// Inputs that are the target in another form, and so are seldom known when a prediction is needed.
namespace cli {

/// Pairs of an input's value and the target's.
using Pairs = std::vector<std::pair<double, double>>;

/// Ties share their mean rank.
inline Eigen::ArrayXd ranks_of(const Eigen::ArrayXd& values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return values.unaryExpr([&](double value) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    return static_cast<double>((first - sorted.begin()) + (last - sorted.begin())) / 2;
  });
}

/// Whether one number rises or falls with the other, all but exactly, by Spearman's correlation.
inline bool is_monotone(const Pairs& pairs) {
  constexpr double least_explained = 0.999;
  Eigen::ArrayX2d both(std::ssize(pairs), 2);
  for (Index i = 0; const auto& [input, target] : pairs) both.row(i++) << input, target;
  for (auto column : both.colwise()) column = ranks_of(column) - static_cast<double>(both.rows()) / 2;
  return std::pow(both.rowwise().prod().sum(), 2) > least_explained * both.square().colwise().sum().prod();
}

/// Whether an input decides the class: by a few values of its own, or by as few thresholds as there could be.
inline bool decides_class(Pairs pairs, bool categorical) {
  constexpr std::size_t few = 12;
  constexpr Index least_minority = 10;
  std::ranges::sort(pairs);
  std::map<double, Index> classes;
  std::map<double, std::map<double, Index>> by_value;
  std::size_t stretches = 1;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    ++classes[pairs[i].second];
    ++by_value[pairs[i].first][pairs[i].second];
    stretches += i > 0 && pairs[i].second != pairs[i - 1].second ? 1U : 0U;
  }
  const auto most_of = [](const std::map<double, Index>& counts) {
    return std::ranges::max_element(counts, [](const auto& a, const auto& b) { return a.second < b.second; })->second;
  };
  const Index minority = std::ssize(pairs) - most_of(classes);
  Index wrong = std::ssize(pairs);
  for (const auto& entry : by_value) wrong -= most_of(entry.second);
  if (minority < least_minority || 100 * wrong > minority) return false;
  const bool has_few_values =
      by_value.size() <= std::max(few, 2 * classes.size()) && 5 * by_value.size() <= pairs.size();
  return has_few_values || (!categorical && stretches == classes.size());
}

/// Judged by an even sample of the rows.
inline bool gives_away(const table::Column& input, const table::Column& target, const table::RowList& rows) {
  constexpr std::size_t least_rows = 20;
  constexpr std::size_t most_rows = 2000;
  const bool classify = target.kind == table::Kind::text;
  if (!classify && input.kind == table::Kind::text) return false;
  const std::size_t count = std::min(rows.size(), most_rows);
  Pairs pairs;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t row = rows[k * rows.size() / count];
    // A gap may tell the class, as a date of leaving does.
    if (classify || !std::isnan(input.values[row]))
      pairs.emplace_back(std::isnan(input.values[row]) ? HUGE_VAL : input.values[row], target.values[row]);
  }
  if (pairs.size() < std::max(least_rows, count / 2)) return false;
  return classify ? decides_class(std::move(pairs), input.kind == table::Kind::text) : is_monotone(pairs);
}

}  // namespace cli
