#pragma once

#include "table/sample.hpp"

namespace table {

/// 1 for a cell that is one value, and less for one that another separator seems to split.
inline double wholeness(const std::string& cell, char separator) {
  const auto has = [&](char c) { return c != separator && cell.find(c) != std::string::npos; };
  if (has('\t') || has(';') || has('|')) return 0;
  if ((!has(',') && !has(' ')) || !read_cell(cell).is_word()) return 1;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const char before = i > 0 ? cell[i - 1] : ' ';
    const char after = i + 1 < cell.size() ? cell[i + 1] : '\0';
    // In prose a comma has a space after it.
    if ((cell[i] == ',' && has(',') && after != ' ') ||
        (cell[i] == ' ' && has(' ') && (is_digit(before) || is_digit(after))))
      return 0.5;
  }
  return 1;
}

/// How well a separator explains the start of a file: its records should be equally wide from the header on, and their
/// cells whole.
inline double layout_score(Lines head, char separator, bool quotes) {
  Sample sample = sample_records(head, separator, quotes);
  std::erase_if(sample, [](const SampleRecord& record) {
    return record.cells[0] == "#" || record.cells[0].starts_with("# ") || is_rule(record.cells);
  });
  sample = with_whole_rows(std::move(sample), separator);
  const auto [width, regular] = usual_width(sample);
  if (sample.empty() || (width == 1 && separator != ',')) return 0;  // The comma stands for a single column too.
  double whole = 0;
  double cells = 0;
  for (const SampleRecord& record : sample) {
    for (const std::string& cell : record.cells) whole += wholeness(cell, separator);
    cells += static_cast<double>(record.cells.size());
  }
  const double likelihood = width == 1 ? 0.3 : separator == ' ' ? 0.8 : 1;
  const bool splits_first = width == 1 || sample[0].cells.size() > 1;
  return likelihood * regular * std::pow(whole / cells, 2) * (splits_first ? 1 : separator == ' ' ? 0.35 : 0.7);
}

inline char find_separator(Lines head, bool quotes) {
  char best = ',';
  double best_score = 0;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const double score = layout_score(head, separator, quotes);
    if (score > best_score * 1.05) std::tie(best, best_score) = std::pair(separator, score);
  }
  return best;
}

}  // namespace table
