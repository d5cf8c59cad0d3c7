#pragma once

#include <qmcf/ensemble/options.hpp>
#include "cli/dataset.hpp"

namespace cli {

struct FitOptions {
  DataOptions data;
  std::optional<Index> features{};
  Index members = qmcf::EnsembleOptions{}.members;
  bool quick = false;
  std::string save{};
  std::string plot{};
  std::string effects{};
  bool no_cap = false;
  bool counts = false;  ///< Whether a row stands for as many rows as its weight.
  ReportOptions report{};
};

/// Its report goes to standard output.
void fit(FitOptions options);

}  // namespace cli
