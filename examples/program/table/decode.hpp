#pragma once

#include <cerrno>
#include <cstring>
#include <iconv.h>
#include <uchardet.h>
#include "table/unicode.hpp"

// From the bytes of a file to UTF-8.
namespace table {

inline constexpr const char* western = "Windows-1252";

/// Takes off the front, and returns, as much as is UTF-8.
inline std::string_view take_utf8(std::string_view& bytes) {
  const char* const start = bytes.data();
  for (Character code = 0; !bytes.empty();) {
    std::uint64_t word = ~std::uint64_t{0};  // Eight bytes of ASCII pass at once, as all of a file comes by here.
    if (bytes.size() >= sizeof word) std::memcpy(&word, bytes.data(), sizeof word);
    const Index length = (word & 0x8080808080808080U) == 0 ? Index{sizeof word} : read_character(bytes, code);
    if (length < 0) break;
    bytes.remove_prefix(static_cast<std::size_t>(length));
  }
  return {start, bytes.data()};
}

/// A byte-order mark overrules what was `told`, so that one flag serves a pair of unlike files.
inline std::string encoding_of(std::string_view bytes, const std::string& told) {
  using namespace std::string_view_literals;
  const auto starts = [&](auto... marks) { return (bytes.starts_with(marks) || ...); };
  const auto is_zero = [&](std::size_t at) { return bytes[at] == 0; };
  if (starts("PK\3\4", "\xD0\xCF\x11\xE0")) fail("this is a workbook or an archive; save the table as CSV");
  if (starts("\x1F\x8B", "BZh9", "\3757zXZ")) fail("this file is compressed; unpack it first");
  if (!starts("\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF", "\0\0\xFE\xFF"sv)) {
    if (!told.empty()) return is_among(lower_case(told), {"windows-1252", "cp1252"}) ? western : told;
    if (bytes.size() >= 4 && is_zero(0) != is_zero(1) && is_zero(0) == is_zero(2) && is_zero(1) == is_zero(3))
      return is_zero(0) ? "UTF-16BE" : "UTF-16LE";
    if (const std::string_view head = bytes.substr(0, 1U << 18U);
        20 * std::ranges::count(head, '\0') > std::ssize(head) + 200)
      fail("this is not a text file");
  }
  if (std::string_view rest = bytes; take_utf8(rest), rest.empty()) return "UTF-8";
  take_while(bytes, [](char c) { return is_ascii(c) && c != 0; });
  const std::shared_ptr<uchardet> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), bytes.data(), std::min<std::size_t>(bytes.size(), 1U << 16U));
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  if (name.empty()) fail("the text is not UTF-8; name its encoding with --encoding, such as cp932, gbk or cp1251");
  // A table has too few words to tell the Latin encodings apart: a fifth of western tables get another's name.
  return is_among(name, {"UTF-8", "WINDOWS-1250", "WINDOWS-1252", "WINDOWS-1257", "WINDOWS-1258", "ISO-8859-1",
                         "ISO-8859-2", "ISO-8859-3", "ISO-8859-4", "ISO-8859-9", "ISO-8859-10", "ISO-8859-13",
                         "ISO-8859-15", "ISO-8859-16", "IBM852", "MAC-CENTRALEUROPE", "VISCII"})
             ? western
             : name;
}

/// Western files are often pasted together from both encodings, so in those what is UTF-8 stays as it is.
inline std::string to_utf8(std::string_view bytes, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    fail("this system has no encoding ", shown(encoding), "; `iconv -l` lists those that --encoding takes");
  const std::shared_ptr<void> closer(converter, iconv_close);
  const bool mixed = encoding == western;
  std::string text;
  std::array<char, 4096> buffer{};
  for (bool more = true; more;) {
    if (mixed) text += take_utf8(bytes);
    more = !bytes.empty();  // The last call has no input, and gives any letter that was held back for an accent.
    char* from = const_cast<char*>(bytes.data());
    char* to = buffer.data();
    std::size_t left = mixed ? 1 : bytes.size();
    std::size_t room = buffer.size();
    const bool failed = iconv(converter, more ? &from : nullptr, &left, &to, &room) == SIZE_MAX && errno != E2BIG;
    text.append(buffer.data(), to);
    if (failed)
      fail("line ", 1 + std::ranges::count(text, '\n'), " has bytes that are not ", shown(encoding),
           "; check --encoding");
    bytes.remove_prefix(static_cast<std::size_t>(from - bytes.data()));
  }
  return text;
}

}  // namespace table
