#pragma once

#include <map>
#include <set>
#include "table/numbers.hpp"
#include "table/records.hpp"

// Works out from the start of a file how its table is laid out.
namespace table {

struct Layout {
  char separator = ',';
  std::vector<std::string> names{};  ///< Column numbers, from 1, where there is no header.
  Index header_line = 0;             ///< 0 if there is none.
  Index first_line = 1;              ///< Of the data.
  std::vector<std::string> notes{};
};

struct SampleRecord {
  Index line;
  std::vector<std::string> cells;

  [[nodiscard]] std::size_t filled() const {
    return cells.size() - static_cast<std::size_t>(std::count(cells.begin(), cells.end(), ""));
  }
};

using Sample = std::vector<SampleRecord>;

/// The first records that are not blank. A fault ends the sample, and is reported when the whole file is read.
inline Sample sample_records(const std::string& head, char separator) {
  Sample sample;
  RecordReader reader(head, nullptr, separator);
  try {
    bool ignored = false;
    for (Cells cells; sample.size() < 200 && reader.next(cells);) {
      SampleRecord record{reader.line(), {}};
      for (const std::string_view cell : cells) record.cells.push_back(cleaned(cell, ignored));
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

/// The separator that gives the most regular table, and among those the most numbers.
inline char find_separator(const std::string& head) {
  char best = ',';
  double best_score = 0;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const Sample sample = sample_records(head, separator);
    const auto [width, share] = usual_width(sample);
    double numbers = 0;
    double cells = 1e-9;
    for (const SampleRecord& record : sample) {
      for (const std::string& cell : record.cells) numbers += cell.empty() || parse_number(cell) ? 1 : 0;
      cells += static_cast<double>(record.cells.size());
    }
    const double score = width > 1 ? share * (1 + numbers / cells) * (separator == ' ' ? 0.7 : 1) : 0;
    if (score > best_score * 1.05) {
      best = separator;
      best_score = score;
    }
  }
  return best;
}

/// Tells headings from data by the columns that are mostly numbers further down.
class HeaderFinder {
 public:
  HeaderFinder(const Sample& sample, std::size_t width) : sample_(sample), width_(width) {
    for (std::size_t j = 0; j < width; ++j) {
      int balance = 0;
      for (std::size_t i = sample.size() / 2; i < sample.size(); ++i) {
        const std::vector<std::string>& cells = sample[i].cells;
        if (cells.size() == width && !is_missing(cells[j])) balance += parse_number(cells[j]) ? 1 : -1;
      }
      if (balance > 0) numeric_.push_back(j);
    }
  }

  /// A header may lack a name for a first column of row names, or have a separator too many or too few at its end.
  [[nodiscard]] bool fits(const SampleRecord& record) const {
    return record.cells.size() == width_ || (record.cells.size() == width_ + 1 && record.cells.back().empty()) ||
           (record.cells.size() + 1 == width_ && width_ > 2 && record.filled() + 1 == width_);
  }

  /// Of the numeric columns, how many hold a word and how many a number.
  [[nodiscard]] std::pair<std::size_t, std::size_t> count(const SampleRecord& record) const {
    std::pair<std::size_t, std::size_t> counts{};
    for (const std::size_t j : numeric_) {
      if (j < record.cells.size() && !is_missing(record.cells[j]))
        ++(parse_number(record.cells[j]) ? counts.second : counts.first);
    }
    return counts;
  }

  [[nodiscard]] bool is_heading(const SampleRecord& record) const {
    return fits(record) && count(record).first > count(record).second;
  }

  /// The index of the header in the sample, if there is one.
  [[nodiscard]] std::optional<std::size_t> find(std::optional<bool> told) const {
    if (told == false) return std::nullopt;
    std::optional<std::size_t> best;
    const auto distinct = [&](std::size_t i) {
      std::set<std::string> names(sample_[i].cells.begin(), sample_[i].cells.end());
      return names.size() - names.count("");
    };
    for (std::size_t i = 0; i < sample_.size(); ++i) {
      const SampleRecord& record = sample_[i];
      if (is_heading(record)) {
        if (!best || distinct(i) > distinct(*best)) best = i;
      } else if (fits(record) && 2 * record.filled() > width_ &&
                 (best || record.filled() > 2 || record.filled() == width_)) {
        const bool titled =
            best && 2 * sample_[*best].filled() <= width_ && !told;  // What came before was only a padded title.
        return best && !titled ? best : told || names_columns(i) ? std::optional(i) : std::nullopt;
      }
    }
    return best;
  }

 private:
  /// For a first full record that is not plainly a heading.
  [[nodiscard]] bool names_columns(std::size_t index) const {
    const std::vector<std::string>& cells = sample_[index].cells;
    if (numeric_.empty()) {  // In a table of words, a name is a word that its column does not repeat.
      return std::none_of(sample_.begin() + static_cast<std::ptrdiff_t>(index) + 1, sample_.end(),
                          [&](const SampleRecord& other) {
                            return std::mismatch(
                                       cells.begin(), cells.end(), other.cells.begin(), other.cells.end(),
                                       [](const auto& a, const auto& b) {
                                         return a != b || a.empty();
                                       }).first != cells.end() &&
                                   other.cells.size() == cells.size();
                          });
    }
    std::size_t counting = 0;  // As pandas names columns: 0, 1, 2, ...
    for (std::size_t j = 0; j < cells.size(); ++j)
      counting += cells[j] == concat(j - (cells[0].empty() ? 1 : 0)) ? 1U : 0U;
    if (counting >= 3 && counting + 2 >= cells.size() && counting >= count(sample_[index]).second) return true;
    for (const std::size_t j : numeric_) {
      if (j >= cells.size() || is_missing(cells[j]) || parse_number(cells[j])) continue;
      fail("line ", sample_[index].line, ", column ", j + 1, ": ", shown(cells[j]),
           " is text in a line of numbers, which may be the header or data; pass --header or --no-header");
    }
    return false;
  }

  const Sample& sample_;
  std::size_t width_;
  std::vector<std::size_t> numeric_;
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

/// `separator` is 0 to find it, and `has_header` empty likewise.
inline Layout find_layout(const std::string& head, char separator, std::optional<bool> has_header) {
  const std::string opening = lower_case(head.substr(head.starts_with('"') ? 1 : 0, 5));
  const bool declared = opening.size() == 5 && opening.starts_with("sep=");
  Layout layout{.separator = separator != 0 ? separator : declared ? opening[4] : find_separator(head)};
  Sample sample = sample_records(head, layout.separator);
  if (declared && !sample.empty()) sample.erase(sample.begin());
  const std::size_t width = usual_width(sample).first;
  if (layout.separator == ' ' && !sample.empty() && sample[0].cells[0] == "#" && sample[0].cells.size() == width + 1)
    sample[0].cells.erase(sample[0].cells.begin());
  const HeaderFinder finder(sample, width);
  const std::optional<std::size_t> header = finder.find(has_header);

  std::size_t first = header ? *header + 1 : 0;
  const auto is_preamble = [&](const SampleRecord& record) {
    if (header) return finder.is_heading(record) && finder.count(record).second == 0;
    return !parse_number(record.cells[0]) && (record.cells.size() != width || (record.filled() == 1 && width > 2)) &&
           finder.count(record).second == 0;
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
