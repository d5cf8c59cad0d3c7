#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <qmcf/core/limits.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

// Joining texts, and taking them apart.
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

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

inline bool all_digits(std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

inline bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Takes `start` off the front, if it is there.
inline bool take(std::string_view& text, std::string_view start) {
  const bool there = text.starts_with(start);
  if (there) text.remove_prefix(start.size());
  return there;
}

/// Takes off the front, and returns, the characters that pass a test.
template <std::predicate<char> Test>
std::string_view take_while(std::string_view& text, const Test& test) {
  const std::string_view run(text.begin(), std::ranges::find_if_not(text, test));
  text.remove_prefix(run.size());
  return run;
}

/// Names the file in any error of `work`.
template <std::invocable Work>
auto naming(const std::string& file, const Work& work) {
  try {
    return work();
  } catch (const std::runtime_error& error) {
    fail(file, ": ", error.what());
  }
}

}  // namespace table
