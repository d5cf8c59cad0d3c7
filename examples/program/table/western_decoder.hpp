#pragma once

#include <set>
#include <utility>
#include "table/text.hpp"

namespace table {

/// Whether a word is plausible as Windows-1252, whose accents and signs stand among plain letters. Other scripts give
/// runs of them, and Shift JIS gives pairs of bytes that start with a rare sign.
inline bool is_western(std::string word) {
  const bool paired = word.size() % 2 == 0;
  const auto both_letters = [](char a, char b) { return is_letter(a) && is_letter(b); };
  const bool spelled = std::adjacent_find(word.begin(), word.end(), both_letters) != word.end();
  const auto lead = static_cast<unsigned char>(word[0]);
  if (word.find_first_of("\x81\x8D\x8F\x90\x9D") != std::string::npos) return false;  // These have no character.
  if (paired && !spelled && lead > 0x80 && lead < 0xA0) return false;

  std::erase(word, '\xA0');
  word.erase(std::unique(word.begin(), word.end()), word.end());  // A price may be €€€.
  if (std::none_of(word.begin(), word.end(), is_ascii)) return word.size() < 2;
  return std::search_n(word.begin(), word.end(), 3, false, [](char c, bool) { return !is_ascii(c); }) == word.end();
}

/// Passes UTF-8 on, and reads other bytes as Windows-1252.
class WesternDecoder {
 public:
  /// Unless it is `trusted`, text that seems to be in some other encoding is an error.
  explicit WesternDecoder(bool trusted = false) : trusted_(trusted) {}

  [[nodiscard]] std::string name() const { return legacy_ ? "Windows-1252" : "UTF-8"; }
  [[nodiscard]] bool guessed() const { return legacy_ && !trusted_; }

  /// Returns how many of the bytes it used. If there are `more`, it leaves a word that they may go on with.
  std::size_t decode(std::string_view bytes, bool more, std::string& text) {
    constexpr std::size_t longest_word = 1U << 16U;
    constexpr std::size_t enough = 50;
    std::size_t used = bytes.size();
    while (more && used > 0 && is_in_word(bytes[used - 1])) --used;
    if (bytes.size() - used > longest_word) {
      for (used = bytes.size() - 1; used + 4 > bytes.size() && (bytes[used] & 0xC0) == 0x80;) --used;
    }
    std::string_view rest = bytes.substr(0, used);
    if (all_ascii(rest) || (!seen_.empty() && is_utf8(rest))) text += std::exchange(rest, {});
    while (!rest.empty()) {
      text += take_while(rest, [](char c) { return !is_in_word(c); });
      append_word(take_while(rest, is_in_word), text);
    }
    // A few stray bytes do not condemn a file, but another encoding may well be valid UTF-8 in half of its words.
    if (!trusted_ && foreign_ > 0 && 3 * foreign_ >= seen_.size() && (!more || foreign_ >= enough)) {
      fail(
          "the text is not UTF-8, and does not look like Windows-1252; name its encoding with --encoding, such as "
          "cp932 for Japanese, gbk for Chinese, cp949 for Korean, cp1251 for Cyrillic, or windows-1252");
    }
    return used;
  }

 private:
  /// The second byte of a character in the Asian encodings is never below '@'.
  static bool is_in_word(char c) { return static_cast<unsigned char>(c) >= '@'; }

  void append_word(std::string_view word, std::string& text) {
    constexpr std::size_t most_seen = 1000;
    if (all_ascii(word)) return void(text += word);
    for (std::string_view rest = word; !rest.empty();) append_utf8(text, take_character(rest));
    const bool valid = is_utf8(word);
    legacy_ = legacy_ || !valid;
    if (seen_.size() < most_seen && seen_.emplace(word).second && !valid && !is_western(std::string(word))) ++foreign_;
  }

  bool trusted_;
  bool legacy_ = false;
  std::set<std::string> seen_;  // Words that are not ASCII.
  std::size_t foreign_ = 0;     // Those of them that are neither UTF-8 nor western.
};

}  // namespace table
