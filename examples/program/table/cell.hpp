#pragma once

#include <span>
#include "table/annotations.hpp"
#include "table/dates.hpp"

// All that one cell could mean. Only its whole column can tell which of them it does.
namespace table {

// Model files hold the numbers of both these.
enum class Kind { automatic, number, text, skipped, date, time };
enum class Reading { point, comma, day_first, month_first, year_first, clock, duration };

inline constexpr std::array readings{Reading::point,      Reading::comma, Reading::day_first, Reading::month_first,
                                     Reading::year_first, Reading::clock, Reading::duration};

/// The kinds whose values are numbers. Where several fit a column equally well, the first is taken.
inline constexpr std::array measures{Kind::date, Kind::time, Kind::number};

inline bool is_measure(Kind kind) { return std::ranges::find(measures, kind) != measures.end(); }

/// The likeliest comes first.
inline std::span<const Reading> readings_of(Kind kind) {
  const std::span<const Reading> all(readings);
  return kind == Kind::number ? all.first(2) : kind == Kind::date ? all.subspan(2, 3) : all.last(2);
}

/// An array with one value for each kind, reading or annotation.
template <class Key, class Value>
requires std::is_enum_v<Key>
struct Each {
  std::array<Value, readings.size()> values{};

  Value& operator[](Key key) { return values[static_cast<std::size_t>(key)]; }
  const Value& operator[](Key key) const { return values[static_cast<std::size_t>(key)]; }
};

struct Cell {
  Each<Reading, std::optional<double>> as{};
  std::string unit{};
  Annotation annotation = Annotation::none;  ///< Of a number. Such a cell may as well be a name, as 3M is.

  [[nodiscard]] bool may_be(Kind kind) const {
    const std::span<const Reading> own = readings_of(kind);
    return std::ranges::any_of(own, [&](Reading reading) { return as[reading].has_value(); });
  }
  [[nodiscard]] bool is_word() const {
    return std::ranges::none_of(measures, [&](Kind kind) { return may_be(kind); });
  }
  [[nodiscard]] bool may_be_name() const { return is_word() || annotation != Annotation::none; }
};

/// Of a cleaned text. An infinite number is a word, as INF or 4821e937 may well be a code.
inline Cell read_cell(const std::string& text) {
  constexpr std::size_t longest = 400;
  Cell cell;
  if (text.size() > longest || text.find_first_of("0123456789-") == std::string::npos) return cell;
  std::string digits = text;
  const Annotation outer = take_outer_annotation(digits);
  cell.unit = take_unit(digits);
  digits = with_sign_first(std::move(digits));
  const Annotation inner = spell_exponent(digits);
  for (const Reading reading : readings_of(Kind::number)) {
    const std::optional<double> value = number_with_mark(digits, reading == Reading::point ? '.' : ',');
    if (value && std::isfinite(*value)) cell.as[reading] = value;
  }
  if (cell.may_be(Kind::number)) cell.annotation = inner != Annotation::none ? inner : outer;
  if (cell.may_be(Kind::number) && !(text.size() == 8 && all_digits(text)) &&
      (cell.unit.empty() || !is_letter(cell.unit[0])))
    return cell;
  const std::string lower = lower_case(text);
  const Days days = read_date_and_time(lower);
  const Minutes minutes = read_time(lower);
  cell.as[Reading::day_first] = days.day_first;
  cell.as[Reading::month_first] = days.month_first;
  cell.as[Reading::year_first] = days.year_first;
  cell.as[Reading::clock] = minutes.clock;
  cell.as[Reading::duration] = minutes.duration;
  return cell;
}

/// What programs write for a missing value, and nobody for anything else.
inline bool is_always_missing(std::string_view clean) {
  return clean.size() <= 7 && is_among(lower_case(clean), {"", "nan", "-nan", "nat", "null", "\\n", "<na>", "#n/a",
                                                           "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"});
}

/// The usual marks of a missing value. In a column of text, those that are not always missing may be values.
inline bool is_missing(std::string_view clean) {
  return is_always_missing(clean) ||
         (clean.size() <= 4 && is_among(lower_case(clean), {"na", "n/a", "n.a.", "?", "-", "--", "."}));
}

/// Whether a word among numbers plainly stands for a missing one, even if it is there only once.
inline bool looks_missing(const std::string& clean) {
  const bool flagged = clean.starts_with(": ") && is_flag_letters(clean.substr(2));  // As Eurostat writes a gap.
  return flagged || is_missing(clean) || clean.find_first_not_of("*.-_?#/:") == std::string::npos ||
         is_among(lower_case(clean), {"—", "–", "…", "none", "nil", "unknown", "missing", "n.d.", "n/d", "k.a.",
                                      "no data", "not available"});
}

}  // namespace table
