#pragma once

#include <atomic>
#include <csignal>
#include <filesystem>
#include <qmcf/core/progress.hpp>
#include <qmcf/io/write_atomically.hpp>
#include "table/unicode.hpp"

namespace cli {

/// Holds some signals back until `work` is done. One that is ignored stays so.
template <std::invocable Work>
void deferring(std::initializer_list<int> signals, const Work& work) {
  static std::atomic<int> held = 0;
  std::vector<std::pair<int, void (*)(int)>> before;
  for (const int number : signals) before.emplace_back(number, std::signal(number, [](int own) { held = own; }));
  {
    const std::shared_ptr<void> restorer(nullptr, [&](void*) {
      for (const auto& [number, handler] : before) std::signal(number, handler);
    });
    work();
  }
  if (held != 0) std::raise(held.exchange(0));
}

/// For writing a file, so that Ctrl-C leaves no temporary one.
template <std::invocable Work>
void uninterrupted(const Work& work) {
  deferring({SIGINT, SIGTERM}, work);
}

/// Before any long work, so that none is wasted and no input is overwritten.
inline void check_destination(std::string_view flag, const std::filesystem::path& path,
                              std::initializer_list<std::string> others) {
  if (path.empty()) return;
  if (path == "-") table::fail(flag, " needs the name of a file; it cannot write to standard output");
  if (!std::filesystem::is_directory(std::filesystem::absolute(path).parent_path()))
    table::fail("cannot write ", path.string(), ": its folder does not exist");
  for (const std::string& other : others) {
    std::error_code ignored;
    if (path == other || std::filesystem::equivalent(path, other, ignored))
      table::fail("writing ", path.string(), " would overwrite another of this command's files");
  }
  // Only an attempt tells whether a file can be written. One that is given up leaves nothing behind.
  uninterrupted([&] {
    try {
      qmcf::write_atomically(path, [](std::ostream& /*out*/) { throw qmcf::Cancelled(""); });
    } catch (const qmcf::Cancelled&) {
    }
  });
}

inline void check_picture(std::string_view flag, const std::filesystem::path& path,
                          std::initializer_list<std::string> others) {
  const std::string ending = table::lower_case(path.extension().string());
  if (table::is_among(ending,
                      {".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pdf", ".eps", ".ps"}))
    table::fail(flag, " writes only SVG; name the file ",
                std::filesystem::path(path).replace_extension(".svg").string());
  check_destination(flag, path, others);
}

}  // namespace cli
