#pragma once

#include <map>
#include "table/column.hpp"

// The values of a column of text.
namespace table {

/// How often each level occurs in some rows, and last how many have one of the further ones.
inline std::vector<Index> level_counts(const Column& column, const std::vector<std::size_t>* rows = nullptr) {
  std::vector<Index> counts(column.levels.size() + 1);
  for (std::size_t i = 0; i < (rows != nullptr ? rows->size() : column.values.size()); ++i) {
    const double value = column.values[rows != nullptr ? (*rows)[i] : i];
    if (!std::isnan(value)) ++counts[static_cast<std::size_t>(value)];
  }
  return counts;
}

/// Those of the usual marks of a missing value that are values here, as - is beside +, or NA beside EU: they are about
/// as common as the column's few other words.
inline std::vector<std::string> literal_marks(const Column& column) {
  constexpr std::size_t few = 64;
  const std::vector<Index> counts = level_counts(column);
  Index usual = std::ssize(column.values) / 10;
  std::size_t others = 0;
  bool words = false;
  for (std::size_t k = 0; k < column.levels.size(); ++k) {
    if (is_missing(column.levels[k])) continue;
    ++others;
    words = words || !plain_number(column.levels[k]);
    if (counts[k] > 1) usual = std::min(usual, counts[k]);
  }
  std::vector<std::string> literal;
  for (std::size_t k = 0; words && others <= few && k < column.levels.size(); ++k) {
    const std::string& level = column.levels[k];
    if (is_missing(level) && !is_always_missing(level) && level != "?" &&
        (others == 1 || (counts[k] > 1 && 2 * counts[k] >= usual)))
      literal.push_back(level);
  }
  return literal;
}

/// Turns the levels that stand for a missing value into one.
inline void drop_missing_levels(Column& column, const MissingMarks& told, std::vector<std::string>& notes) {
  const std::vector<std::string> literal = column.literal ? *column.literal : literal_marks(column);
  std::vector<std::string> kept;
  std::vector<double> places;
  for (const std::string& level : column.levels) {
    const bool mark = is_missing(level) && !contains(told.present, level);
    const bool gone = mark && !contains(literal, level);
    if (mark && !column.literal && !is_always_missing(level)) {
      notes.push_back(concat("in column ", shown(column.name), ", ", shown(level),
                             gone ? " is read as missing; if it is a value, pass it to --not-missing"
                                  : " is read as a value; if it means missing, pass it to --missing"));
    }
    places.push_back(gone ? no_value : static_cast<double>(kept.size()));
    if (!gone) kept.push_back(level);
  }
  places.push_back(static_cast<double>(kept.size()));
  for (double& value : column.values) value = std::isnan(value) ? value : places[static_cast<std::size_t>(value)];
  column.levels = std::move(kept);
}

inline void note_similar_levels(const Column& column, std::vector<std::string>& notes) {
  std::map<std::string, std::string> seen;
  for (Index left = 3; const std::string& level : column.levels) {
    const std::string key = lower_case(level.substr(0, level.find_last_not_of('.') + 1));
    if (const auto [other, fresh] = seen.emplace(key, level); !fresh && left-- > 0) {
      notes.push_back(concat("warning: column ", shown(column.name), " has both ", shown(other->second), " and ",
                             shown(level), ", which count as different values"));
    }
  }
}

/// One spelling for a whole number: +1 and 1.0 give 1. With `unpadded`, so does 01. Other texts stay as they are.
inline std::string whole_number_spelling(std::string_view text, bool unpadded) {
  std::string_view rest = text;
  const bool negative = !take(rest, "+") && take(rest, "-");
  std::string_view digits = take_while(rest, is_digit);
  if (take(rest, ".")) take_while(rest, [](char c) { return c == '0'; });
  if (digits.empty() || (!unpadded && digits.size() > 1 && digits[0] == '0')) return std::string(text);
  if (!rest.empty()) {  // NumPy writes 1 as 1.000e+00.
    const double number = text.find('.') == 1U + (is_digit(text[0]) ? 0 : 1) ? plain_number(text).value_or(0.5) : 0.5;
    return std::abs(number) < 1e15 && number == std::floor(number) ? concat(static_cast<Index>(number))
                                                                   : std::string(text);
  }
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  return concat(negative && digits != "0" ? "-" : "", digits);
}

/// Finds texts among some levels. Unless it must be `exact`, a text may be the only level that it is another spelling
/// of, as True is of TRUE, 4.0 of 4, and 2139 of 02139.
class LevelFinder {
 public:
  LevelFinder(const std::vector<std::string>& levels, bool exact) : places_(exact ? 2 : 4) {
    for (std::size_t rule = 0; rule < places_.size(); ++rule) {
      for (std::size_t k = 0; k < levels.size(); ++k) {
        const auto [place, fresh] = places_[rule].try_emplace(spelled(levels[k], rule), k);
        if (!fresh) place->second.reset();
      }
    }
  }

  [[nodiscard]] std::optional<std::size_t> find(const std::string& text) const {
    for (std::size_t rule = 0; rule < places_.size(); ++rule) {
      const auto place = places_[rule].find(spelled(text, rule));
      if (place != places_[rule].end() && place->second) return place->second;
    }
    return std::nullopt;
  }

 private:
  /// Each rule is looser than the one before. Models of release 1.2.0 and earlier hold levels that are not normalised.
  static std::string spelled(const std::string& text, std::size_t rule) {
    return rule == 0 ? text : rule == 1 ? cleaned(text) : lower_case(whole_number_spelling(cleaned(text), rule == 3));
  }

  // By each rule's spelling. One that several levels share has no place.
  std::vector<std::unordered_map<std::string, std::optional<std::size_t>>> places_;
};

}  // namespace table
