#pragma once

#include "table/numbers.hpp"

// What people write beside a number without making it something else: 25.2*, <5, 490K, 4.9D+00.
namespace table {

enum class Annotation { none, flag, limit, multiplier, doubtful_multiplier, fortran };

inline constexpr std::array annotations{Annotation::flag, Annotation::limit, Annotation::multiplier,
                                        Annotation::doubtful_multiplier, Annotation::fortran};

/// The letters with which statistical offices mark a figure as provisional, estimated, revised and so on.
inline bool is_flag_letters(std::string_view word) {
  return (!word.empty() && word.size() <= 3 && word.find_first_not_of("bcdefnprsuz") == std::string_view::npos) ||
         is_among(word, {"E", "P", "R"});
}

/// Takes a footnote's sign, or letters in brackets, off the end.
inline bool take_flag(std::string_view& text) {
  const std::size_t before = text.size();
  if (const std::size_t open = text.find_last_of("([");
      open != std::string_view::npos && open > 0 && open + 2 < before && (text.back() == ')' || text.back() == ']') &&
      is_flag_letters(lower_case(text.substr(open + 1, before - open - 2))))
    text = text.substr(0, open);
  for (const std::string_view sign : {"*", "#", "†", "‡", "§"}) {
    while (text.ends_with(sign)) text.remove_suffix(sign.size());
  }
  return text.size() < before;
}

/// Takes a flag, or the sign of a limit, off a number that may still have a unit.
inline Annotation take_outer_annotation(std::string& number) {
  std::string_view text = number;
  Annotation found = take_flag(text) ? Annotation::flag : Annotation::none;
  for (const std::string_view sign : {"<=", ">=", "<", ">", "≤", "≥"}) {
    if (take(text, sign)) found = Annotation::limit;
  }
  if (text.size() > 1 && text.back() == '+' && is_digit(text[text.size() - 2])) {
    text.remove_suffix(1);
    found = Annotation::limit;
  }
  if (found != Annotation::none) number = std::string(trimmed(text));
  return found;
}

/// Spells a multiplier, or Fortran's D, as an exponent. The number then rounds as its long form would.
inline Annotation spell_exponent(std::string& number) {
  const std::size_t at = number.find_first_not_of("+-.,0123456789");
  if (at == std::string::npos || at == 0 || (!is_digit(number[at - 1]) && number[at - 1] != '.'))
    return Annotation::none;
  const std::string tail = number.substr(at);
  if (tail.size() > 1 && (tail[0] == 'D' || tail[0] == 'd') && number.find('.') < at) {
    number[at] = 'e';
    return Annotation::fortran;
  }
  const int power = is_among(tail, {"k", "K"})         ? 3
                    : is_among(tail, {"m", "M", "mn"}) ? 6
                    : is_among(tail, {"b", "B", "bn"}) ? 9
                    : tail == "T"                      ? 12
                                                       : 0;
  if (power == 0) return Annotation::none;
  number = concat(number.substr(0, at), "e", power);
  return is_among(tail, {"m", "b", "T"}) ? Annotation::doubtful_multiplier
                                         : Annotation::multiplier;  // 5m may be metres.
}

/// How each is read, in their order.
inline constexpr std::array<std::string_view, 6> annotation_readings{
    "", "without their flags",     "as the limits that they name", "as thousands, millions and so on",
    "", "with Fortran's exponents"};

}  // namespace table
