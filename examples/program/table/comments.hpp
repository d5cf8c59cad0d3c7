#pragma once

#include "table/header.hpp"

// The block of comments that a file may open with. Its last lines may be the header, as NumPy writes it.
namespace table {

/// The number of the last of the comments that some lines open with. It is 0 if they are all comments, as then the mark
/// is a part of the data.
inline Index leading_comments(Lines head) {
  for (Index last = 0; !head.text.empty();) {
    std::string_view line = trimmed(head.take_line());
    if (line.empty()) continue;
    if (!take_comment_mark(line)) return last;
    last = head.first - 1;
  }
  return 0;
}

/// The same without those that head the table, given that `last` one. `below` is the sample that follows them.
inline Index comments_above_table(Lines head, Index last, const Sample& below, char separator) {
  const std::size_t width = usual_width(below).first;
  const HeaderFinder finder(below, width);
  const auto heads_table = [&](std::string_view line) {
    take_comment_mark(line);
    const bool prose = line.starts_with(' ');  // Unlike #id,size or #,size.
    const Sample split = sample_records({line}, separator);
    if (split.empty() || below.empty() || (prose && finder.is_heading(below[0]))) return false;
    const SampleRecord& record = split[0];
    const auto is_key = [](const std::string& cell) { return cell.ends_with(':'); };
    const auto is_as_wide = [&](const SampleRecord& row) { return row.cells.size() == record.cells.size(); };
    return std::ranges::none_of(record.cells, is_key) &&
           ((finder.fits(record) && (!prose || record.cells.size() >= width)) ||
            (separator != ' ' && record.cells.size() > 1 && std::ranges::any_of(below, is_as_wide))) &&
           (!prose || finder.count(record).lead_of_names() >= 0);
  };
  std::vector<std::string_view> lines;
  const Index first = head.first;
  while (head.first <= last) lines.push_back(trimmed(head.take_line()));
  for (; !lines.empty(); lines.pop_back()) {
    const bool has_words = lines.back().find_first_not_of("#%/-=+*_| \t") != std::string_view::npos;
    if (has_words && !heads_table(lines.back())) break;
    if (has_words) last = first + std::ssize(lines) - 2;
  }
  return last;
}

}  // namespace table
