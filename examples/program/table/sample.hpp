#pragma once

#include <map>
#include <ranges>
#include "table/cell.hpp"
#include "table/records.hpp"

// The first records of a file, from which its layout is found.
namespace table {

inline bool take_comment_mark(std::string_view& line) {
  return !take_while(line, [](char c) { return c == '#'; }).empty() || take(line, "%") || take(line, "//");
}

/// Whether some cells are a ruled line, such as ----+----.
template <std::ranges::range Record>
bool is_rule(const Record& cells) {
  const auto is_ruled = [](std::string_view cell) { return cell.find_first_not_of("-=+|:# ") == cell.npos; };
  const auto is_long = [](std::string_view cell) { return cell.size() >= 3; };
  return std::ranges::all_of(cells, is_ruled) && std::ranges::any_of(cells, is_long);
}

struct SampleRecord {
  Index line;
  std::vector<std::string> cells;

  [[nodiscard]] std::size_t filled() const {
    return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
  }
  [[nodiscard]] bool has_only_words() const {
    return std::ranges::all_of(cells, [](const std::string& cell) { return read_cell(cell).may_be_name(); });
  }
};

using Sample = std::vector<SampleRecord>;

/// The first records that are not blank. A fault ends the sample, and is reported when the whole file is read.
inline Sample sample_records(Lines lines, char separator, bool quotes = true) {
  Sample sample;
  RecordReader reader(lines, separator, quotes);
  try {
    for (Cells cells; sample.size() < 200 && reader.next(cells);) {
      SampleRecord record{reader.line(), {}};
      for (const std::string_view cell : cells) record.cells.push_back(cleaned(cell));
      if (record.filled() > 0) sample.push_back(std::move(record));
    }
  } catch (const std::runtime_error&) {
    return sample;
  }
  return sample;
}

/// The commonest number of cells, and the share of the records that have it.
inline std::pair<std::size_t, double> usual_width(const Sample& sample) {
  std::map<std::size_t, double> shares;
  for (const SampleRecord& record : sample) shares[record.cells.size()] += 1 / static_cast<double>(sample.size());
  std::pair<std::size_t, double> best{1, 0};
  for (const auto& entry : shares)
    best = entry.second >= best.second / (best.first == 1 ? 3 : 1) ? std::pair<std::size_t, double>(entry) : best;
  return best;
}

/// Some programs leave empty cells off the end of a row. This gives the rows under a header as many as it has. Between
/// spaces it does not, as no cell there can be empty.
inline Sample with_whole_rows(Sample sample, char separator) {
  if (sample.empty() || separator == ' ') return sample;
  auto body = std::ranges::find_if(
      sample, [](const SampleRecord& record) { return record.cells.size() > 1 && !record.has_only_words(); });
  if (body == sample.end()) body = sample.begin() + 1;
  if (body == sample.begin()) return sample;
  // In a table of words the header may be any of the records before the first number.
  const std::vector<std::string>& header =
      std::max_element(sample.begin(), body, [](const SampleRecord& a, const SampleRecord& b) {
        return a.filled() < b.filled();
      })->cells;
  const auto is_as_wide = [&](const SampleRecord& record) { return record.cells.size() == header.size(); };
  const bool adjoins = &header == &(body - 1)->cells && !header[0].starts_with('#');
  if (header.back().empty() || header.size() < usual_width(sample).first ||
      (!adjoins && std::none_of(body, sample.end(), is_as_wide)))
    return sample;
  for (; body != sample.end(); ++body) {
    if (body->cells.size() > 1 && body->cells.size() < header.size()) body->cells.resize(header.size());
  }
  return sample;
}

}  // namespace table
