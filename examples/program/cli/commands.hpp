#pragma once

#include <qmcf/ensemble/options.hpp>
#include "cli/dataset.hpp"

// The three commands.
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

struct ShowOptions {
  std::string model;
  bool json = false;
};

/// Prints what a saved model predicts, and from what.
void show(const ShowOptions& options);

struct TableModel;

/// The kind of model and its most relevant columns, in two lines.
void summarise(const TableModel& fitted, Report& report);

}  // namespace cli
