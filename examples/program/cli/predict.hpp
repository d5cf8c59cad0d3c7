#pragma once

#include "table/table.hpp"

namespace cli {

struct PredictOptions {
  std::string model;
  std::string file;
  std::string out{};
  table::ReadOptions read{};
  std::optional<double> interval{};
  bool probabilities = false;
  std::vector<std::string> copy{};
};

/// The CSV goes to standard output or a file; the report, and a score if the target is there, to standard error.
void predict(PredictOptions options);

}  // namespace cli
