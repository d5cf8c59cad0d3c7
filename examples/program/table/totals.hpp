#pragma once

#include "table/column.hpp"

// Rows that are sums of other rows. They are found by their arithmetic, so their labels may be in any language.
namespace table {

/// Some columns of numbers, equally long.
using NumberColumns = std::vector<std::span<const double>>;

/// Of the values of a column in some rows.
struct Moments {
  double count = 0;
  double nonzero = 0;
  double sum = 0;
  double squares = 0;  ///< About the first value, which spares them cancellation.
  double first = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;

  void add(double value) {
    if (std::isnan(value)) return;
    if (count++ == 0) first = value;
    nonzero += value != 0 ? 1 : 0;
    sum += value;
    squares += (value - first) * (value - first);
    least = std::min(least, value);
    most = std::max(most, value);
  }

  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double variance() const { return (squares - count * std::pow(mean() - first, 2)) / (count - 1); }
};

/// A block of rows that another row may be the total of.
class Block {
 public:
  explicit Block(const NumberColumns& columns) : columns_(&columns), moments_(columns.size()) {}

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] const Moments& moments(std::size_t column) const { return moments_[column]; }

  void add(std::size_t row) {
    for (std::size_t j = 0; j < moments_.size(); ++j) moments_[j].add((*columns_)[j][row]);
    ++rows_;
  }

  /// Nothing if a row is not the total. If it is, the most terms that one of its sums has. Columns such as a year or a
  /// rate are not summed, so half of the columns are enough.
  [[nodiscard]] std::optional<double> terms_of_total(std::size_t row) const {
    constexpr double rounding = 1e-3;  // The parts are often rounded one by one.
    constexpr double many_terms = 10;
    std::size_t filled = 0;
    std::size_t sums = 0;
    double terms = 0;
    for (std::size_t j = 0; j < moments_.size(); ++j) {
      const double value = (*columns_)[j][row];
      const Moments& parts = moments_[j];
      if (std::isnan(value) || (value == 0 && parts.sum == 0)) continue;
      ++filled;
      if (!(std::abs(value - parts.sum) <= rounding * std::abs(value))) continue;
      ++sums;
      if (std::abs(value) > (1 + 10 * rounding) * std::max(-parts.least, parts.most))
        terms = std::max(terms, parts.nonzero);
    }
    const bool enough = sums == filled || (rows_ > 1 && 2 * sums >= filled) || (sums > 1 && terms >= many_terms);
    return sums > 0 && enough ? std::optional(terms) : std::nullopt;
  }

 private:
  const NumberColumns* columns_;
  std::vector<Moments> moments_;
  std::size_t rows_ = 0;
};

/// The row, anywhere in the table, that is the sum of all the others. It is the largest in some column.
inline std::vector<std::size_t> grand_total(const NumberColumns& columns) {
  constexpr double least_terms = 5;
  for (const std::span<const double> column : columns) {
    double sum = 0;
    double largest = 0;
    std::size_t row = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      sum += std::isnan(column[i]) ? 0 : column[i];
      if (std::abs(column[i]) > largest) std::tie(largest, row) = std::pair(std::abs(column[i]), i);
    }
    if (!(std::abs(sum - 2 * column[row]) < 0.01 * largest)) continue;
    Block others(columns);
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (i != row) others.add(i);
    }
    if (others.terms_of_total(row) >= least_terms) return {row};
  }
  return {};
}

/// The rows that each sum the block before them, or after them, if such blocks make up nearly all of the table.
inline std::vector<std::size_t> subtotals(const NumberColumns& columns) {
  constexpr std::size_t longest_block = 5000;
  constexpr double least_evidence = 4;  // Two blocks of three terms, or four of two.
  const std::size_t rows = columns[0].size();
  for (const bool backwards : {false, true}) {
    for (const std::size_t start : {0U, 1U}) {  // A grand total may come first.
      std::vector<std::size_t> found;
      double evidence = 0;
      Block block(columns);
      for (std::size_t i = start; i < rows && block.rows() < longest_block; ++i) {
        const std::size_t row = backwards ? rows - 1 - i : i;
        if (const std::optional<double> terms = block.terms_of_total(row)) {
          found.push_back(row);
          evidence += std::clamp(*terms - 1, 0.0, 2.0);
          block = Block(columns);
        } else {
          block.add(row);
        }
      }
      const bool complete = block.rows() < longest_block && block.rows() <= 1 + rows / 10;
      if (complete && evidence >= std::max(least_evidence, static_cast<double>(found.size()) / 2)) return found;
    }
  }
  return {};
}

}  // namespace table
