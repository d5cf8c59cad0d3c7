#pragma once

#include <set>
#include "table/sample.hpp"

namespace table {

/// A column that is mostly numbers, dates or times.
struct Measured {
  std::size_t place;
  Kind kind;
  bool annotated;  ///< Whether a cell such as 3M is one of its values, and not its name.
};

/// Of the measured columns, how many hold a name in some record, and how many a value.
struct Counts {
  std::size_t names = 0;
  std::size_t values = 0;

  [[nodiscard]] Index lead_of_names() const { return static_cast<Index>(names) - static_cast<Index>(values); }
};

/// Tells headings from data by the columns that are measured further down.
class HeaderFinder {
 public:
  HeaderFinder(const Sample& sample, std::size_t width) : sample_(sample), width_(width) {
    for (std::size_t j = 0; j < width; ++j) {
      Each<Kind, std::size_t> cells;
      std::set<std::string> words;
      bool annotated = false;
      for (std::size_t i = sample.size() / 2; i < sample.size(); ++i) {
        if (sample[i].cells.size() != width || looks_missing(sample[i].cells[j])) continue;
        const Cell cell = read_cell(sample[i].cells[j]);
        for (const Kind kind : measures) cells[kind] += cell.may_be(kind) ? 1U : 0U;
        if (cell.is_word()) words.insert(sample[i].cells[j]);
        annotated = annotated || cell.annotation != Annotation::none;
      }
      const Kind kind = *std::ranges::max_element(measures, [&](Kind a, Kind b) { return cells[a] < cells[b]; });
      if (cells[kind] > words.size()) measured_.push_back({j, kind, annotated});
    }
  }

  [[nodiscard]] const std::vector<Measured>& measured() const { return measured_; }

  /// A header may lack a name for a first column of row names, or have a separator too many or too few at its end.
  [[nodiscard]] bool fits(const SampleRecord& record) const {
    return record.cells.size() == width_ || (record.cells.size() == width_ + 1 && record.cells.back().empty()) ||
           (record.cells.size() + 1 == width_ && width_ > 2 && record.filled() + 1 == width_);
  }

  [[nodiscard]] Counts count(const SampleRecord& record) const {
    Counts counts;
    for (const Measured& column : measured_) {
      counts.names += holds_name(record, column) ? 1U : 0U;
      counts.values += holds_value(record, column) ? 1U : 0U;
    }
    return counts;
  }

  [[nodiscard]] bool is_heading(const SampleRecord& record) const {
    return fits(record) && count(record).lead_of_names() > 0;
  }

  /// Whether a record has a word that is repeated in its column, by a row below with at least so many `values`.
  [[nodiscard]] bool shares_a_word(std::size_t index, std::size_t values) const {
    const std::vector<std::string>& cells = sample_[index].cells;
    for (const SampleRecord& row : std::span(sample_).subspan(index + 1)) {
      for (std::size_t j = 0; row.cells.size() == cells.size() && j < cells.size(); ++j) {
        if (row.cells[j] == cells[j] && !looks_missing(cells[j]) && count(row).values >= values) return true;
      }
    }
    return false;
  }

  /// Whether a record under some headings is one more, though it holds values: a row of heights, or a survey's answers.
  /// It must be alone in leaving the first column empty, or stand out in every column.
  [[nodiscard]] bool is_subheading(std::size_t index, std::size_t header) const {
    constexpr std::size_t least_rows = 5;
    const SampleRecord& record = sample_[index];
    const std::span<const SampleRecord> below = std::span(sample_).subspan(index + 1);
    const auto starts_empty = [](const SampleRecord& row) { return row.cells[0].empty(); };
    if (!fits(record) || below.size() < least_rows || std::ranges::any_of(below, starts_empty)) return false;
    const std::vector<std::string>& names = sample_[header].cells;
    const auto has_a_name = [&](std::size_t j) { return j < names.size() && !names[j].empty(); };
    bool fills_gap = false;
    std::size_t odd = 0;
    for (std::size_t j = 1; j < record.cells.size(); ++j) {
      if (record.cells[j].empty()) continue;
      fills_gap = fills_gap || !has_a_name(j);
      odd += stands_out(record.cells[j], j, below) ? 1U : 0U;
    }
    if (!starts_empty(record))
      return width_ > 2 && odd + 1 == width_ && record.has_only_words() && stands_out(record.cells[0], 0, below);
    return index > header + 1 ? odd > 0 || count(record).values > 0 : odd > 1 || (odd > 0 && fills_gap);
  }

  /// The index of the header in the sample, if there is one.
  [[nodiscard]] std::optional<std::size_t> find(std::optional<bool> told) const {
    if (told == false) return std::nullopt;
    std::optional<std::size_t> best;
    const auto distinct = [&](std::size_t i) {
      std::set<std::string> names(sample_[i].cells.begin(), sample_[i].cells.end());
      return names.size() - names.count("") - names.count(";") - names.count("!");  // Those two open comments.
    };
    bool adjoins = true;  // Whether only headings have followed the best one.
    for (std::size_t i = 0; i < sample_.size(); ++i) {
      const SampleRecord& record = sample_[i];
      if (is_rule(record.cells)) continue;
      if (!fits(record)) {
        adjoins = false;
        if (best && sample_[*best].cells.size() < width_ && count(record).values > 0) best.reset();  // It was a title.
      } else if (is_heading(record)) {
        if (!best || distinct(i) + (adjoins ? 0 : 1) > distinct(*best)) std::tie(best, adjoins) = std::pair(i, true);
      } else if (best && distinct(*best) > 1 && is_subheading(i, *best)) {
        return best;
      } else if (2 * record.filled() > width_ && (best || record.filled() > 2 || record.filled() == width_)) {
        const bool titled = best && 2 * sample_[*best].filled() <= width_ && sample_[*best].cells.back().empty() &&
                            !told;  // What came before was only a padded title.
        return best && !titled ? best : told || names_columns(i) ? std::optional(i) : std::nullopt;
      }
    }
    return best;
  }

 private:
  static bool holds_value(const SampleRecord& record, const Measured& column) {
    if (column.place >= record.cells.size()) return false;
    const Cell cell = read_cell(record.cells[column.place]);
    return cell.may_be(column.kind) && (column.annotated || !cell.may_be_name());
  }

  /// A word that comes again in a row of data is a mark of a missing value.
  [[nodiscard]] bool holds_name(const SampleRecord& record, const Measured& column) const {
    const std::size_t j = column.place;
    if (j >= record.cells.size() || looks_missing(record.cells[j]) || holds_value(record, column)) return false;
    return std::ranges::none_of(sample_, [&](const SampleRecord& other) {
      return other.line > record.line && j < other.cells.size() && other.cells[j] == record.cells[j] &&
             other.cells != record.cells && (other.cells[0] != record.cells[0] || j == 0 || !other.has_only_words());
    });
  }

  /// Whether a cell is a new word in a column that repeats its own, or a number far beyond the column's others.
  static bool stands_out(const std::string& cell, std::size_t j, std::span<const SampleRecord> below) {
    std::set<std::string> words;
    std::set<double> numbers;
    for (const SampleRecord& row : below) {
      if (j >= row.cells.size()) continue;
      words.insert(row.cells[j]);
      if (const std::optional<double> number = read_cell(row.cells[j]).as[Reading::point]) numbers.insert(*number);
    }
    const std::optional<double> own = read_cell(cell).as[Reading::point];
    if (own && numbers.size() < 2) return false;
    if (own) return std::max(*numbers.begin() - *own, *own - *numbers.rbegin()) > *numbers.rbegin() - *numbers.begin();
    return !looks_missing(cell) && !words.contains(cell) && 2 * words.size() <= below.size();
  }

  /// Whether a record's numbers are years or the like: they rise evenly, and are unlike the numbers under them.
  [[nodiscard]] bool is_scale(std::size_t index) const {
    constexpr std::size_t least_rows = 4;
    std::vector<double> scale;
    bool apart = true;
    bool years = true;
    for (const Measured& column : measured_) {
      const std::string& cell = sample_[index].cells[std::min(column.place, sample_[index].cells.size() - 1)];
      const std::optional<double> own = read_cell(cell).as[Reading::point];
      if (!own || (scale.size() > 1 && *own - scale.back() != scale[1] - scale[0])) return false;
      apart = apart && stands_out(cell, column.place, std::span(sample_).subspan(index + 1));
      years = years && *own >= 1800 && *own <= 2200 && *own == std::floor(*own);
      scale.push_back(*own);
    }
    if (scale.size() < 2 || scale[1] == scale[0] || sample_.size() <= index + least_rows) return false;
    return scale.size() > 2 ? apart || years : apart && years;
  }

  /// For a first full record that is not plainly a heading.
  [[nodiscard]] bool names_columns(std::size_t index) const {
    const std::vector<std::string>& cells = sample_[index].cells;
    // In a table of words, a name is a word that its column does not repeat.
    if (measured_.empty()) return !shares_a_word(index, 0);
    std::size_t counting = 0;  // As pandas names columns: 0, 1, 2, ...
    for (std::size_t j = 0; j < cells.size(); ++j)
      counting += cells[j] == concat(j - (cells[0].empty() ? 1 : 0)) ? 1U : 0U;
    if (counting >= 3 && counting + 2 >= cells.size() && counting >= count(sample_[index]).values) return true;
    for (const Measured& column : measured_) {
      if (!holds_name(sample_[index], column)) continue;
      fail("line ", sample_[index].line, ", column ", column.place + 1, ": ", shown(cells[column.place]),
           " is text in a line of numbers, which may be the header or data; pass --header or --no-header, or --skip ",
           sample_[index].line, " if it is neither");
    }
    return is_scale(index);
  }

  const Sample& sample_;
  std::size_t width_;
  std::vector<Measured> measured_;
};

}  // namespace table
