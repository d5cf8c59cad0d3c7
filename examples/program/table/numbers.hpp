#pragma once

#include <cmath>
#include <fast_float/fast_float.h>
#include <optional>
#include "table/unicode.hpp"

// Numbers as people write them.
namespace table {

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
inline bool quick_number(std::string_view text, double& value, char mark = '.') {
  const auto [end, error] =
      fast_float::from_chars_advanced(text.data(), text.data() + text.size(), value,
                                      fast_float::parse_options(fast_float::chars_format::general, mark));
  return error == std::errc{} && end == text.data() + text.size() && std::isfinite(value);
}

inline bool could_part_thousands(std::string_view text, char mark) {
  if (text.size() < 5 || text[text.size() - 4] != mark) return false;
  if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
  return text.size() >= 5 && text.size() <= 7 && text[0] != '0' &&
         std::ranges::count_if(text, is_digit) == std::ssize(text) - 1;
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

/// Takes a currency sign, a per cent sign or one word after a space off a number.
inline std::string take_unit(std::string& text) {
  for (const std::string_view sign : {"US$", "R$", "$", "€", "£", "¥", "₹", "₩", "₽", "%", "°C", "°F", "°"}) {
    const std::size_t at = text.find(sign);
    if (at == std::string::npos) continue;
    const bool first = text.find_first_not_of("-+( ") == at;
    const bool last = text.find_first_not_of(") ", at + sign.size()) == std::string::npos;
    if (!first && !last) continue;
    const std::string_view whole = text;
    text = concat(trimmed(whole.substr(0, at)), trimmed(whole.substr(at + sign.size())));
    if (text == "-" && sign != "%" && !sign.starts_with("°")) text = "0";  // As accounts write it.
    return std::string(sign);
  }
  const std::size_t space = text.rfind(' ');
  if (space == std::string::npos || is_digit(text[space + 1])) return {};
  std::string unit = text.substr(space + 1);
  text.resize(space);
  return unit;
}

/// Accounts put a negative number in brackets, or its sign last.
inline std::string with_sign_first(std::string text) {
  if (text.size() > 2 && text.front() == '(' && text.back() == ')') return concat("-", text.substr(1, text.size() - 2));
  if (text.size() > 1 && is_digit(text.front()) && text.back() == '-')
    std::rotate(text.begin(), text.end() - 1, text.end());
  return text;
}

}  // namespace table
