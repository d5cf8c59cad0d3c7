#pragma once

#include <qmcf/io/detail/files.hpp>
#include <vector>

namespace qmcf::detail {

/// A text of whole numbers between blanks, in which # starts a comment. Errors name the line.
class NumberLines {
 public:
  static constexpr std::size_t max_bytes = std::size_t{1} << 28U;

  NumberLines(std::string where, std::istream& in) : where_(std::move(where)) {
    std::array<char, 4096> chunk{};
    while (in.read(chunk.data(), chunk.size()) || in.gcount() > 0) {
      text_.append(chunk.data(), static_cast<std::size_t>(in.gcount()));
      if (text_.size() > max_bytes) fail(where_, "the text is too long; the limit is ", max_bytes, " bytes");
    }
    if (in.bad()) fail(where_, "the text could not be read");
    if (text_.starts_with("\xEF\xBB\xBF")) text_.erase(0, 3);
    if (text_.starts_with("\xFF\xFE") || text_.starts_with("\xFE\xFF")) narrow_utf16();
    for (std::size_t at = 0; (at = text_.find("\xC2\xA0", at)) != std::string::npos;)
      text_[at++] = ' ', text_[at] = ' ';
  }

  /// Refuses a text whose opening comment is the tag of another format.
  void refuse_tag(std::string_view tag) const {
    const std::size_t start = std::min(text_.find_first_not_of("# \t\r\n"), text_.size());
    if (text_.substr(start, text_.find_first_of("\r\n", start) - start) == tag)
      fail(where_, "line 1: this is a ", tag, " file");
  }

  /// The words of the next line that has any; none at the end of the text.
  std::vector<std::string_view> next_words() {
    std::vector<std::string_view> words;
    while (words.empty() && at_ < text_.size()) {
      const std::size_t end = std::min(text_.find_first_of("\r\n", at_), text_.size());
      std::string_view rest = std::string_view(text_).substr(at_, end - at_);
      at_ = end + (text_.compare(end, 2, "\r\n") == 0 ? 2 : 1);
      ++line_;
      for (rest = rest.substr(0, rest.find('#')); !rest.empty();) {
        const std::size_t length = std::min(rest.find_first_of(" \t\x1A"), rest.size());
        if (length > 0) words.push_back(rest.substr(0, length));
        rest.remove_prefix(std::max<std::size_t>(length, 1));
      }
    }
    return words;
  }

  /// The same, where the text may not end.
  std::vector<std::string_view> required_words(std::string_view what) {
    std::vector<std::string_view> words = next_words();
    if (words.empty()) malformed("the text ends before ", what);
    return words;
  }

  std::string_view only_word(std::string_view what) {
    const std::vector<std::string_view> words = required_words(what);
    if (words.size() > 1) malformed("expected only ", what, ", but found ", words.size(), " values");
    return words[0];
  }

  [[nodiscard]] std::uint64_t number(std::string_view word, std::string_view what, std::uint64_t least,
                                     std::uint64_t most) const {
    std::uint64_t value = 0;
    const auto [end, code] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (code != std::errc{} || end != word.data() + word.size() || value < least || value > most) {
      malformed(what, " is '", word.substr(0, 40), "'; it must be a whole number from ", least, " to ", most);
    }
    return value;
  }

  std::uint64_t only_number(std::string_view what, std::uint64_t least, std::uint64_t most) {
    return number(only_word(what), what, least, most);
  }

  void expect_end(std::uint64_t dimensions) {
    if (!next_words().empty()) malformed("there is more than the ", dimensions, " dimensions declared");
  }

  template <class... Parts>
  [[noreturn]] void malformed(const Parts&... parts) const {
    fail(where_, "line ", std::max<Index>(line_, 1), ": ", parts...);
  }

 private:
  /// Only comments can hold anything but ASCII.
  void narrow_utf16() {
    const std::size_t low = text_[0] == '\xFF' ? 0 : 1;
    std::string narrow;
    for (std::size_t i = 2; i + 1 < text_.size(); i += 2) narrow += text_[i + 1 - low] == '\0' ? text_[i + low] : '?';
    text_ = std::move(narrow);
  }

  std::string where_;
  std::string text_;
  std::size_t at_ = 0;
  Index line_ = 0;
};

}  // namespace qmcf::detail
