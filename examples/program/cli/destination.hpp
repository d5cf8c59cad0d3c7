#pragma once

#include <filesystem>
#include "table/text.hpp"

namespace cli {

/// Before any long work, so that none is wasted and no input is overwritten.
inline void check_destination(const std::filesystem::path& path, std::initializer_list<std::string> others) {
  if (path.empty()) return;
  if (!std::filesystem::is_directory(std::filesystem::absolute(path).parent_path()))
    table::fail("cannot write ", path.string(), ": its folder does not exist");
  for (const std::string& other : others) {
    std::error_code ignored;
    if (path == other || std::filesystem::equivalent(path, other, ignored))
      table::fail("writing ", path.string(), " would overwrite another of this command's files");
  }
}

}  // namespace cli
