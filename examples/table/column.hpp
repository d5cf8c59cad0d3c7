#pragma once

#include <unordered_map>
#include <vector>
#include "table/numbers.hpp"

namespace table {

enum class Kind { automatic, number, text, skipped };

struct Column {
  std::string name;
  Kind kind = Kind::automatic;
  std::vector<double> values{};       ///< Numbers, or indices into `levels`. NaN is a missing value.
  std::vector<std::string> levels{};  ///< At most `max_levels`; further ones share the index after the last.
  std::string unit{};
  Index missing = 0;

  static constexpr std::size_t max_levels = 8192;
};

/// Gathers a column's cells, and the evidence for what they mean.
class ColumnBuilder {
 public:
  ColumnBuilder(std::string name, Kind kind) : column_{std::move(name), kind} {}

  [[nodiscard]] bool saw_legacy_bytes() const { return legacy_; }
  [[nodiscard]] bool proves(char mark) const { return certain_[mark == ','].line > 0; }
  [[nodiscard]] bool has_level(const std::string& text) const { return indices_.contains(text); }

  void add(std::string_view cell, Index line) {
    if (column_.kind == Kind::skipped) return;
    if (column_.kind != Kind::text && column_.unit.empty()) {  // The common case, which sets the speed.
      double value = 0;
      if (quick_number(cell, value)) {
        const bool marked =
            could_part_thousands(cell, '.') || (!proves('.') && cell.find('.') != std::string_view::npos);
        return add_number(value, marked ? '.' : '\0', marked && could_part_thousands(cell, '.'), cell, line);
      }
    }
    const std::string text = cleaned(cell, legacy_);
    if (is_missing(text)) return add_missing();
    const std::optional<Number> number = column_.kind == Kind::text ? std::nullopt : parse_number(text);
    if (number && numbers_ == 0) column_.unit = number->unit;
    if (!number || number->unit != column_.unit) return add_text(text, line);
    if (!std::isfinite(number->value))
      fail(place({line, text}), " is infinite; put a number there, or leave it empty to have it filled in");
    add_number(number->value, number->mark, number->ambiguous, text, line);
  }

  /// Whether it holds numbers but is really text, like "2", "4" and "more", and so must be read again as such.
  [[nodiscard]] bool is_text_with_numbers() const {
    if (column_.kind != Kind::automatic || numbers_ == 0 || word_rows_.empty() || only_none()) return false;
    if (std::ssize(word_rows_) > numbers_) return true;
    if (word_rows_.size() < 5 || 20 * std::ssize(word_rows_) < numbers_) return false;
    std::vector<double> distinct;
    for (const double value : column_.values) {
      if (!std::isnan(value) && std::find(distinct.begin(), distinct.end(), value) == distinct.end())
        distinct.push_back(value);
      if (distinct.size() > 12) return false;
    }
    return true;
  }

  /// `file_mark` is the decimal mark of the other columns or of the user: 0 if unknown, and '?' if they disagree.
  Column finish(char file_mark, std::vector<std::string>& notes) && {
    if (column_.kind == Kind::automatic) column_.kind = numbers_ > 0 || word_rows_.empty() ? Kind::number : Kind::text;
    if (column_.kind != Kind::number) return std::move(column_);
    if (!word_rows_.empty() && !only_none()) {
      fail(place(first_word_), " is not a number", column_.unit.empty() ? "" : " in " + shown(column_.unit),
           " like the rest of the column; correct it, or pass --ignore or --text with the column");
    }
    for (const std::size_t row : word_rows_) column_.values[row] = std::numeric_limits<double>::quiet_NaN();
    column_.missing += std::ssize(word_rows_);
    column_.levels.clear();
    resolve_marks(file_mark, notes);
    if (!column_.unit.empty())
      notes.push_back(concat(
          "column ", shown(column_.name),
          column_.unit == "date" ? " holds dates, read as days" : " is read as numbers in " + shown(column_.unit)));
    return std::move(column_);
  }

 private:
  struct Example {
    Index line = 0;
    std::string text{};
  };

  [[nodiscard]] std::string place(const Example& cell) const {
    return concat("line ", cell.line, ", column ", shown(column_.name), ": ", shown(cell.text));
  }
  /// None is Python's missing value.
  [[nodiscard]] bool only_none() const { return column_.levels.size() == 1 && column_.levels[0] == "None"; }

  void add_missing() {
    column_.values.push_back(std::numeric_limits<double>::quiet_NaN());
    ++column_.missing;
  }

  void add_number(double value, char mark, bool ambiguous, std::string_view text, Index line) {
    if (mark != 0) {
      Example& example = (ambiguous ? ambiguous_ : certain_)[mark == ','];
      if (example.line == 0) example = {line, std::string(text)};
      if (ambiguous) {
        ambiguous_rows_[mark == ','].resize(column_.values.size());
        ambiguous_rows_[mark == ','].push_back(true);
      }
    }
    column_.values.push_back(value);
    ++numbers_;
  }

  void add_text(const std::string& text, Index line) {
    if (word_rows_.empty()) first_word_ = {line, text};
    if (column_.kind != Kind::text) word_rows_.push_back(column_.values.size());
    if (!indices_.contains(text) && column_.levels.size() < Column::max_levels) {
      indices_[text] = column_.levels.size();
      column_.levels.push_back(text);
    }
    const auto found = indices_.find(text);
    column_.values.push_back(static_cast<double>(found != indices_.end() ? found->second : Column::max_levels));
  }

  void resolve_marks(char file_mark, std::vector<std::string>& notes) {
    if (proves('.') && proves(','))
      fail(place(certain_[1]), " has a decimal comma, but ", shown(certain_[0].text), " on line ", certain_[0].line,
           " has a point");
    const char mark = proves('.') ? '.' : proves(',') ? ',' : file_mark;
    for (const bool comma : {true, false}) {
      if (ambiguous_[comma].line == 0 || mark == (comma ? ',' : '.') || (mark == 0 && !comma)) continue;
      if (mark == 0 || mark == '?')
        fail(place(ambiguous_[comma]), " may have a decimal mark or a thousands mark; pass --decimal . or --decimal ,");
      notes.push_back(place(ambiguous_[comma]) + " and its like are read as thousands");
      for (std::size_t row = 0; row < ambiguous_rows_[comma].size(); ++row) {
        if (ambiguous_rows_[comma][row]) column_.values[row] = std::round(1000 * column_.values[row]);
      }
    }
  }

  Column column_;
  Index numbers_ = 0;
  std::vector<std::size_t> word_rows_;
  Example first_word_;
  std::unordered_map<std::string, std::size_t> indices_;
  std::array<Example, 2> certain_;  // These three are for the point, and then the comma.
  std::array<Example, 2> ambiguous_;
  std::array<std::vector<bool>, 2> ambiguous_rows_;
  bool legacy_ = false;
};

}  // namespace table
