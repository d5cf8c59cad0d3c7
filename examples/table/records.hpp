#pragma once

#include <istream>
#include <utility>
#include <vector>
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

using Cells = std::vector<std::string_view>;

/// Splits text into records of cells, as RFC 4180 says, with any kind of line end. A space as the separator stands for
/// any run of blanks. Cells are valid until the next call.
class RecordReader {
 public:
  /// `source`, if any, continues `text`.
  RecordReader(std::string text, TextSource* source, char separator)
      : text_(std::move(text)), source_(source), separator_(separator) {}

  /// Where the last record began.
  [[nodiscard]] Index line() const { return line_; }

  bool next(Cells& cells) {
    line_ = next_line_;
    for (;;) {
      if (source_ == nullptr && at_ >= text_.size()) return false;
      if (split_plain(cells) || split(cells)) return true;
      text_.erase(0, std::exchange(at_, 0));
      if (text_.size() > max_record)
        fail("line ", line_, ": a record is longer than ", max_record, " bytes; is a quote left open?");
      if (!source_->append_to(text_)) source_ = nullptr;
      has_line_feeds_ = true;
    }
  }

 private:
  static constexpr std::size_t max_record = 1U << 24U;

  [[nodiscard]] bool is_padding(char c) const { return c == ' ' || (c == '\t' && separator_ != '\t'); }
  [[nodiscard]] bool ends_cell(char c) const {
    return c == separator_ || c == '\n' || c == '\r' || (c == '\t' && separator_ == ' ');
  }

  /// The common case, a whole line with no quotes, for which the library's searches are much faster than a loop.
  bool split_plain(Cells& cells) {
    if (separator_ == ' ' || !has_line_feeds_) return false;
    const std::size_t end = text_.find('\n', at_);
    has_line_feeds_ = end != std::string::npos;
    if (!has_line_feeds_) return false;
    std::string_view rest(text_.data() + at_, end - at_);
    if (rest.ends_with('\r')) rest.remove_suffix(1);
    if (rest.find('\r') != std::string_view::npos || rest.find('"') != std::string_view::npos) return false;
    cells.clear();
    for (bool more = true; more;) {
      while (!rest.empty() && is_padding(rest.front())) rest.remove_prefix(1);
      const std::size_t length = std::min(rest.find(separator_), rest.size());
      cells.emplace_back(rest.data(), length);
      more = length < rest.size();
      rest.remove_prefix(length + (more ? 1 : 0));
    }
    at_ = end + 1;
    ++next_line_;
    return true;
  }

  /// Returns false, having consumed nothing, if the record may go on past the text read so far.
  bool split(Cells& cells) {
    cells.clear();
    escaped_.clear();
    const char* at = text_.data() + at_;
    const char* const end = text_.data() + text_.size();
    Index lines = 1;
    for (bool more = true; more;) {
      while (at != end && is_padding(*at)) ++at;
      const char* const start = at;
      if (at != end && *at == '"') {
        if (!take_quoted(at, end, cells, lines)) return false;
      } else {
        while (at != end && !ends_cell(*at)) ++at;
        if (at != start || separator_ != ' ') cells.emplace_back(start, at);
      }
      more = at != end && *at != '\n' && *at != '\r';
      if (more) ++at;
    }
    if (source_ != nullptr && end - at < 2) return false;
    at += at == end ? 0 : at[0] == '\r' && at[1] == '\n' ? 2 : 1;
    at_ = static_cast<std::size_t>(at - text_.data());
    next_line_ += lines;
    for (const std::size_t index : escaped_) cells[index] = undoubled(cells[index]);
    return true;
  }

  bool take_quoted(const char*& at, const char* end, Cells& cells, Index& lines) {
    const char* const start = ++at;
    for (; at != end && (*at != '"' || at[1] == '"'); ++at) {
      if (*at == '\n' || (*at == '\r' && at[1] != '\n')) ++lines;
      if (*at != '"') continue;
      ++at;
      if (escaped_.empty() || escaped_.back() != cells.size()) escaped_.push_back(cells.size());
    }
    if (at == end && source_ != nullptr) return false;
    if (at == end) fail("line ", line_, ", column ", cells.size() + 1, ": a quote is opened and never closed");
    cells.emplace_back(start, at++);
    while (at != end && separator_ != ' ' && is_padding(*at)) ++at;
    if (at != end && !ends_cell(*at)) {
      fail("line ", line_, ", column ", cells.size(),
           ": there is text after a closing quote; a quote inside a cell must be doubled");
    }
    return true;
  }

  std::string_view undoubled(std::string_view cell) {
    char* const start = text_.data() + (cell.data() - text_.data());
    char* to = start;
    for (std::size_t i = 0; i < cell.size(); ++i) i += (*to++ = cell[i]) == '"' ? 1U : 0U;
    return {start, to};
  }

  std::string text_;
  TextSource* source_;
  char separator_;
  std::size_t at_ = 0;
  bool has_line_feeds_ = true;  // In the rest of the text, as far as is known.
  Index line_ = 0;
  Index next_line_ = 1;
  std::vector<std::size_t> escaped_;  // Cells with doubled quotes.
};

}  // namespace table
