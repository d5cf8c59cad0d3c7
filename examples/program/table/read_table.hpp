#pragma once

#include <optional>
#include "table/table.hpp"

// Reads tables as people have them. docs/command-line.md gives the rules.
namespace table {

/// From all the bytes of a file.
Table read_table(std::string_view bytes, const ReadOptions& options = {});

/// A file that can be read as a table several times. "-" is standard input, which like any pipe is held in memory.
class TableFile {
 public:
  explicit TableFile(const std::string& path);

  [[nodiscard]] const std::string& name() const { return name_; }

  /// Its errors name the file.
  [[nodiscard]] Table read(const ReadOptions& options) const;

 private:
  std::string name_;
  std::optional<std::string> piped_;
};

}  // namespace table
