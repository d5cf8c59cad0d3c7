#pragma once

#include "table/date_pattern.hpp"
#include "table/fill_columns.hpp"
#include "table/layout.hpp"

// Weka's format: a line for each attribute, and after @data a line for each row, whole or sparse.
namespace table {

/// Takes a value off the front, up to one of the `ends`. In single or double quotes, a backslash escapes a character.
inline std::string take_arff_value(std::string_view& text, std::string_view ends) {
  text = trimmed(text);
  std::string value;
  if (text.starts_with('\'') || text.starts_with('"')) {
    const char quote = text[0];
    for (text.remove_prefix(1); !text.empty() && text[0] != quote; text.remove_prefix(1)) {
      if (text[0] == '\\' && text.size() > 1) text.remove_prefix(1);
      value += text[0];
    }
    text = trimmed(text.substr(text.empty() ? 0 : 1));
    return value;
  }
  value = trimmed(text.substr(0, text.find_first_of(ends)));
  text.remove_prefix(std::min(text.find_first_of(ends), text.size()));
  return value == "?" ? "" : value;
}

/// The next line that is neither blank nor a comment.
inline std::optional<std::string_view> next_arff_line(Lines& lines) {
  while (!lines.text.empty()) {
    if (const std::string_view line = trimmed(lines.take_line()); !line.empty() && line[0] != '%') return line;
  }
  return std::nullopt;
}

inline bool looks_like_arff(Lines lines) {
  return lower_case(next_arff_line(lines).value_or("").substr(0, 9)) == "@relation";
}

struct ArffAttribute {
  std::string name;
  Kind kind = Kind::number;
  std::vector<std::string> values{};  ///< Of a nominal one.
  std::string date_pattern{};
  std::string absent = "0";  ///< What a sparse row leaves out.
};

inline void read_arff_type(std::string_view text, ArffAttribute& attribute, Index line) {
  if (take(text, "{")) {
    attribute.kind = Kind::text;
    do attribute.values.push_back(cleaned(take_arff_value(text, ",}")));
    while (take(text, ","));
    attribute.absent = attribute.values[0];
    return;
  }
  const std::string type = lower_case(take_arff_value(text, " \t[("));
  if (type == "relational") fail("line ", line, ": relational attributes cannot be read");
  attribute.kind = type == "date"                                   ? Kind::date
                   : type == "string"                               ? Kind::text
                   : is_among(type, {"numeric", "real", "integer"}) ? Kind::number
                                                                    : Kind::automatic;
  if (type == "date") attribute.date_pattern = take_arff_value(text, "%");
}

/// Reads up to the data.
inline std::vector<ArffAttribute> read_arff_attributes(Lines& lines) {
  std::vector<ArffAttribute> attributes;
  while (std::optional<std::string_view> line = next_arff_line(lines)) {
    const std::string keyword = lower_case(take_arff_value(*line, " \t"));
    if (keyword == "@data" && !attributes.empty()) return attributes;
    if (keyword == "@relation") continue;
    if (keyword != "@attribute")
      fail("line ", lines.first - 1, ": ", shown(keyword), " stands where @attribute should");
    ArffAttribute& attribute = attributes.emplace_back(ArffAttribute{cleaned(take_arff_value(*line, " \t{"))});
    read_arff_type(trimmed(*line), attribute, lines.first - 1);
  }
  fail("the file has no line that says @data");
}

struct ArffRow {
  std::vector<std::string> cells;
  std::optional<double> weight{};
};

/// The values of a row that gives them all, up to its weight.
inline std::vector<std::string> take_whole_row(std::string_view& text, bool between_blanks) {
  std::vector<std::string> cells;
  do cells.push_back(take_arff_value(text, between_blanks ? ",% \t" : ",%"));
  while ((take(text = trimmed(text), ",") || (between_blanks && !text.empty() && text[0] != '%')) &&
         !trimmed(text).starts_with('{'));
  return cells;
}

inline ArffRow arff_row(std::string_view text, const std::vector<ArffAttribute>& attributes, Index line) {
  ArffRow row;
  std::vector<std::string>& cells = row.cells;
  if (take(text, "{")) {
    for (const ArffAttribute& attribute : attributes) cells.push_back(attribute.absent);
    while (!take(text = trimmed(text), "}")) {
      const double index = plain_number(take_while(text, is_digit)).value_or(-1);
      if (index < 0 || index >= static_cast<double>(cells.size()))
        fail("line ", line, ": a sparse row lacks its end, or has an index that no attribute has");
      cells[static_cast<std::size_t>(index)] = take_arff_value(text, ",}");
      take(text, ",");
    }
    take(text = trimmed(text), ",");
  } else {
    const std::string_view whole = text;
    cells = take_whole_row(text, false);
    // Weka splits at blanks too, but files with commas often have a blank in a value, and no quotes.
    if (cells.size() == 1 && attributes.size() > 1) cells = take_whole_row(text = whole, true);
    if (cells.size() == attributes.size() + 1 && cells.back().empty()) cells.pop_back();
    if (cells.size() != attributes.size())
      fail("line ", line, ": the row has ", cells.size(), " cells, but there are ", attributes.size(), " attributes");
  }
  if (take(text = trimmed(text), "{")) {
    row.weight = plain_number(take_arff_value(text, "}"));
    if (!row.weight || !(*row.weight >= 0) || std::isinf(*row.weight))
      fail("line ", line, ": the row's weight is not a number of at least 0");
  }
  return row;
}

/// As the column's builder takes it.
inline std::string arff_cell(const std::string& cell, const ArffAttribute& attribute, Index line) {
  if (attribute.date_pattern.empty() || cell.empty()) return cell;
  const std::optional<std::string> date = iso_date(cell, attribute.date_pattern);
  if (!date)
    fail("line ", line, ", column ", shown(attribute.name), ": ", shown(cell), " is not a date of the declared form ",
         shown(attribute.date_pattern));
  return *date;
}

/// Its declarations overrule all guesses.
inline Table read_arff(Lines body, const ReadOptions& options) {
  const std::vector<ArffAttribute> attributes = read_arff_attributes(body);
  std::vector<std::string> names;
  names.reserve(attributes.size());
  for (const ArffAttribute& attribute : attributes) names.push_back(attribute.name);
  Table table{.columns = {}, .named = true, .format = "ARFF"};
  name_columns(table, column_names(names, names.size(), false));
  for (std::size_t j = 0; j < names.size(); ++j) {
    table.columns[j].kind = attributes[j].kind;
    if (!attributes[j].values.empty()) table.columns[j].literal = attributes[j].values;
  }
  ReadOptions own = options;
  own.decimal = '.';
  fill_columns(table, own, ',', [&](bool whole, std::vector<ColumnBuilder>& columns, Table& counted) {
    Lines lines = whole ? body : body.head();
    while (const std::optional<std::string_view> line = next_arff_line(lines)) {
      const Index number = lines.first - 1;
      const auto [cells, weight] = arff_row(*line, attributes, number);
      for (std::size_t j = 0; j < cells.size(); ++j) {
        const bool dated = columns[j].column.kind == Kind::date;
        columns[j].add(dated ? arff_cell(cells[j], attributes[j], number) : cells[j], number);
      }
      counted.count_row(number);
      if (!weight && counted.weights.empty()) continue;
      counted.weights.resize(counted.lines.size() - 1, 1);
      counted.weights.push_back(weight.value_or(1));
    }
  });
  return table;
}

}  // namespace table
