#pragma once

#include "cli/rows.hpp"

// From files to training and test matrices.
namespace cli {

struct DataOptions {
  std::string file;
  std::string test_file{};
  std::string target{};  ///< Empty for the last column.
  std::vector<std::string> ignore{};
  std::vector<std::string> text{};
  bool classify = false;
  double holdout = 0.2;
  std::uint64_t seed = 0;
  table::ReadOptions read{};
  std::vector<std::string> keep{};
  std::vector<std::string> numbers{};
  std::optional<Index> gaps_from{};  ///< With at least so many training rows, a missing number stays NaN.
};

struct Dataset {
  table::Encoding encoding;
  Rows train{};
  Rows test{};
};

/// All that it skips or assumes is written to `log`.
Dataset load_dataset(const DataOptions& options, std::ostream& log);

}  // namespace cli
