#pragma once

#include <map>
#include <unordered_map>
#include "table/cell.hpp"

namespace table {

/// So many different words are evidence enough of what a column holds.
inline constexpr std::size_t max_words = 8192;

/// How many cells of some sort there are, and the first of them.
struct Sighting {
  Index count = 0;
  Index line = 0;
  std::string text{};

  void add(std::string_view cell, Index at) {
    if (count++ == 0) *this = {1, at, std::string(cell)};
  }
  void merge(const Sighting& other) {
    const Index total = count + other.count;
    if (other.count > 0 && (count == 0 || other.line < line)) *this = other;
    count = total;
  }
  explicit operator bool() const { return count > 0; }
};

/// The evidence of a column's cells for what they mean. It does not depend on how they were read.
struct Tally {
  static constexpr std::size_t few = 12;  ///< So many different numbers could as well be categories.

  std::unordered_map<std::string, Sighting> words;                 ///< Cells that have no reading.
  Sighting further_words;                                          ///< Past `max_words` different ones.
  Each<Kind, Index> cells;                                         ///< That may be of each kind.
  Each<Kind, Sighting> strangers;                                  ///< That have a reading, but none of this kind.
  Each<Kind, Sighting> ambiguous;                                  ///< Whose readings of this kind differ.
  Each<Reading, Sighting> misfits;                                 ///< That are of its kind, but cannot be read so.
  Each<Reading, std::optional<std::pair<double, double>>> ranges;  ///< Of the dates.
  std::map<std::string, Sighting> units;                           ///< Of the numbers that have one.
  Each<Annotation, Sighting> annotated;
  Sighting bare;                 ///< Numbers without one. Zero needs none, and is not counted.
  std::vector<double> distinct;  ///< The first values, up to one more than `few`.

  Sighting padded;               ///< Digits after a leading zero.
  bool only_digits = true;       ///< Whether no number has a sign, a mark or a unit.
  double largest_digits = 0;     ///< Of the numbers that have none of those.
  double largest_ambiguous = 0;  ///< With its mark taken as decimal.

  [[nodiscard]] bool fits(Reading reading) const { return !misfits[reading]; }

  /// The common case, which sets the speed: a cell that `quick_number` reads with this decimal mark.
  void add_plain(std::string_view text, double value, char mark, Index line) {
    ++cells[Kind::number];
    if (value != 0) bare.add(text, line);
    add_distinct(value);
    Sighting& other_mark = misfits[mark == '.' ? Reading::comma : Reading::point];
    if (other_mark || add_digits(text, value, line) || text.find(mark) == std::string_view::npos) return;
    if (!could_part_thousands(text, mark)) return other_mark.add(text, line);
    ambiguous[Kind::number].add(text, line);
    largest_ambiguous = std::max(largest_ambiguous, std::abs(value));
  }

  /// Returns false if the text is not a word that it has seen before.
  bool add_known_word(const std::string& text) {
    const auto found = words.find(text);
    if (found != words.end()) ++found->second.count;
    return found != words.end();
  }

  void add(const std::string& text, const Cell& cell, Index line) {
    if (cell.is_word()) return (words.size() < max_words ? words[text] : further_words).add(text, line);
    std::optional<double> value;
    for (const Kind kind : measures) {
      if (cell.may_be(kind)) {
        value = add_readings(kind, text, cell, line);
      } else {
        strangers[kind].add(text, line);
      }
    }
    add_distinct(*value);
    if (!cell.may_be(Kind::number)) return;
    add_digits(text, *value, line);
    if (cell.annotation != Annotation::none) annotated[cell.annotation].add(text, line);
    if (!cell.unit.empty()) units[units.size() < max_words ? cell.unit : units.rbegin()->first].add(text, line);
    if (cell.unit.empty() && *value != 0) bare.add(text, line);
  }

 private:
  void add_distinct(double value) {
    if (distinct.size() <= few && std::ranges::find(distinct, value) == distinct.end()) distinct.push_back(value);
  }

  bool add_digits(std::string_view text, double value, Index line) {
    if (!all_digits(text)) return only_digits = false;
    if (text.size() > 1 && text[0] == '0') padded.add(text, line);
    largest_digits = std::max(largest_digits, value);
    return true;
  }

  /// Returns the likeliest value.
  double add_readings(Kind kind, const std::string& text, const Cell& cell, Index line) {
    ++cells[kind];
    std::optional<double> first;
    for (const Reading reading : readings_of(kind)) {
      if (!cell.as[reading]) {
        misfits[reading].add(text, line);
        continue;
      }
      const double value = *cell.as[reading];
      if (!first) first = value;
      if (value != *first) ambiguous[kind].add(text, line);
      if (value != *first && kind == Kind::number)
        largest_ambiguous = std::max(largest_ambiguous, std::min(std::abs(value), std::abs(*first)));
      const auto [least, most] = ranges[reading].value_or(std::pair(value, value));
      ranges[reading] = {std::min(least, value), std::max(most, value)};
    }
    return *first;
  }
};

}  // namespace table
