#pragma once

#include "table/header.hpp"
#include "table/separator.hpp"
#include "table/table.hpp"

// Works out from the start of a file how its table is laid out.
namespace table {

struct Layout {
  char separator = ',';
  std::vector<std::string> names{};  ///< Column numbers, from 1, where there is no header.
  Index header_line = 0;             ///< 0 if there is none.
  Index first_line = 1;              ///< Of the data.
  std::vector<std::string> notes{};
};

inline std::vector<std::string> column_names(std::vector<std::string> names, std::size_t width, bool last_is_empty) {
  if (!names.empty() && names[0].starts_with("# ")) names[0].erase(0, 2);
  if (names.size() > width && names[0] == "#") names.erase(names.begin());
  if (names.size() + 1 == width && !last_is_empty) names.insert(names.begin(), "");
  names.resize(width);
  std::map<std::string, int> seen;
  for (std::size_t j = 0; j < width; ++j) {
    if (names[j].empty()) names[j] = concat(j + 1);
    if (const int times = ++seen[names[j]]; times > 1) names[j] += concat(" (", times, ")");
  }
  return names;
}

inline Layout find_layout(const std::string& head, const ReadOptions& options) {
  const char separator = options.separator;
  const bool quotes = options.quotes.value_or(true);
  const std::string opening = lower_case(head.substr(head.starts_with('"') ? 1 : 0, 5));
  const bool declared = opening.size() == 5 && opening.starts_with("sep=");
  Layout layout{.separator = separator != 0 ? separator : declared ? opening[4] : find_separator(head, quotes)};
  Sample sample = sample_records(head, layout.separator, quotes);
  if (declared && !sample.empty()) sample.erase(sample.begin());
  sample = with_whole_rows(std::move(sample), layout.separator);
  const std::size_t width = usual_width(sample).first;
  if (layout.separator == ' ' && !sample.empty() && sample[0].cells[0] == "#" && sample[0].cells.size() == width + 1)
    sample[0].cells.erase(sample[0].cells.begin());
  const HeaderFinder finder(sample, width);
  const std::optional<std::size_t> header = finder.find(options.has_header);
  if (!options.has_header.has_value() && header && !finder.is_heading(sample[*header]) &&
      !sample[*header].has_only_words())
    layout.notes.push_back(concat(
        "warning: line ", sample[*header].line,
        " is taken for the header, though it holds numbers; --header confirms that, and --no-header reads it as data"));

  std::size_t first = header ? *header + 1 : 0;
  const auto is_preamble = [&](const SampleRecord& record) {
    if (header) return finder.is_heading(record) && finder.count(record).second == 0;
    return read_cell(record.cells[0]).is_word() &&
           (record.cells.size() != width || (record.filled() == 1 && width > 2)) && finder.count(record).second == 0;
  };
  while (first < sample.size() && is_preamble(sample[first])) ++first;
  if (!header && first > 0 && width == 2 && layout.separator == ',' && separator == 0) {
    fail("line ", sample[0].line,
         " has one cell and the next have two: the comma may be a decimal mark; pass --separator");
  }
  for (std::size_t i = 0; i < first; ++i) {
    if (i != header)
      layout.notes.push_back(
          concat("line ", sample[i].line, " is skipped as a title or a second heading: ", shown(sample[i].cells[0])));
  }
  if (!options.has_header.has_value() && !header && first < sample.size())
    layout.notes.push_back(
        concat("line ", sample[first].line, " is read as data; if it names the columns, pass --header"));
  layout.header_line = header ? sample[*header].line : 0;
  layout.first_line = first < sample.size() ? sample[first].line
                      : first > 0           ? sample[first - 1].line + 1
                      : declared            ? 2
                                            : 1;
  const bool last_is_empty = std::all_of(sample.begin() + static_cast<std::ptrdiff_t>(first), sample.end(),
                                         [](const SampleRecord& r) { return r.cells.back().empty(); });
  layout.names = column_names(header ? sample[*header].cells : std::vector<std::string>{}, width, last_is_empty);
  return layout;
}

}  // namespace table
