#pragma once

#include "cli/report.hpp"

namespace cli {

struct PredictOptions {
  std::string model;
  std::string file;
  std::string out{};
  table::ReadOptions read{};
  std::optional<double> interval{};
  bool probabilities = false;
  std::vector<std::string> copy{};
  std::vector<double> quantiles{};
  ReportOptions report{};
};

/// The CSV goes to standard output or a file; the report, and a score if the target is there, to standard error.
void predict(PredictOptions options);

}  // namespace cli
