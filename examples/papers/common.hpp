#pragma once

#include <iostream>
#include <qmcf/qmcf.hpp>
#include "output/chart.hpp"
#include "output/csv.hpp"
#include "papers/scaling.hpp"

namespace papers {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using output::Chart;
using output::Series;
using qmcf::Index;
using table::concat;

inline void write_csv(std::ostream& out, const Chart& chart) {
  out << "series," << output::csv_text(chart.x_label) << ',' << output::csv_text(chart.y_label) << '\n';
  for (const Series& series : chart.series) {
    for (const auto& [x, y] : series.points)
      out << output::csv_text(series.name) << ',' << output::rounded(x, 8) << ',' << output::rounded(y, 8) << '\n';
  }
}

struct Settings {
  bool quick = false;
  std::filesystem::path folder = "build/papers";

  [[nodiscard]] std::uint64_t trials() const { return quick ? 3 : 10; }

  void save(const Chart& chart, const std::string& name) const {
    output::save_svg(chart, folder / (name + ".svg"));
    qmcf::write_atomically(folder / (name + ".csv"), [&](std::ostream& out) { write_csv(out, chart); });
    std::cout << (folder / name).string() << ".svg and .csv" << std::endl;
  }
};

struct Data {
  std::string name;
  cli::Rows train;
  cli::Rows test;

  [[nodiscard]] Data in_unit_cube() const {
    Data result = *this;
    papers::rescale(result.train, result.test, train.x.colwise().minCoeff(), qmcf::box_half_widths(train.x));
    return result;
  }

  [[nodiscard]] Data standardised() const {
    Data result = *this;
    papers::standardise(result.train, result.test);
    return result;
  }

  /// Rows from all over the training set, which may be sorted.
  [[nodiscard]] MatrixXd some_rows(Index count) const {
    const Index stride = std::max<Index>(1, train.x.rows() / count);
    return train.x(Eigen::seqN(0, std::min(count, train.x.rows()), stride), Eigen::seqN(0, train.x.cols()));
  }
};

/// Any generator, chosen at run time.
struct AnyGenerator {
  std::function<MatrixXd(Index, Index, Index)> points;

  template <qmcf::PointGenerator Generator>
  static AnyGenerator of(const Generator& generator) {
    return {
        [generator](Index count, Index dimensions, Index first) { return generator.points(count, dimensions, first); }};
  }
};

/// The five of the 2014 paper. Its Halton is RR2, which has no randomness.
inline std::vector<std::pair<std::string, AnyGenerator>> generators(std::uint64_t seed) {
  return {{"Monte Carlo", AnyGenerator::of(qmcf::MonteCarlo{.seed = seed})},
          {"Halton", AnyGenerator::of(qmcf::Halton{.scramble = qmcf::Halton::Scramble::reverse_radix})},
          {"Sobol'", AnyGenerator::of(qmcf::Sobol{.seed = seed})},
          {"Lattice", AnyGenerator::of(qmcf::Lattice{.seed = seed})},
          {"Digital net", AnyGenerator::of(qmcf::DigitalNet{.seed = seed})}};
}

inline double mean_over(std::uint64_t trials, const std::function<double(std::uint64_t)>& measure) {
  double sum = 0;
  for (std::uint64_t seed = 1; seed <= trials; ++seed) sum += measure(seed);
  return sum / static_cast<double>(trials);
}

inline MatrixXd normal_numbers(Index rows, Index columns, std::uint64_t seed) {
  return qmcf::Gaussian{1.0}.frequencies(qmcf::MonteCarlo{.seed = seed}.points(rows, columns));
}

}  // namespace papers
