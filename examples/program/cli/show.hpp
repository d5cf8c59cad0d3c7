#pragma once

#include "cli/report.hpp"
#include "cli/table_model.hpp"

namespace cli {

struct ShowOptions {
  std::string model;
  bool json = false;
};

/// Prints what a saved model predicts, and from what.
void show(const ShowOptions& options);

/// The kind of model and its most relevant columns, in two lines.
void summarise(const TableModel& fitted, Report& report);

}  // namespace cli
