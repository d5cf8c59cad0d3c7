#pragma once

#include "table/text_source.hpp"

namespace table {

/// Empties up to `count` of the first lines, so that the others keep their numbers. Returns how many there were.
inline Index empty_lines(std::string& text, Index count) {
  std::string_view rest = text;
  Index taken = 0;
  for (; taken < count && !rest.empty(); ++taken) take_line(rest);
  text.replace(0, text.size() - rest.size(), static_cast<std::size_t>(taken), '\n');
  return taken;
}

/// Where the last `count` lines start. Blank lines at the very end do not count.
inline std::size_t start_of_last_lines(std::string_view text, Index count) {
  if (count == 0) return text.size();
  text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
  for (;;) {
    const std::size_t start = text.find_last_of("\r\n") + 1;
    if (--count == 0 || start == 0) return start;
    text = text.substr(0, start);
    text.remove_suffix(text.ends_with("\r\n") ? 2 : 1);
  }
}

/// The text of a source, with its first lines emptied and its last ones cut off, before any quote in them can count.
class LineWindow {
 public:
  LineWindow(TextSource source, Index skip, Index skip_last)
      : source_(std::move(source)), skip_(skip), skip_last_(skip_last) {}

  [[nodiscard]] const TextSource& source() const { return source_; }

  /// Returns false at the end.
  bool append_to(std::string& text) {
    if (skip_ == 0 && skip_last_ == 0 && held_.empty()) return source_.append_to(text);
    const bool more = source_.append_to(held_);
    std::string lines = held_.substr(0, start_of_last_lines(held_, skip_last_ + (more ? 1 : 0)));
    held_.erase(0, lines.size());
    skip_ -= empty_lines(lines, skip_);
    text += lines;
    if (more && skip_ == 0 && skip_last_ == 0) text += std::exchange(held_, {});
    return more;
  }

 private:
  TextSource source_;
  Index skip_;  // Still to be emptied.
  Index skip_last_;
  std::string held_;  // What may yet turn out to be the last lines, or a part of one.
};

}  // namespace table
