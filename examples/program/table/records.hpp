#pragma once

#include <boost/algorithm/string/replace.hpp>
#include <list>
#include <vector>
#include "table/text.hpp"

namespace table {

using Cells = std::vector<std::string_view>;

/// Some whole lines of a file, with any kind of line end. It refers to the text.
struct Lines {
  std::string_view text;
  Index first = 1;  ///< The number of the first of them.

  std::string_view take_line() {
    const std::string_view line = take_while(text, [](char c) { return c != '\n' && c != '\r'; });
    take(text, "\r");
    take(text, "\n");
    ++first;
    return line;
  }

  /// Those that follow the line with some number.
  [[nodiscard]] Lines after(Index line) const {
    Lines rest = *this;
    while (rest.first <= line && !rest.text.empty()) rest.take_line();
    return rest;
  }

  /// Blank lines at the very end do not count.
  [[nodiscard]] Lines without_last(Index count) const {
    std::string_view kept = count == 0 ? text : text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
    for (; count > 0 && !kept.empty(); --count) {
      kept.remove_suffix(kept.ends_with("\r\n") ? 2 : 1);
      kept = kept.substr(0, kept.find_last_of("\r\n") + 1);
    }
    return {kept, first};
  }

  /// Enough of them to guess from.
  [[nodiscard]] Lines head() const { return {text.substr(0, text.find_first_of("\r\n", 1U << 18U)), first}; }
};

/// Splits lines into records of cells, as RFC 4180 says. A space as the separator stands for any run of blanks. Cells
/// are valid until the next call.
class RecordReader {
 public:
  /// Without `quotes`, a quote is a character like any other.
  RecordReader(Lines lines, char separator, bool quotes) : rest_(lines), separator_(separator), quotes_(quotes) {
    for (const char c : {separator, '\n', '\r', separator == ' ' ? '\t' : '\n'})
      ends_[static_cast<unsigned char>(c)] = true;
  }

  /// Where the last record began.
  [[nodiscard]] Index line() const { return line_; }

  /// Where it ended, which is later if a quoted cell holds a line end.
  [[nodiscard]] Index last_line() const { return rest_.first - 1; }

  bool next(Cells& cells) {
    std::string_view& text = rest_.text;
    if (text.empty()) return false;
    line_ = rest_.first;
    cells.clear();
    undoubled_.clear();
    for (bool more = true; more;) {
      take_padding();
      if (quotes_ && text.starts_with('"')) {
        cells.push_back(take_quoted(cells.size() + 1));
      } else if (const auto cell = take_while(text, [this](char c) { return !ends_cell(c); });
                 !cell.empty() || separator_ != ' ') {
        cells.push_back(cell);
      }
      more = !text.empty() && text[0] != '\n' && text[0] != '\r';
      if (more) text.remove_prefix(1);
    }
    rest_.take_line();
    return true;
  }

 private:
  [[nodiscard]] bool ends_cell(char c) const { return ends_[static_cast<unsigned char>(c)]; }

  void take_padding() {
    take_while(rest_.text, [this](char c) { return c == ' ' || (c == '\t' && separator_ != '\t'); });
  }

  std::string_view take_quoted(std::size_t column) {
    std::string_view& text = rest_.text;
    const auto refuse = [&](std::string_view fault) {
      fail("line ", line_, ", column ", column, ": ", fault, "; if quotes are just text, pass --no-quotes");
    };
    std::size_t end = text.find('"', 1);
    while (end != text.npos && text.substr(end + 1).starts_with('"')) end = text.find('"', end + 2);
    if (end == text.npos) refuse("a quote is opened and never closed");
    const std::string_view cell = text.substr(1, end - 1);
    rest_.first = Lines{text.substr(0, end + 1), rest_.first - 1}.after(PTRDIFF_MAX).first;
    text.remove_prefix(end + 1);
    if (separator_ != ' ') take_padding();
    if (!text.empty() && !ends_cell(text[0])) refuse("there is text after a closing quote, or a quote is not doubled");
    if (cell.find('"') == cell.npos) return cell;
    return undoubled_.emplace_back(boost::replace_all_copy(std::string(cell), "\"\"", "\""));
  }

  Lines rest_;
  char separator_;
  bool quotes_;
  std::array<bool, 256> ends_{};
  Index line_ = 0;
  std::list<std::string> undoubled_;
};

}  // namespace table
