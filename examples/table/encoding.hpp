#pragma once

#include <map>
#include <set>
#include "table/table.hpp"

// From a table's columns to a matrix, in the same way for training rows and for new ones.
namespace table {

using RowList = std::vector<std::size_t>;

struct EncodedColumn {
  std::string name;
  std::size_t position = 0;           ///< In the training file, for files with no header.
  std::vector<std::string> levels{};  ///< One 0/1 input each, where "" is a missing value. None for numbers.
  double fill = 0;                    ///< For a missing number: the training median.
  std::string unit{};

  [[nodiscard]] Index width() const { return std::max<Index>(1, std::ssize(levels)); }
};

struct Encoding {
  static constexpr std::size_t max_levels = 64;

  std::vector<EncodedColumn> inputs;
  EncodedColumn target;
  std::size_t file_columns = 0;
  bool named = false;
  bool classify = false;
  char decimal = 0;

  [[nodiscard]] Index width() const {
    Index sum = 0;
    for (const EncodedColumn& input : inputs) sum += input.width();
    return sum;
  }
};

inline std::optional<std::size_t> find_by_name(const Table& table, const std::string& name) {
  for (const bool exact : {true, false}) {
    for (std::size_t j = 0; j < table.columns.size(); ++j) {
      if (exact ? table.columns[j].name == name : lower_case(table.columns[j].name) == lower_case(name)) return j;
    }
  }
  return std::nullopt;
}

/// By name, or else by number from 1.
inline std::size_t find_column(const Table& table, const std::string& name) {
  bool ignored = false;
  if (const auto found = find_by_name(table, cleaned(name, ignored))) return *found;
  const double number = plain_number(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(table.columns.size()) && number == std::floor(number))
    return static_cast<std::size_t>(number) - 1;
  std::string names;
  for (std::size_t j = 0; j < std::min<std::size_t>(table.columns.size(), 30); ++j)
    names += (j > 0 ? ", " : "") + shown(table.columns[j].name);
  fail("there is no column ", shown(name), "; the ", table.columns.size(), " columns are ", names,
       table.columns.size() > 30 ? ", ..." : "");
}

inline std::string text_at(const Column& column, std::size_t row) {
  if (std::isnan(column.values[row])) return "";
  const auto level = static_cast<std::size_t>(column.values[row]);
  return level < column.levels.size() ? column.levels[level] : "(one of very many)";
}

inline void note_similar_levels(const Column& column, std::vector<std::string>& notes) {
  std::map<std::string, std::string> seen;
  for (const std::string& level : column.levels) {
    const std::string key = lower_case(level.substr(0, level.find_last_not_of('.') + 1));
    if (const auto [other, fresh] = seen.emplace(key, level); !fresh) {
      notes.push_back(concat("warning: column ", shown(column.name), " has both ", shown(other->second), " and ",
                             shown(level), ", which count as different values"));
    }
  }
}

/// How to encode a column, from the training rows alone; or nothing, with a note that says why.
inline std::optional<EncodedColumn> learn_column(const Column& column, std::size_t position, const RowList& rows,
                                                 std::vector<std::string>& notes) {
  EncodedColumn encoded{.name = column.name, .position = position, .unit = column.unit};
  const std::string subject = "column " + shown(column.name);
  if (column.kind == Kind::text) {
    std::set<std::string> levels;
    for (const std::size_t row : rows) levels.insert(text_at(column, row));
    if (levels.size() > Encoding::max_levels) {
      notes.push_back(concat(subject, " is left out: it is text, like ", shown(column.levels[0]), ", with more than ",
                             Encoding::max_levels, " different values"));
      return std::nullopt;
    }
    notes.push_back(concat(subject, " is text: one input for each of its ", levels.size(), " values",
                           column.missing > 0 ? concat(", with its ", column.missing, " missing cells as one") : ""));
    note_similar_levels(column, notes);
    encoded.levels.assign(levels.begin(), levels.end());
    return encoded;
  }
  std::vector<double> known;
  for (const std::size_t row : rows) {
    if (!std::isnan(column.values[row])) known.push_back(column.values[row]);
  }
  if (known.empty()) {
    notes.push_back(subject + " is left out: it has no values");
    return std::nullopt;
  }
  std::nth_element(known.begin(), known.begin() + std::ssize(known) / 2, known.end());
  encoded.fill = known[known.size() / 2];
  return encoded;
}

/// Where a training column is in another table: by name if both files have names, and otherwise by position.
inline std::optional<std::size_t> locate(const Encoding& encoding, const EncodedColumn& column, const Table& table) {
  if (encoding.named && table.named) return find_by_name(table, column.name);
  const std::size_t count = table.columns.size();
  if (count == encoding.file_columns) return column.position;
  if (count + 1 != encoding.file_columns) {
    fail("without a header, columns are matched by position, but this file has ", count, " and the training file had ",
         encoding.file_columns);
  }
  if (column.position == encoding.target.position) return std::nullopt;
  return column.position - (column.position > encoding.target.position ? 1 : 0);
}

/// Makes a reader take each column as it was taken in training, and skip the others.
inline void plan_like(const Encoding& encoding, Table& table) {
  for (Column& column : table.columns) column.kind = Kind::skipped;
  for (const EncodedColumn& input : encoding.inputs) {
    const auto found = locate(encoding, input, table);
    if (found) table.columns[*found].kind = input.levels.empty() ? Kind::number : Kind::text;
    if (!found && !table.sparse) fail("the column ", shown(input.name), ", which the model needs, is missing");
  }
  if (const auto found = locate(encoding, encoding.target, table))
    table.columns[*found].kind = encoding.classify ? Kind::text : Kind::automatic;
  for (const Column& column : table.columns) {
    if (column.kind == Kind::skipped)
      table.notes.push_back("column " + shown(column.name) + " is not used by the model");
  }
}

inline void encode_numbers(const EncodedColumn& input, const Column& column, const RowList& rows, double* out,
                           std::vector<std::string>& notes) {
  if (!input.unit.empty() && !column.unit.empty() && input.unit != column.unit) {
    fail("column ", shown(column.name), " is in ", shown(column.unit), ", but the model was fitted to ",
         shown(input.unit));
  }
  for (const std::size_t row : rows) *out++ = std::isnan(column.values[row]) ? input.fill : column.values[row];
  if (column.missing > 0)
    notes.push_back(concat("column ", shown(column.name), " has ", column.missing,
                           " missing values, filled in with the median, ", input.fill));
}

inline void encode_text(const EncodedColumn& input, const Column& column, const RowList& rows,
                        Eigen::Ref<Eigen::MatrixXd> out, std::vector<std::string>& notes) {
  out.setZero();
  std::vector<std::string> unseen;
  for (Index i = 0; const std::size_t row : rows) {
    std::string text = text_at(column, row);
    const auto level = std::find(input.levels.begin(), input.levels.end(), text);
    if (level != input.levels.end()) {
      out(i, level - input.levels.begin()) = 1;
    } else {  // The middle of the known values is the least wrong place.
      out.row(i).setConstant(1 / static_cast<double>(input.width()));
      unseen.push_back(std::move(text));
    }
    ++i;
  }
  if (!unseen.empty()) {
    notes.push_back(concat("warning: column ", shown(column.name), " has values not seen in training, such as ",
                           shown(unseen[0]), ", in ", unseen.size(), " rows"));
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
    if (column.kind != (input.levels.empty() ? Kind::number : Kind::text) || std::ssize(column.values) != table.rows) {
      fail("the column ", shown(column.name), " matches two of the model's columns");
    }
    input.levels.empty() ? encode_numbers(input, column, rows, out.data(), table.notes)
                         : encode_text(input, column, rows, out, table.notes);
    if (release) column.values = std::vector<double>();
  }
  return x;
}

}  // namespace table
