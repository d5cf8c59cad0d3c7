#pragma once

#include <chrono>
#include <fast_float/fast_float.h>
#include <optional>
#include "table/text.hpp"

// Numbers as people write them.
namespace table {

struct Number {
  double value = 0;
  char mark = 0;           ///< The decimal mark that the cell shows or implies, if any.
  bool ambiguous = false;  ///< Like 1,234 or 1.234: `value` takes the mark as decimal, but it may part thousands.
  std::string unit{};
};

inline bool is_missing(std::string_view clean) {
  constexpr std::array<std::string_view, 19> tokens{"",        "na",    "n/a",   "n.a.",   "nan", "-nan", "null",
                                                    "?",       "-",     "--",    ".",      "\\n", "#n/a", "#div/0!",
                                                    "#value!", "#ref!", "#num!", "#name?", "<na>"};
  return clean.size() <= 7 && std::find(tokens.begin(), tokens.end(), lower_case(clean)) != tokens.end();
}

/// C's syntax, in any locale. Too large a number is infinite.
inline std::optional<double> plain_number(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || error == std::errc::invalid_argument || std::isnan(value))
    return std::nullopt;
  return value;
}

/// A plain finite number that fills the cell.
inline bool quick_number(std::string_view text, double& value) {
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() && std::isfinite(value);
}

inline bool could_part_thousands(std::string_view text, char mark) {
  if (text.size() < 5 || text[text.size() - 4] != mark) return false;
  if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
  return text.size() >= 5 && text.size() <= 7 && text[0] != '0' &&
         std::count_if(text.begin(), text.end(), is_digit) == std::ssize(text) - 1;
}

/// With `mark` as the decimal mark, and any other mark, a space or an apostrophe only between groups of digits.
inline std::optional<double> number_with_mark(std::string_view text, char mark) {
  const std::size_t point = std::min(text.find_first_of(std::string{mark, 'e', 'E'}), text.size());
  std::string digits;
  std::size_t run = 0;
  bool grouped = false;
  for (const char c : text.substr(0, point)) {
    if (c == '.' || c == ',' || c == ' ' || c == '\'') {
      // Groups of two are Indian: 12,34,567.
      if (run == 0 || run > 3 || (grouped && run == 1) || (!grouped && digits[digits.size() - run] == '0'))
        return std::nullopt;
      grouped = true;
      run = 0;
    } else {
      digits += c;
      run += is_digit(c) ? 1U : 0U;
    }
  }
  if (grouped && run != 3) return std::nullopt;
  for (const char c : text.substr(point)) digits += c == mark ? '.' : c == '.' ? '?' : c;
  return plain_number(digits);
}

/// Days since 1970 of YYYY-MM-DD, with a time of day or without. Other orders are ambiguous, and stay text.
inline std::optional<double> iso_date(std::string_view text) {
  constexpr std::string_view shape = "0000-00-00T00:00:00";
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (text.size() != 10 && text.size() != 16 && text.size() < 19) return std::nullopt;
  for (std::size_t i = 0; i < std::min(text.size(), shape.size()); ++i) {
    if (shape[i] == '0' ? !is_digit(text[i]) : text[i] != shape[i] && (i != 10 || text[i] != ' ')) return std::nullopt;
  }
  const auto field = [&](std::size_t at, std::size_t length) {
    return at < text.size() ? plain_number(text.substr(at, length)).value_or(-1) : 0;
  };
  const std::chrono::year_month_day date =
      std::chrono::year(static_cast<int>(field(0, 4))) / static_cast<int>(field(5, 2)) / static_cast<int>(field(8, 2));
  const double seconds = field(17, text.size());
  if (!date.ok() || seconds < 0 || seconds > 61) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) +
         (field(11, 2) + (field(14, 2) + seconds / 60) / 60) / 24;
}

/// Takes a currency sign, a per cent sign or one word after a space off a number.
inline std::string take_unit(std::string& text) {
  for (const std::string_view sign : {"$", "€", "£", "¥", "%", "°"}) {
    const std::size_t at = text.find(sign);
    if (at == std::string::npos || (at + sign.size() != text.size() && at != (text[0] == '-' ? 1 : 0))) continue;
    text = std::string(trimmed(text.erase(at, sign.size())));
    return std::string(sign);
  }
  const std::size_t space = text.rfind(' ');
  if (space == std::string::npos || is_digit(text[space + 1])) return {};
  std::string unit = text.substr(space + 1);
  text.resize(space);
  return unit;
}

/// Of a cleaned cell.
inline std::optional<Number> parse_number(std::string text) {
  if (const auto days = iso_date(text)) return Number{.value = *days, .unit = "date"};
  Number number{.unit = take_unit(text)};
  if (text.size() > 2 && text.front() == '(' && text.back() == ')')
    text = '-' + text.substr(1, text.size() - 2);  // In accounts.
  const std::optional<double> with_point = number_with_mark(text, '.');
  const std::optional<double> with_comma = number_with_mark(text, ',');
  if (!with_point && !with_comma) return std::nullopt;
  number.ambiguous = with_point && with_comma && *with_point != *with_comma;
  if (number.ambiguous) number.mark = text.find(',') == std::string::npos ? '.' : ',';
  if (!with_point || !with_comma) number.mark = with_point ? '.' : ',';
  number.value = number.mark == ',' ? *with_comma : *with_point;
  return number;
}

}  // namespace table
