#pragma once

#include <istream>
#include <variant>
#include "table/iconv_decoder.hpp"
#include "table/western_decoder.hpp"

namespace table {

/// Turns UTF-16 into UTF-8, also where there is no iconv.
struct Utf16Decoder {
  std::size_t low_byte;  ///< Its place in a unit.

  [[nodiscard]] static std::string name() { return "UTF-16"; }

  /// Returns how many of the bytes it used.
  std::size_t decode(std::string_view bytes, bool more, std::string& text) const {
    const auto unit = [&](std::size_t at) {
      return static_cast<char32_t>(static_cast<unsigned char>(bytes[at + low_byte]) |
                                   static_cast<unsigned char>(bytes[at + 1 - low_byte]) << 8U);
    };
    std::size_t at = 0;
    for (; at + (more ? 4 : 2) <= bytes.size(); at += 2) {
      char32_t code = unit(at);
      if (code >> 10U == 0x36 && at + 4 <= bytes.size() && unit(at + 2) >> 10U == 0x37)
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at += 2) & 0x3FFU);
      append_utf8(text, code >> 11U == 0x1B ? U'\uFFFD' : code);
    }
    if (!more && at < bytes.size()) fail("the file is UTF-16 but ends in the middle of a character");
    return at;
  }
};

/// Reads a stream in pieces, as UTF-8.
class TextSource {
 public:
  /// The `encoding` may be empty. A byte-order mark overrules it, so that one flag serves a pair of unlike files.
  TextSource(std::istream& in, const std::string& encoding) : in_(in) {
    read_bytes();
    const auto starts = [this](std::string_view mark) { return bytes_.starts_with(mark); };
    using namespace std::string_view_literals;
    if (starts("PK\3\4") || starts("\xD0\xCF\x11\xE0")) fail("this is a workbook or an archive; save the table as CSV");
    if (starts("\x1F\x8B") || starts("BZh9") || starts("\3757zXZ")) fail("this file is compressed; unpack it first");
    if (starts("\xFF\xFE\0\0"sv) || starts("\0\0\xFE\xFF"sv)) {
      decoder_ = IconvDecoder("UTF-32");
    } else if (starts("\xEF\xBB\xBF")) {
      bytes_.erase(0, 3);
    } else if (starts("\xFF\xFE") || starts("\xFE\xFF")) {
      decoder_ = Utf16Decoder{bytes_[0] == '\xFF' ? 0U : 1U};
      bytes_.erase(0, 2);
    } else if (is_among(lower_case(encoding), {"windows-1252", "cp1252"})) {
      decoder_ = WesternDecoder(true);
    } else if (!encoding.empty()) {
      decoder_ = IconvDecoder(encoding);
    } else if (bytes_.size() >= 4 && (bytes_[0] == 0) != (bytes_[1] == 0) && (bytes_[0] == 0) == (bytes_[2] == 0) &&
               (bytes_[1] == 0) == (bytes_[3] == 0)) {
      decoder_ = Utf16Decoder{bytes_[0] == 0 ? 1U : 0U};
    }
  }

  /// Of the text so far.
  [[nodiscard]] std::string encoding() const {
    return std::visit([](const auto& decoder) { return decoder.name(); }, decoder_);
  }

  [[nodiscard]] bool guessed_encoding() const {
    const auto* const western = std::get_if<WesternDecoder>(&decoder_);
    return western != nullptr && western->guessed();
  }

  /// Returns false at the end.
  bool append_to(std::string& text) {
    const bool more = read_bytes();
    bytes_.erase(0, std::visit([&](auto& decoder) { return decoder.decode(bytes_, more, text); }, decoder_));
    if (!more && text.ends_with('\x1A')) text.pop_back();  // DOS's end of file.
    return more;
  }

 private:
  bool read_bytes() {
    constexpr std::size_t piece = 1U << 17U;
    if (!in_) return false;
    const std::size_t had = bytes_.size();
    bytes_.resize(had + piece);
    in_.read(bytes_.data() + had, piece);
    if (in_.bad()) fail("the file could not be read");
    bytes_.resize(had + static_cast<std::size_t>(in_.gcount()));
    return static_cast<bool>(in_);
  }

  std::istream& in_;
  std::string bytes_;
  std::variant<WesternDecoder, Utf16Decoder, IconvDecoder> decoder_{WesternDecoder()};
};

}  // namespace table
