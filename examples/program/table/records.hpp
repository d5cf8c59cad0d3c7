#pragma once

#include <utility>
#include <vector>
#include "table/line_window.hpp"

namespace table {

using Cells = std::vector<std::string_view>;

/// Splits text into records of cells, as RFC 4180 says, with any kind of line end. A space as the separator stands for
/// any run of blanks. Cells are valid until the next call.
class RecordReader {
 public:
  /// `source`, if any, continues `text`. Without `quotes`, a quote is a character like any other.
  RecordReader(std::string text, LineWindow* source, char separator, bool quotes = true)
      : text_(std::move(text)), source_(source), separator_(separator), quotes_(quotes) {}

  /// Where the last record began.
  [[nodiscard]] Index line() const { return line_; }

  /// Where it ended, which is later if a quoted cell holds a line end.
  [[nodiscard]] Index last_line() const { return next_line_ - 1; }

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
      if (quotes_ && at != end && *at == '"') {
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
    if (at == end)
      fail("line ", line_, ", column ", cells.size() + 1,
           ": a quote is opened and never closed; if quotes are just text, pass --no-quotes");
    cells.emplace_back(start, at++);
    while (at != end && separator_ != ' ' && is_padding(*at)) ++at;
    if (at != end && !ends_cell(*at)) {
      fail("line ", line_, ", column ", cells.size(),
           ": there is text after a closing quote; a quote inside a cell must be doubled, unless you pass --no-quotes");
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
  LineWindow* source_;
  char separator_;
  bool quotes_;
  std::size_t at_ = 0;
  bool has_line_feeds_ = true;  // In the rest of the text, as far as is known.
  Index line_ = 0;
  Index next_line_ = 1;
  std::vector<std::size_t> escaped_;  // Cells with doubled quotes.
};

}  // namespace table
