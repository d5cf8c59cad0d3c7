#pragma once

#include "table/header.hpp"

// The block of comments that a file may open with. Its last lines may be the header, as NumPy writes it.
namespace table {

/// How many of the first lines are comments or blank. None are if all are, as then the mark is a part of the data.
inline Index leading_comments(std::string_view head) {
  Index count = 0;
  for (Index lines = 1; !head.empty(); ++lines) {
    std::string_view line = trimmed(take_line(head));
    if (line.empty()) continue;
    if (!take_comment_mark(line)) return count;
    count = lines;
  }
  return 0;
}

/// How many of `count` such lines are left without those that head the table. `below` is the sample that follows them.
inline Index comments_above_table(std::string_view head, Index count, const Sample& below, char separator) {
  const std::size_t width = usual_width(below).first;
  const HeaderFinder finder(below, width);
  const auto heads_table = [&](std::string_view line) {
    take_comment_mark(line);
    const bool prose = line.starts_with(' ');  // Unlike #id,size or #,size.
    const Sample split = sample_records(std::string(line), separator);
    if (split.empty() || below.empty() || (prose && finder.is_heading(below[0]))) return false;
    const SampleRecord& record = split[0];
    const auto is_key = [](const std::string& cell) { return cell.ends_with(':'); };
    const auto is_as_wide = [&](const SampleRecord& row) { return row.cells.size() == record.cells.size(); };
    return std::none_of(record.cells.begin(), record.cells.end(), is_key) &&
           ((finder.fits(record) && (!prose || record.cells.size() >= width)) ||
            (separator != ' ' && record.cells.size() > 1 && std::any_of(below.begin(), below.end(), is_as_wide))) &&
           (!prose || finder.count(record).first >= finder.count(record).second);
  };
  std::vector<std::string_view> lines;
  while (std::ssize(lines) < count) lines.push_back(trimmed(take_line(head)));
  for (; !lines.empty(); lines.pop_back()) {
    const bool has_words = lines.back().find_first_not_of("#%/-=+*_| \t") != std::string_view::npos;
    if (has_words && !heads_table(lines.back())) break;
    if (has_words) count = std::ssize(lines) - 1;
  }
  return count;
}

}  // namespace table
