#pragma once

#include <cerrno>
#include <memory>
#include "table/text.hpp"

#ifdef QMCF_HAS_ICONV
#include <iconv.h>
#endif

namespace table {

/// Turns any encoding that the system knows into UTF-8.
class IconvDecoder {
 public:
  [[nodiscard]] std::string name() const { return name_; }

#ifdef QMCF_HAS_ICONV
  explicit IconvDecoder(std::string name) : name_(std::move(name)) {
    iconv_t opened = iconv_open("UTF-8", name_.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
      fail("this system has no encoding ", shown(name_), "; `iconv -l` lists those that --encoding takes");
    state_.reset(opened, iconv_close);
  }

  /// Returns how many of the bytes it used. If there are `more`, it leaves a character that they would complete.
  std::size_t decode(std::string& bytes, bool more, std::string& text) {
    constexpr auto failed = static_cast<std::size_t>(-1);
    char* from = bytes.data();
    std::size_t left = bytes.size();
    const auto convert = [&](char** source) {
      std::array<char, 4096> buffer{};
      char* to = buffer.data();
      std::size_t room = buffer.size();
      const int cause = iconv(static_cast<iconv_t>(state_.get()), source, &left, &to, &room) == failed ? errno : 0;
      line_ += std::count(buffer.data(), to, '\n');
      text.append(buffer.data(), to);
      return cause;
    };
    int cause = E2BIG;
    while (cause == E2BIG) cause = convert(&from);
    if (cause != 0 && !(cause == EINVAL && more))
      fail("line ", line_, " has bytes that are not ", shown(name_), "; check --encoding");
    if (!more) convert(nullptr);  // Some encodings hold a letter back, in case an accent follows.
    return bytes.size() - left;
  }

 private:
  std::shared_ptr<void> state_;
  Index line_ = 1;
#else
  explicit IconvDecoder(const std::string& name) {
    fail("this build has no iconv, which --encoding needs for ", shown(name), "; save the file as UTF-8");
  }

  static std::size_t decode(std::string& /*bytes*/, bool /*more*/, std::string& /*text*/) { return 0; }

 private:
#endif
  std::string name_;
};

}  // namespace table
