#pragma once

#include <array>
#include <charconv>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace qmcf::detail {

/// Text or a number, written the same in every locale. With one type for both, each message adds little code.
class TextPart {
 public:
  explicit TextPart(std::string_view text) : text_(text) {}

  template <class Number>
  requires std::is_arithmetic_v<Number>
  [[gnu::noinline]] explicit TextPart(Number number) {
    text_ = {digits_.data(), std::to_chars(digits_.data(), digits_.data() + digits_.size(), number).ptr};
    if (text_.ends_with("nan")) text_ = "NaN";
  }

  TextPart(const TextPart&) = delete;
  TextPart& operator=(const TextPart&) = delete;

  [[gnu::noinline]] static std::string join(std::initializer_list<TextPart> parts) {
    std::string text;
    for (const TextPart& part : parts) text += part.text_;
    return text;
  }

 private:
  std::array<char, 32> digits_;
  std::string_view text_;
};

template <class... Parts>
std::string concat(const Parts&... parts) {
  return TextPart::join({TextPart(parts)...});
}

template <class Error>
[[noreturn, gnu::cold, gnu::noinline]] void throw_error(std::string_view where, std::initializer_list<TextPart> parts) {
  throw Error(concat(where, ": ", TextPart::join(parts)));
}

/// For a bad argument.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(std::string_view where, const Parts&... parts) {
  throw_error<std::invalid_argument>(where, {TextPart(parts)...});
}

/// For any other failure.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(std::string_view where, const Parts&... parts) {
  throw_error<std::runtime_error>(where, {TextPart(parts)...});
}

}  // namespace qmcf::detail
