#pragma once

#include <map>
#include "table/dates.hpp"

namespace table {

/// Spells a date as ISO 8601 does, if it follows a pattern of Java's SimpleDateFormat, which ARFF files declare. Like
/// all time zones, the pattern's is not applied.
inline std::optional<std::string> iso_date(std::string_view text, std::string_view pattern) {
  std::map<char, std::string> fields{{'y', "1970"}, {'M', "1"}, {'d', "1"}, {'H', "0"},
                                     {'m', "0"},    {'s', "0"}, {'S', "0"}};
  for (bool quoted = false; !pattern.empty();) {
    const char letter = pattern[0];
    if (letter == '\'' || quoted || !is_letter(letter)) {
      quoted = quoted != (letter == '\'');
      if (letter != '\'' && !take(text, pattern.substr(0, 1))) return std::nullopt;
      pattern.remove_prefix(1);
      continue;
    }
    const std::size_t width = std::min(pattern.find_first_not_of(letter), pattern.size());
    pattern.remove_prefix(width);
    if (letter == 'z' || letter == 'Z' || letter == 'X') {
      take_while(text, [](char c) { return c != ' '; });
    } else if (letter == 'E' || letter == 'a' || (letter == 'M' && width > 2)) {
      const std::string word = lower_case(take_while(text, is_letter));
      fields[letter] = letter == 'M' ? concat(month_named(word)) : word;
    } else {
      std::string_view room = !pattern.empty() && is_letter(pattern[0]) ? text.substr(0, width) : text;
      const std::string_view digits = take_while(room, is_digit);
      if (digits.empty() || digits.size() > 4 || std::string_view("yMdHhmsS").find(letter) == std::string_view::npos)
        return std::nullopt;
      text.remove_prefix(digits.size());
      fields[letter == 'h' ? 'H' : letter] = digits;
    }
  }
  const auto padded = [&](char letter, std::size_t size) {
    return std::string(size - std::min(size, fields[letter].size()), '0') + fields[letter];
  };
  if (const int year = small_number(fields['y']); fields['y'].size() == 2) fields['y'] = concat(full_year(year));
  if (!text.empty()) return std::nullopt;
  return concat(padded('y', 4), "-", fields['M'], "-", fields['d'], " ", fields['H'], ":", padded('m', 2), ":",
                padded('s', 2), ".", padded('S', 3), fields['a']);
}

}  // namespace table
