#pragma once

#include <bit>
#include <map>
#include <numeric>
#include <qmcf/resampling/groups.hpp>
#include <set>
#include "table/encode.hpp"
#include "table/read_table.hpp"

// From a table to rows of inputs and targets, with a report of all that was done to them.
namespace cli {

using qmcf::Index;
using table::concat;
using table::fail;
using table::shown;

struct Rows {
  Eigen::MatrixXd x;
  Eigen::VectorXd y{};                 ///< For regression.
  std::vector<std::string> labels{};   ///< For classification.
  Eigen::VectorXd weights{};           ///< Empty if they are all equal.
  std::vector<std::int64_t> groups{};  ///< Empty if the rows have none.

  [[nodiscard]] Index size() const { return std::max(y.size(), std::ssize(labels)); }
  [[nodiscard]] Eigen::VectorXd weights_or_ones() const {
    return weights.size() > 0 ? weights : Eigen::VectorXd::Ones(size());
  }
};

template <class Value, std::integral Place>
std::vector<Value> gathered(const std::vector<Value>& values, const std::vector<Place>& places) {
  std::vector<Value> result;
  for (std::size_t i = 0; !values.empty() && i < places.size(); ++i)
    result.push_back(values[static_cast<std::size_t>(places[i])]);
  return result;
}

/// Equal for equal numbers, NaN and -0 included. Positive numbers keep their order.
inline std::int64_t id_of(double value) { return std::isnan(value) ? 1 : std::bit_cast<std::int64_t>(value + 0.0); }

inline std::vector<std::int64_t> ids_of(const std::vector<double>& values) {
  std::vector<std::int64_t> ids(values.size());
  std::transform(values.begin(), values.end(), ids.begin(), id_of);
  return ids;
}

/// Some rows in groups of equal `values[row]`, in the order of their first rows.
template <class Row>
std::vector<std::vector<Row>> grouped_by(const std::vector<double>& values, const std::vector<Row>& rows) {
  std::vector<std::vector<Row>> groups;
  for (const std::vector<Index>& places : qmcf::group_members(ids_of(gathered(values, rows))))
    groups.push_back(gathered(rows, places));
  return groups;
}

inline Eigen::VectorXd as_vector(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

/// At most `most` of the levels of a column of text, whose inputs are the columns of x. They are its commonest, in
/// order.
inline std::vector<Index> commonest_levels(const table::EncodedColumn& column,
                                           const Eigen::Ref<const Eigen::MatrixXd>& x, std::size_t most) {
  Eigen::RowVectorXd counts = x.colwise().sum();
  if (column.binary || column.categorical) {
    counts.setZero(column.values());
    for (const double level : x.col(0)) ++counts(static_cast<Index>(level));
  }
  std::vector<Index> levels(static_cast<std::size_t>(counts.size()));
  std::iota(levels.begin(), levels.end(), 0);
  std::ranges::stable_sort(levels, [&](Index a, Index b) { return counts(a) > counts(b); });
  levels.resize(std::min(levels.size(), most));
  std::ranges::sort(levels);
  return levels;
}

inline table::RowList all_rows(const table::Table& source) {
  table::RowList rows(static_cast<std::size_t>(source.rows));
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  return rows;
}

inline table::RowList rows_with_target(table::Table& source, std::size_t target) {
  const table::Column& column = source.columns[target];
  table::RowList rows = all_rows(source);
  std::erase_if(rows, [&](std::size_t row) { return std::isnan(column.values[row]); });
  if (column.missing > 0)
    source.notes.push_back(concat(2 * column.missing > source.rows ? "warning: " : "", column.missing, " rows have no ",
                                  shown(column.name), " and are not fitted or scored"));
  return rows;
}

/// The weights that a column gives some rows. Those that weigh nothing are taken out of the list.
inline std::vector<double> checked_weights(table::Table& source, const table::Column* column, table::RowList& rows) {
  if (column == nullptr && source.weights.empty()) return {};
  if (column == nullptr) source.notes.emplace_back("the rows have the weights that the file gives them");
  const std::vector<double>& weights = column != nullptr ? column->values : source.weights;
  for (const std::size_t row : rows) {
    if (column != nullptr && !(weights[row] >= 0))
      fail("line ", source.lines[row], ", column ", shown(column->name), ": the weight is ",
           std::isnan(weights[row]) ? "missing" : "negative");
  }
  if (const std::size_t gone = std::erase_if(rows, [&](std::size_t row) { return weights[row] == 0; }); gone > 0)
    source.notes.push_back(concat(gone, " rows have a weight of 0, and are not fitted or scored"));
  if (rows.empty()) fail("no row has both a target and a positive weight");
  return weights;
}

/// The class of each level of a target. So that 1, +1 and 1.0 are one class, each gets their commonest spelling.
inline std::vector<std::string> classes_of_levels(const table::Column& target) {
  const std::vector<Index> counts = table::level_counts(target);
  std::map<std::string, std::size_t> commonest;
  const auto best = [&](std::size_t k) -> std::size_t& {
    return commonest.try_emplace(table::whole_number_spelling(target.levels[k], false), k).first->second;
  };
  for (std::size_t k = 0; k < target.levels.size(); ++k) {
    if (counts[k] > counts[best(k)]) best(k) = k;
  }
  std::vector<std::string> classes;
  for (std::size_t k = 0; k < target.levels.size(); ++k) classes.push_back(target.levels[best(k)]);
  classes.emplace_back(table::further_levels);
  return classes;
}

inline Rows with_targets(Eigen::MatrixXd x, const table::Column& target, const table::RowList& rows) {
  Rows result{std::move(x)};
  if (target.kind != table::Kind::text) result.y.resize(std::ssize(rows));
  const std::vector<std::string> classes =
      target.kind == table::Kind::text ? classes_of_levels(target) : std::vector<std::string>();
  for (Index i = 0; const std::size_t row : rows) {
    if (target.kind == table::Kind::text) {
      result.labels.push_back(classes[static_cast<std::size_t>(target.values[row])]);
    } else {
      result.y(i++) = target.values[row];
    }
  }
  return result;
}

/// The labels of rows to be scored that are none of the classes, and the number of rows of each.
using UnseenLabels = std::map<std::string, Index>;

/// Spells the labels of rows to be scored as the classes are spelled.
inline UnseenLabels respell_labels(std::vector<std::string>& labels, const table::EncodedColumn& target,
                                   const table::Table& source) {
  UnseenLabels unseen;
  const table::LevelFinder classes(target.levels, source.exact_values);
  for (std::string& label : labels) {
    if (const auto found = classes.find(label)) {
      label = target.levels[*found];
    } else {
      ++unseen[label];
    }
  }
  return unseen;
}

inline std::string describe_unseen(const UnseenLabels& unseen, const std::string& target) {
  constexpr Index most_named = 5;
  std::string names;
  Index rows = 0;
  for (Index named = 0; const auto& [label, count] : unseen) {
    if (named <= most_named) names += concat(named > 0 ? ", " : "", named < most_named ? shown(label) : "...");
    rows += count;
    ++named;
  }
  return concat(rows, " rows of ", shown(target),
                " have labels that were never seen in training, and count as wrong: ", names);
}

/// Respells the labels, and warns in the table's notes of those that are unseen.
inline void match_labels(std::vector<std::string>& labels, const table::EncodedColumn& target, table::Table& source) {
  if (const UnseenLabels unseen = respell_labels(labels, target, source); !unseen.empty())
    source.notes.push_back("warning: " + describe_unseen(unseen, target.name));
}

/// Reads another file as the training file was read. `also` may then ask for further columns.
inline table::Table read_like(const table::Encoding& encoding, table::TableFile& file, table::ReadOptions options,
                              const std::function<void(table::Table&)>& also) {
  options.likely_decimal = encoding.decimal;
  options.likely_sparse =
      std::ranges::all_of(encoding.inputs,
                          [](const table::EncodedColumn& input) { return table::all_digits(input.name); }) &&
      encoding.named;
  options.marks.missing.insert(options.marks.missing.end(), encoding.marks.missing.begin(),
                               encoding.marks.missing.end());
  options.plan = [&](table::Table& source) {
    table::plan_like(encoding, source);
    also(source);
    for (const table::Column& column : source.columns) {
      if (column.kind == table::Kind::skipped && !column.copies)
        source.notes.push_back("column " + shown(column.name) + " is not used by the model");
    }
  };
  return file.read(options);
}

}  // namespace cli
