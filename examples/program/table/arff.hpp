#pragma once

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
inline std::optional<std::string_view> next_arff_line(RecordReader& lines) {
  for (Cells cells; lines.next(cells);) {
    // The line is split at commas, but its cells still lie side by side.
    const std::string_view line = trimmed({cells.front().data(), cells.back().data() + cells.back().size()});
    if (!line.empty() && !line.starts_with('%')) return line;
  }
  return std::nullopt;
}

inline bool looks_like_arff(const std::string& head) {
  RecordReader lines(head, nullptr, ',', false);
  return lower_case(next_arff_line(lines).value_or("").substr(0, 9)) == "@relation";
}

struct ArffAttribute {
  std::string name;
  bool nominal = false;
  std::string absent = "0";  ///< What a sparse row leaves out.
};

/// Reads up to the data.
inline std::vector<ArffAttribute> read_arff_attributes(RecordReader& lines) {
  std::vector<ArffAttribute> attributes;
  while (std::optional<std::string_view> line = next_arff_line(lines)) {
    const std::string keyword = lower_case(take_arff_value(*line, " \t"));
    if (keyword == "@data" && !attributes.empty()) return attributes;
    if (keyword == "@relation") continue;
    if (keyword != "@attribute") fail("line ", lines.line(), ": ", shown(keyword), " stands where @attribute should");
    ArffAttribute& attribute = attributes.emplace_back(ArffAttribute{cleaned(take_arff_value(*line, " \t{"))});
    *line = trimmed(*line);
    if (lower_case(*line) == "relational") fail("line ", lines.line(), ": relational attributes cannot be read");
    attribute.nominal = take(*line, "{");
    if (attribute.nominal) attribute.absent = take_arff_value(*line, ",}");
  }
  fail("the file has no line that says @data");
}

inline std::vector<std::string> arff_row(std::string_view text, const std::vector<ArffAttribute>& attributes,
                                         Index line) {
  std::vector<std::string> cells;
  if (take(text, "{")) {
    for (const ArffAttribute& attribute : attributes) cells.push_back(attribute.absent);
    while (!(text = trimmed(text)).starts_with('}')) {
      const double index = plain_number(take_while(text, is_digit)).value_or(-1);
      if (index < 0 || index >= static_cast<double>(cells.size()))
        fail("line ", line, ": a sparse row lacks its end, or has an index that no attribute has");
      cells[static_cast<std::size_t>(index)] = take_arff_value(text, ",}");
      take(text, ",");
    }
    return cells;
  }
  do cells.push_back(take_arff_value(text, ",%"));
  while (take(text, ","));
  if (cells.size() == attributes.size() + 1 && cells.back().empty()) cells.pop_back();
  if (cells.size() != attributes.size())
    fail("line ", line, ": the row has ", cells.size(), " cells, but there are ", attributes.size(), " attributes");
  return cells;
}

/// `open(whole)` gives the lines of the file, or of its start.
inline Table read_arff(const std::function<RecordReader(bool)>& open, const ReadOptions& options) {
  RecordReader start = open(true);
  const std::vector<ArffAttribute> attributes = read_arff_attributes(start);
  std::vector<std::string> names;
  names.reserve(attributes.size());
  for (const ArffAttribute& attribute : attributes) names.push_back(attribute.name);
  Table table{.columns = {}, .named = true, .format = "ARFF"};
  name_columns(table, column_names(names, names.size(), false));
  for (std::size_t j = 0; j < names.size(); ++j)
    table.columns[j].kind = attributes[j].nominal ? Kind::text : Kind::automatic;
  ReadOptions own = options;
  own.decimal = '.';
  fill_columns(table, own, ',', [&](bool whole, std::vector<ColumnBuilder>& columns, Table& counted) {
    RecordReader lines = open(whole);
    read_arff_attributes(lines);
    for (; const std::optional<std::string_view> line = next_arff_line(lines); ++counted.rows) {
      for (std::size_t j = 0; const std::string& cell : arff_row(*line, attributes, lines.line()))
        columns[j++].add(cell, lines.line());
    }
  });
  return table;
}

}  // namespace table
