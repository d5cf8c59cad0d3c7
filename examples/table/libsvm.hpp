#pragma once

#include "table/layout.hpp"
#include "table/table.hpp"

// LIBSVM's format: on each line a label, and then index:value for the inputs that are not zero.
namespace table {

inline std::optional<std::pair<std::size_t, double>> index_and_value(std::string_view word) {
  std::size_t index = 0;
  const auto [colon, error] = std::from_chars(word.data(), word.data() + word.size(), index);
  word.remove_prefix(static_cast<std::size_t>(colon - word.data()));
  const std::optional<double> value =
      error == std::errc{} && word.starts_with(':') ? plain_number(word.substr(1)) : std::nullopt;
  return value && std::isfinite(*value) ? std::optional(std::pair(index, *value)) : std::nullopt;
}

inline bool looks_like_libsvm(const std::string& head) {
  for (const SampleRecord& record : sample_records(head, ' ')) {
    if (record.cells[0].starts_with('#') || (record.cells.size() == 1 && plain_number(record.cells[0]))) continue;
    return record.cells.size() > 1 && plain_number(record.cells[0]) && index_and_value(record.cells[1]) &&
           (record.cells.back().find(':') != std::string::npos ||
            std::count(record.cells.begin(), record.cells.end(), "#") > 0);
  }
  return false;
}

/// Columns are named by their indices, and the last is "label".
inline Table read_libsvm(RecordReader reader, const ReadOptions& options) {
  constexpr std::size_t max_index = 2048;  // The most inputs that auto_ridge takes.
  std::map<std::size_t, std::vector<double>> inputs;
  std::vector<std::pair<Index, double>> labels;
  for (Cells words; reader.next(words);) {
    words.erase(std::find_if(words.begin(), words.end(), [](std::string_view word) { return word.starts_with('#'); }),
                words.end());
    if (words.empty()) continue;
    const std::optional<double> label = plain_number(words[0]);
    if (!label || !std::isfinite(*label))
      fail("line ", reader.line(), ", column 1: the label ", shown(words[0]), " is not a finite number");
    for (std::size_t k = 1; k < words.size(); ++k) {
      const auto entry = index_and_value(words[k]);
      const auto place = [&] { return concat("line ", reader.line(), ", column ", k + 1, ": ", shown(words[k])); };
      if (!entry) fail(place(), " is not an index and a finite value, as in 3:0.5");
      if (entry->first > max_index) fail(place(), " has an index past the limit of ", max_index);
      std::vector<double>& values = inputs[entry->first];
      if (values.size() > labels.size()) fail(place(), " repeats an index");
      check_entries("the table", std::ssize(labels), std::ssize(inputs));
      values.resize(labels.size());
      values.push_back(entry->second);
    }
    labels.emplace_back(reader.line(), *label);
  }

  Table table{.columns = {}, .rows = std::ssize(labels), .named = true, .sparse = true, .format = "LIBSVM"};
  std::vector<std::string> names;
  names.reserve(inputs.size() + 1);
  for (const auto& input : inputs) names.push_back(concat(input.first));
  names.emplace_back("label");
  name_columns(table, names, options);
  auto input = inputs.begin();
  for (Column& column : table.columns) {
    const bool is_label = input == inputs.end();
    std::vector<double> values = is_label ? std::vector<double>() : std::move(input++->second);
    values.resize(labels.size());
    ColumnBuilder builder(column.name, column.kind);
    for (std::size_t i = 0; i < labels.size() && (is_label || column.kind == Kind::text); ++i)
      builder.add(concat(is_label ? labels[i].second : values[i]), labels[i].first);
    column = std::move(builder).finish('.', table.notes);
    if (!is_label && column.kind == Kind::number) column.values = std::move(values);
  }
  return table;
}

}  // namespace table
