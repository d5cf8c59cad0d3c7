#pragma once

#include <qmcf/core/types.hpp>
#include "table/encoding.hpp"
#include "table/levels.hpp"

// From a table's columns to a matrix, in the same way for training rows and for new ones.
namespace table {

/// Says how a column of numbers is unlike the one that the model was fitted to.
inline void compare_with_training(const EncodedColumn& input, const Column& column, const RowList& rows,
                                  std::vector<std::string>& notes) {
  const std::string subject = "column " + shown(column.name);
  const auto known = std::ranges::count_if(rows, [&](std::size_t row) { return !std::isnan(column.values[row]); });
  const auto outside = std::ranges::count_if(
      rows, [&](std::size_t row) { return column.values[row] < input.least || column.values[row] > input.most; });
  if (known == 0) return;
  if (!input.unit.empty() && !column.unit.empty() && input.unit != column.unit)
    fail(subject, " is in ", shown(column.unit), ", but the model was fitted to ", shown(input.unit));
  if (input.unit != column.unit) {
    notes.push_back(concat("warning: ", subject, column.unit.empty() ? " has no unit" : " is in " + shown(column.unit),
                           ", but in training it ", input.unit.empty() ? "had none" : "was in " + shown(input.unit),
                           "; its numbers are taken as they are"));
  }
  if (column.kind != input.kind) {
    notes.push_back(concat(
        "warning: ", subject, " holds plain numbers, but in training it held ",
        input.kind == Kind::date ? "dates; they are taken as days since 1970" : "times; they are taken as minutes"));
  }
  if (2 * outside > known) {
    notes.push_back(concat("warning: ", subject, " lies outside its training range",
                           input.kind == Kind::number ? concat(", ", input.least, " to ", input.most, ",") : "", " in ",
                           outside, " of ", known, " rows"));
  }
}

inline void encode_numbers(const EncodedColumn& input, const Column& column, const RowList& rows, bool keep_gaps,
                           Eigen::Ref<Eigen::MatrixXd> out, std::vector<std::string>& notes) {
  for (Index k = 0; k < out.cols(); ++k) {
    for (Index i = 0; const std::size_t row : rows) {
      const double value = std::isnan(column.values[row]) && !keep_gaps ? input.fill : column.values[row];
      out(i++, k) = input.kind == Kind::date ? part_of(value, input.parts[static_cast<std::size_t>(k)]) : value;
    }
  }
  if (column.missing > 0) {
    notes.push_back(concat("column ", shown(column.name), " has ", column.missing, " missing values",
                           keep_gaps                    ? ""
                           : input.kind == Kind::number ? concat(", filled in with the median, ", input.fill)
                                                        : ", filled in with the median"));
  }
  compare_with_training(input, column, rows, notes);
}

/// The level that a text stands for, if any. One mark of a missing value stands for another.
inline std::optional<std::size_t> level_for(const EncodedColumn& input, const LevelFinder& finder,
                                            const std::string& text) {
  if (const auto level = finder.find(text)) return level;
  const auto mark = text.empty() ? std::ranges::find_if(input.levels, is_missing) : input.levels.end();
  if (mark != input.levels.end()) return static_cast<std::size_t>(mark - input.levels.begin());
  return input.pooled ? std::optional(input.levels.size()) : std::nullopt;
}

/// In some rows of a column's inputs, which are all 0.
template <class Inputs>
requires qmcf::DenseRows<std::remove_cvref_t<Inputs>>
void set_level(const EncodedColumn& input, std::size_t level, Inputs&& rows) {
  if (input.binary || input.categorical) {
    rows.setConstant(static_cast<double>(level));
  } else {
    rows.col(static_cast<Index>(level)).setOnes();
  }
}

/// What a column's inputs hold for a text that training did not have. Among 0/1 inputs, their middle is least wrong.
inline double unseen_value(const EncodedColumn& input) {
  if (input.categorical) return -1;
  return input.binary ? 0.5 : 1 / static_cast<double>(input.width());
}

inline void encode_text(const EncodedColumn& input, const Column& column, const RowList& rows, bool exact,
                        Eigen::Ref<Eigen::MatrixXd> out, std::vector<std::string>& notes) {
  out.setZero();
  const LevelFinder finder(input.levels, exact);
  std::unordered_map<double, std::optional<std::size_t>> places;  // By level, with -1 for a missing value.
  Sighting unseen;
  std::string respelled;
  for (Index i = 0; const std::size_t row : rows) {
    const auto [place, fresh] = places.try_emplace(std::isnan(column.values[row]) ? -1 : column.values[row]);
    if (fresh) {
      const std::string text = text_at(column, row);
      const std::size_t level = (place->second = level_for(input, finder, text)).value_or(input.levels.size());
      if (!text.empty() && level < input.levels.size() && input.levels[level] != text)
        respelled = concat(shown(text), " is read as ", shown(input.levels[level]));
    }
    if (place->second) {
      set_level(input, *place->second, out.row(i));
    } else {
      out.row(i).setConstant(unseen_value(input));
      unseen.add(text_at(column, row), 0);
    }
    ++i;
  }
  if (!respelled.empty())
    notes.push_back(concat("in column ", shown(column.name), ", ", respelled,
                           ", as training spelled it; --exact-values keeps them apart"));
  if (unseen) {
    notes.push_back(concat("warning: column ", shown(column.name), " has values not seen in training, such as ",
                           shown(unseen.text), ", in ", unseen.count, " rows"));
  }
}

/// With `release`, each column is freed once it is copied, so that the table and the matrix are never both whole.
inline Eigen::MatrixXd encode(const Encoding& encoding, Table& table, const RowList& rows, bool release) {
  check_entries("the inputs", std::ssize(rows), encoding.width());
  Eigen::MatrixXd x(std::ssize(rows), encoding.width());
  Index first = 0;
  for (const EncodedColumn& input : encoding.inputs) {
    auto out = x.middleCols(first, input.width());
    first += input.width();
    const auto found = locate(encoding, input, table);
    if (!found) {
      out.setZero();
      continue;
    }
    Column& column = table.columns[*found];
    if ((column.kind == Kind::text) != (input.kind == Kind::text) || std::ssize(column.values) != table.rows)
      fail("the column ", shown(column.name), " matches two of the model's columns");
    input.kind == Kind::text ? encode_text(input, column, rows, table.exact_values, out, table.notes)
                             : encode_numbers(input, column, rows, encoding.keeps_gaps, out, table.notes);
    if (release) column.values = std::vector<double>();
  }
  return x;
}

}  // namespace table
