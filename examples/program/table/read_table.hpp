#pragma once

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include "table/table.hpp"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

// Reads tables as people have them. docs/command-line.md gives the rules.
namespace table {

/// The stream must be able to seek.
Table read_table(std::istream& in, const ReadOptions& options = {});

/// A file that can be read as a table several times. "-" is standard input, which like any pipe is held in memory.
class TableFile {
 public:
  explicit TableFile(const std::string& path) : name_(path == "-" ? "standard input" : path) {
    if (path != "-") {
      if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) fail(path, " is a folder, not a file");
      file_.open(path, std::ios::binary);
      if (!file_) fail("cannot open ", path, ": ", std::strerror(errno));
      if (std::filesystem::is_regular_file(path)) return;
    }
#ifdef _WIN32
    if (path == "-") _setmode(0, _O_BINARY);  // Text mode would end at a byte 26, and alter UTF-16.
#endif
    piped_.emplace() << (path == "-" ? std::cin.rdbuf() : file_.rdbuf());
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  Table read(const ReadOptions& options) {
    try {
      return read_table(piped_ ? static_cast<std::istream&>(*piped_) : file_, options);
    } catch (const std::runtime_error& error) {
      fail(name_, ": ", error.what());
    }
  }

 private:
  std::string name_;
  std::ifstream file_;
  std::optional<std::stringstream> piped_;
};

}  // namespace table
