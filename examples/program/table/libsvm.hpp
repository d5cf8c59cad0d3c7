#pragma once

#include <map>
#include "table/fill_columns.hpp"
#include "table/sample.hpp"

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

inline void drop_comment(Cells& words) {
  const auto start =
      std::ranges::find_if(words, [](std::string_view word) { return word.find('#') != std::string_view::npos; });
  if (start == words.end()) return;
  *start = start->substr(0, start->find('#'));
  words.erase(start->empty() ? start : start + 1, words.end());
}

inline bool is_libsvm_entry(std::string_view word) { return index_and_value(word) || word.starts_with("qid:"); }

/// Rows with no label count only where they are `expected`, as 12:30 is more often a time.
inline bool looks_like_libsvm(Lines head, bool expected) {
  RecordReader reader(head, ' ', false);
  for (Cells words; reader.next(words);) {
    drop_comment(words);
    const bool labelled = !words.empty() && plain_number(words[0]);
    if (words.size() == (labelled ? 1U : 0U)) continue;
    return (labelled || expected) && is_libsvm_entry(words[labelled ? 1 : 0]) &&
           words.back().find(':') != std::string_view::npos;
  }
  return false;
}

/// There is a column for each index that occurs, named by it, and the last is "label".
inline Table read_libsvm(Lines lines, const ReadOptions& options) {
  RecordReader reader(lines, ' ', false);
  constexpr std::size_t max_index = std::numeric_limits<std::uint32_t>::max();
  bool has_queries = false;
  std::map<std::size_t, std::vector<double>> inputs;
  std::vector<std::pair<Index, std::string>> labels;  // With their lines.
  std::vector<Index> blank_lines;
  for (Cells words; reader.next(words);) {
    if (words.empty()) blank_lines.push_back(reader.line());
    drop_comment(words);
    if (words.empty()) continue;
    const bool labelled = !options.likely_sparse || !is_libsvm_entry(words[0]);
    // Without a label, a row of zeros leaves nothing on its line.
    for (const Index line : std::exchange(blank_lines, {})) {
      if (!labelled) labels.emplace_back(line, "");
    }
    if (labelled && !std::isfinite(plain_number(words[0]).value_or(no_value)))
      fail("line ", reader.line(), ", column 1: the label ", shown(words[0]), " is not a finite number");
    for (std::size_t k = labelled ? 1 : 0; k < words.size(); ++k) {
      if (words[k].starts_with("qid:")) {
        has_queries = true;
        continue;
      }
      const auto entry = index_and_value(words[k]);
      const auto place = [&] { return concat("line ", reader.line(), ", column ", k + 1, ": ", shown(words[k])); };
      if (!entry) fail(place(), " is not an index and a finite value, as in 3:0.5");
      if (entry->first > max_index) fail(place(), " has an index past the limit of ", max_index);
      std::vector<double>& values = inputs[entry->first];
      if (inputs.size() >= max_columns) fail(place(), " is past the limit of ", max_columns - 1, " different indices");
      if (values.size() > labels.size()) fail(place(), " repeats an index");
      check_entries("the table", std::ssize(labels), std::ssize(inputs));
      values.resize(labels.size());
      values.push_back(entry->second);
    }
    labels.emplace_back(reader.line(), labelled ? words[0] : "");
  }

  Table table{.columns = {}, .named = true, .sparse = true, .format = "LIBSVM"};
  if (has_queries) table.notes.emplace_back("the query ids are skipped");
  std::vector<std::string> names;
  names.reserve(inputs.size() + 1);
  for (auto& [index, values] : inputs) {
    names.push_back(concat(index));
    values.resize(labels.size());
  }
  names.emplace_back("label");
  name_columns(table, names);
  table.columns.back().kind = Kind::number;
  ReadOptions own = options;
  own.decimal = '.';
  fill_columns(table, own, ' ', [&](bool whole, std::vector<ColumnBuilder>& columns, Table& counted) {
    const std::size_t rows = whole ? labels.size() : std::min<std::size_t>(labels.size(), 1);
    for (std::size_t j = 0; const auto& input : inputs) {
      for (std::size_t i = 0; i < rows; ++i) columns[j].add(input.second[i], labels[i].first);
      ++j;
    }
    for (std::size_t i = 0; i < rows; ++i) {
      columns.back().add(labels[i].second, labels[i].first);
      counted.count_row(labels[i].first);
    }
  });
  return table;
}

}  // namespace table
