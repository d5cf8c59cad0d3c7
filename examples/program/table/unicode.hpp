#pragma once

#include <cstdlib>
#include <memory>
#include <utf8proc.h>
#include "table/text.hpp"

// Making equal what only looks different, and making text fit to be shown.
namespace table {

using Character = utf8proc_int32_t;

/// The length in bytes of the first character, which is negative if that is not UTF-8.
inline Index read_character(std::string_view text, Character& code) {
  return utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code);
}

/// With what `change` makes of each character. It drops one by returning 0.
template <std::invocable<Character> Change>
std::string mapped(std::string_view text, const Change& change) {
  std::string result;
  for (Character code = 0; !text.empty();) {
    text.remove_prefix(static_cast<std::size_t>(std::max<Index>(read_character(text, code), 1)));
    std::array<utf8proc_uint8_t, 4> bytes{};
    if (const Character changed = change(code < 0 ? U'\uFFFD' : code); changed != 0)
      result.append(bytes.data(), bytes.data() + utf8proc_encode_char(changed, bytes.data()));
  }
  return result;
}

inline std::string lower_case(std::string_view text) {
  if (!std::ranges::all_of(text, is_ascii)) return mapped(text, utf8proc_tolower);
  std::string result(text);
  for (char& c : result) c = is_letter(c) ? static_cast<char>(c | ' ') : c;
  return result;
}

/// Trimmed and in normal form C, with full-width forms narrowed and invisible marks gone. Form KC would make 102 of
/// 10².
inline std::string cleaned(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c != 0 && is_ascii(c); })) return std::string(trimmed(text));
  const std::string plain = mapped(text, [](Character code) -> Character {
    if (code == 0x200B || code == 0xFEFF || code == 0x200E || code == 0x200F) return 0;
    if (utf8proc_category(code) == UTF8PROC_CATEGORY_ZS) return ' ';
    if (utf8proc_get_property(code)->decomp_type == UTF8PROC_DECOMP_TYPE_WIDE && code != U'￣')
      utf8proc_decompose_char(code, &code, 1, utf8proc_option_t(UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT), nullptr);
    return code == U'−' ? '-' : code;
  });
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> composed(
      utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(plain.c_str())), std::free);
  if (!composed) throw std::bad_alloc();
  return std::string(trimmed(reinterpret_cast<const char*>(composed.get())));
}

/// The columns that it takes on a terminal.
inline std::size_t width_of(std::string_view text) {
  int width = 0;
  mapped(text, [&](Character code) { return width += utf8proc_charwidth(code), 0; });
  return static_cast<std::size_t>(width);
}

/// At most `most` characters, none of which is a control character that could upset a terminal or a picture.
inline std::string shortened(std::string_view text, std::size_t most = SIZE_MAX) {
  std::size_t count = 0;
  return mapped(text, [&](Character code) -> Character {
    if (++count > most) return count == most + 1 ? U'…' : 0;
    return utf8proc_category(code) == UTF8PROC_CATEGORY_CC || code == 0xFFFE || code == 0xFFFF ? ' ' : code;
  });
}

/// A user's text for a message.
inline std::string shown(std::string_view text) { return concat("'", shortened(text, 48), "'"); }

}  // namespace table
