#pragma once

#include <qmcf/resampling/splits.hpp>
#include "cli/report.hpp"
#include "cli/rows.hpp"

// Which rows are fitted and which are tested, so that a score holds for new rows.
namespace cli {

struct Split {
  table::RowList train{};
  table::RowList test{};
};

/// The library's splits of some of a table's rows.
class Splitter {
 public:
  /// The options have an entry for each of the `rows`.
  Splitter(table::RowList rows, qmcf::SplitOptions options) : rows_(std::move(rows)), options_(std::move(options)) {}

  [[nodiscard]] Split holdout(double share) const {
    return in_table(qmcf::holdout_split(std::ssize(rows_), share, options_));
  }

  [[nodiscard]] std::vector<Split> folds(std::size_t count) const {
    if (count + (options_.times.empty() ? 0 : 1) > rows_.size())
      fail("--folds is ", count, ", but there are only ", rows_.size(), " rows");
    std::vector<Split> splits;
    try {
      for (const qmcf::Split& split : qmcf::fold_splits(std::ssize(rows_), static_cast<Index>(count), options_))
        splits.push_back(in_table(split));
    } catch (const std::invalid_argument& error) {
      const std::string_view cause = without_caller(error.what());
      fail(cause.starts_with("folds") ? "--" : "", cause);
    }
    return splits;
  }

 private:
  [[nodiscard]] Split in_table(const qmcf::Split& split) const {
    return {gathered(rows_, split.train), gathered(rows_, split.test)};
  }

  table::RowList rows_;
  qmcf::SplitOptions options_;
};

}  // namespace cli
