#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <qmcf/core/limits.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

// Characters: decoding, and making equal what only looks different.
namespace table {

using qmcf::Index;

/// Joins texts and numbers. A number has the fewest digits that read back exactly, in any locale.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  const auto append = [&text]<class Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part>) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), part).ptr);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw std::runtime_error(concat(parts...));
}

inline void check_entries(std::string_view name, Index rows, Index columns) {
  if (columns > 0 && rows > qmcf::limits::matrix_entries / columns)
    fail(name, " would be ", rows, " x ", columns, "; the limit is ", qmcf::limits::matrix_entries, " entries");
}

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && static_cast<unsigned char>(text.front()) <= ' ') text.remove_prefix(1);
  while (!text.empty() && static_cast<unsigned char>(text.back()) <= ' ') text.remove_suffix(1);
  return text;
}

inline bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// Eight bytes at a time, as all of a file passes through it.
inline bool all_ascii(std::string_view text) {
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  return (bits & 0x8080808080808080U) == 0 && std::all_of(text.begin(), text.end(), is_ascii);
}

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

inline bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

inline bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// Takes `start` off the front, if it is there.
inline bool take(std::string_view& text, std::string_view start) {
  const bool there = text.starts_with(start);
  if (there) text.remove_prefix(start.size());
  return there;
}

/// Takes off the front, and returns, the characters that pass a test.
inline std::string_view take_while(std::string_view& text, bool (*test)(char)) {
  const std::string_view run(text.begin(), std::find_if_not(text.begin(), text.end(), test));
  text.remove_prefix(run.size());
  return run;
}

/// Takes a line off the front, and its end, of any kind.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = take_while(text, [](char c) { return c != '\n' && c != '\r'; });
  take(text, "\r");
  take(text, "\n");
  return line;
}

inline std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

inline void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xFF80U >> tail) | (code >> (6 * tail)));
  for (int k = tail - 1; k >= 0; --k) text += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3FU));
}

/// Takes one character off the front. A byte that is not part of valid UTF-8 is read as Windows-1252.
inline char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = lead < 0x80   ? 1
                             : lead < 0xC2 ? 0
                             : lead < 0xE0 ? 2
                             : lead < 0xF0 ? 3
                             : lead < 0xF5 ? 4
                                           : 0;
  bool valid = length > 0 && length <= text.size();
  char32_t code = length == 1 ? lead : lead & (0x7FU >> length);
  for (std::size_t k = 1; valid && k < length; ++k) {
    const auto byte = static_cast<unsigned char>(text[k]);
    valid = byte >> 6U == 2;
    code = code << 6U | (byte & 0x3FU);
  }
  valid = valid && (length < 3 || (code >= (length == 3 ? 0x800 : 0x10000) && code <= 0x10FFFF && code >> 11U != 0x1B));
  text.remove_prefix(valid ? length : 1);
  if (valid) return code;
  constexpr std::u16string_view from_0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  return lead < 0xA0 ? char32_t{from_0x80[lead - 0x80U]} : char32_t{lead};
}

inline bool is_utf8(std::string_view text) {
  for (take_while(text, is_ascii); !text.empty(); take_while(text, is_ascii)) {
    const std::size_t before = text.size();
    take_character(text);
    if (text.size() + 1 == before) return false;
  }
  return true;
}

/// The single character for a Latin letter and a combining accent, or 0. macOS stores the two apart.
inline char32_t composed(char32_t letter, char32_t accent) {
  constexpr std::array<std::u32string_view, 8> rows{
      U"\u0300AÀEÈIÌOÒUÙaàeèiìoòuù",     U"\u0301AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćNŃnńSŚsśZŹzź",
      U"\u0302AÂEÊIÎOÔUÛaâeêiîoôuû",     U"\u0303AÃNÑOÕaãnñoõ",
      U"\u0308AÄEËIÏOÖUÜaäeëiïoöuüyÿ",   U"\u030AAÅaåUŮuů",
      U"\u030CCČcčEĚeěNŇnňRŘrřSŠsšZŽzž", U"\u0327CÇcçSŞsş"};
  for (const std::u32string_view row : rows) {
    for (std::size_t i = 1; row[0] == accent && i < row.size(); i += 2) {
      if (row[i] == letter) return row[i + 1];
    }
  }
  return 0;
}

/// Valid UTF-8, trimmed, with accents composed, full-width forms narrowed, and invisible characters gone.
inline std::string cleaned(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return static_cast<signed char>(c) > 0; }))
    return std::string(trimmed(text));
  std::string result;
  for (char32_t last = 0; !text.empty();) {
    char32_t code = take_character(text);
    if (code == 0 || code == 0x200B || code == 0xFEFF || code == 0x200E || code == 0x200F) continue;
    if (code == 0xA0 || code == 0x2009 || code == 0x202F || code == 0x3000) code = ' ';
    if (code == 0x2212) code = '-';
    if (code >= 0xFF01 && code <= 0xFF5E) code -= 0xFEE0;
    if (const char32_t joined = code >= 0x300 ? composed(last, code) : 0; joined != 0) {
      result.pop_back();
      code = joined;
    }
    append_utf8(result, last = code);
  }
  return std::string(trimmed(result));
}

/// A user's text for a message: short, in quotes, and with no control characters to upset a terminal.
inline std::string shown(std::string_view text) {
  std::string result = "'";
  while (!text.empty() && result.size() < 48) {
    const char32_t code = take_character(text);
    append_utf8(result, code < ' ' || (code >= 0x7F && code < 0xA0) ? U' ' : code);
  }
  return result + (text.empty() ? "'" : "...'");
}

}  // namespace table
