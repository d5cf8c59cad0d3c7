#pragma once

#include <qmcf/resampling/splits.hpp>
#include "cli/dependence.hpp"
#include "cli/report.hpp"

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
  std::optional<Index> ensemble_from{};  ///< From this number of training rows on, gaps stay and text is categorical.
  std::vector<std::string> group{};
  std::string time{};
  std::string weight{};
  std::size_t folds = 0;  ///< If there are any, no rows are held out from the last fit.
  bool split_copies = false;
  bool finds_leaks = false;
};

struct Dataset {
  table::Encoding encoding;
  Rows train{};
  Rows test{};
  std::vector<Dependence> suspects{};
  UnseenLabels unseen{};    ///< Those of a fold's test rows, which are reported for all the folds together.
  Eigen::VectorXd naive{};  ///< With a time, the naive forecast of the test rows.
};

struct Split {
  table::RowList train;
  table::RowList test;
};

class TestFile;

/// The training file, read once, and the datasets that its splits give.
class TrainingTable {
 public:
  explicit TrainingTable(DataOptions options);

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::vector<Split> folds() const;

  /// That of the model to be saved. All that was skipped or assumed goes to the report. Without folds it uses up the
  /// table, so that the table and the matrix are never both whole.
  Dataset main_dataset(Report& report);

  /// Its encoding, too, is learned without its test rows.
  Dataset fold_dataset(const Split& split);

 private:
  void plan(table::Table& source);
  void read();
  void choose_rows();
  std::vector<std::int64_t> group_ids();
  std::vector<std::int64_t> copy_ids();
  [[nodiscard]] bool is_withheld(std::size_t position) const;
  [[nodiscard]] bool only_numbers_rows(std::size_t position) const;
  std::vector<table::EncodedColumn> learn_inputs(const table::RowList& rows, bool for_ensemble);
  table::Encoding learn_encoding(const table::RowList& rows);
  Rows rows_of(const table::Encoding& encoding, const table::RowList& rows, bool release);
  void find_leaks(Dataset& data, const Split& split);
  void read_test_rows(Dataset& data, Report& report);
  void forecast(Dataset& data, const table::RowList& tested, const TestFile* file = nullptr) const;

  DataOptions options_;
  table::TableFile file_;
  table::Table source_;

  // The positions of the columns that the options name.
  std::optional<std::size_t> target_;
  std::optional<std::size_t> time_;
  std::optional<std::size_t> weight_;
  std::vector<std::size_t> group_;
  std::set<std::size_t> kept_;
  std::set<std::size_t> ignored_;

  table::RowList rows_;          // Those that can be fitted.
  std::vector<double> weights_;  // This and the next two have an entry for every row of the table, or none.
  std::vector<std::int64_t> groups_;
  std::vector<std::int64_t> originals_;  // The first of a row's copies.
  qmcf::SplitOptions ties_;              // Of those that can be fitted.
};

/// All that it skips or assumes is written to `log`.
inline Dataset load_dataset(const DataOptions& options, std::ostream& log) {
  Report report(log);
  return TrainingTable(options).main_dataset(report);
}

}  // namespace cli
