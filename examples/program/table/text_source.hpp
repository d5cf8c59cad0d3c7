#pragma once

#include <istream>
#include "table/text.hpp"

namespace table {

/// Reads a stream in pieces, dropping a byte-order mark and turning UTF-16 into UTF-8.
class TextSource {
 public:
  explicit TextSource(std::istream& in) : in_(in) {
    read_bytes();
    const auto starts = [this](std::string_view mark) { return bytes_.starts_with(mark); };
    using namespace std::string_view_literals;
    if (starts("PK\3\4") || starts("\xD0\xCF\x11\xE0")) fail("this is a workbook or an archive; save the table as CSV");
    if (starts("\x1F\x8B") || starts("BZh9") ||
        starts("\xFD"
               "7zXZ"))
      fail("this file is compressed; unpack it first");
    if (starts("\xFF\xFE\0\0"sv) || starts("\0\0\xFE\xFF"sv)) fail("this file is UTF-32; save it as UTF-8");
    if (starts("\xEF\xBB\xBF")) bytes_.erase(0, 3);
    if (starts("\xFF\xFE") || starts("\xFE\xFF")) {
      low_byte_ = bytes_[0] == '\xFF' ? 0 : 1;
      bytes_.erase(0, 2);
    } else if (bytes_.size() >= 4 && (bytes_[0] == 0) != (bytes_[1] == 0) && (bytes_[0] == 0) == (bytes_[2] == 0) &&
               (bytes_[1] == 0) == (bytes_[3] == 0)) {
      low_byte_ = bytes_[0] == 0 ? 1 : 0;
    }
  }

  [[nodiscard]] bool utf16() const { return low_byte_ < 2; }

  /// Returns false at the end.
  bool append_to(std::string& text) {
    const bool more = read_bytes();
    if (!utf16()) {
      text += bytes_;
      bytes_.clear();
      return more;
    }
    const auto unit = [this](std::size_t at) {
      return static_cast<char32_t>(static_cast<unsigned char>(bytes_[at + low_byte_]) |
                                   static_cast<unsigned char>(bytes_[at + 1 - low_byte_]) << 8U);
    };
    std::size_t at = 0;
    for (; at + (more ? 4 : 2) <= bytes_.size(); at += 2) {
      char32_t code = unit(at);
      if (code >> 10U == 0x36 && at + 4 <= bytes_.size() && unit(at + 2) >> 10U == 0x37)
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at += 2) & 0x3FFU);
      append_utf8(text, code >> 11U == 0x1B ? U'\uFFFD' : code);
    }
    bytes_.erase(0, at);
    if (!more && !bytes_.empty()) fail("the file is UTF-16 but ends in the middle of a character");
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
  std::size_t low_byte_ = 2;  // Its place in a UTF-16 unit; 2 for other encodings.
};

}  // namespace table
