// Whether an ensemble's intervals and probabilities hold on made-up rows that are independent, grouped or ordered.
// Usage: calibration [--unaware] [FIRST_SEED [MOST_SEEDS [ROWS...]]]. With --unaware, the fit is not told what the rows
// are.
#include <cstdio>
#include <numbers>
#include <qmcf/ensemble/fit_ensemble.hpp>
#include <qmcf/points/monte_carlo.hpp>
#include <qmcf/transforms/quantiles.hpp>

namespace calibration {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using qmcf::Index;

enum class Structure { independent, grouped, ordered };
enum class Noise { normal, skewed, count, mostly_zero, classes };

constexpr Index new_rows = 5000;

/// The training rows, and then the new ones.
struct Table {
  MatrixXd x;
  ArrayXd y;
  std::vector<std::int64_t> groups;
};

/// Standard normal columns that related rows share. Groups have 10 rows on average, and in time the correlation is
/// 0.95.
MatrixXd shared_columns(Structure structure, MatrixXd z, Index training_rows, std::vector<std::int64_t>& groups) {
  constexpr double correlation = 0.95;
  const double new_group = qmcf::NormalQuantile{}(0.1);
  groups.assign(1, 0);
  for (Index i = 1; i < z.rows(); ++i) {
    const bool starts = z(i, 0) < new_group || i == training_rows;
    if (i < training_rows) groups.push_back(groups.back() + (starts ? 1 : 0));
    if (structure == Structure::grouped && !starts) z.row(i) = z.row(i - 1);
    if (structure == Structure::ordered)
      z.row(i) = correlation * z.row(i - 1) + std::sqrt(1 - correlation * correlation) * z.row(i);
  }
  return z.rightCols(z.cols() - 1);
}

double poisson_quantile(double mean, double chance) {
  double count = 0;
  for (double term = std::exp(-mean); (chance -= term) > 0 && term > 0;) term *= mean / ++count;
  return count;
}

/// Three of the five inputs and half of the noise's variance are shared.
Table make_table(Structure structure, Noise noise, Index rows, std::uint64_t seed) {
  const MatrixXd uniform = qmcf::MonteCarlo{.seed = seed}.points(rows + new_rows, 9);
  const MatrixXd z = uniform.unaryExpr(qmcf::NormalQuantile{});
  Table table{MatrixXd(z.rows(), 5), {}, {}};
  const MatrixXd shared = shared_columns(structure, z.leftCols(5), rows, table.groups);
  table.x << shared.leftCols(3), z.middleCols(5, 2);
  const ArrayXd effect = shared.col(3);
  const ArrayXd chance = uniform.col(8);
  const ArrayXd error = (effect + z.col(7).array()) / std::numbers::sqrt2;
  const ArrayXd signal =
      (1.5 * table.x.col(0).array()).sin() + table.x.col(3).array() * (0.6 + 0.3 * table.x.col(1).array());
  switch (noise) {
    case Noise::normal:
      table.y = signal + 0.7 * error;
      break;
    case Noise::skewed:
      table.y = (0.7 * signal + 0.8 * error).exp();
      break;
    case Noise::count:
      table.y = (0.5 + 0.7 * signal + 0.5 * effect).exp().binaryExpr(chance, &poisson_quantile);
      break;
    case Noise::mostly_zero:
      table.y = (0.5 * signal + error > 0.9).cast<double>() * (0.5 * signal + 0.7 * z.col(8).array()).exp();
      break;
    case Noise::classes:
      table.y = (chance < 1 / (1 + (1 - 1.5 * signal - 1.5 * effect).exp())).cast<double>();
      break;
  }
  return table;
}

ArrayXd sorted(ArrayXd values) {
  std::sort(values.begin(), values.end());
  return values;
}

double interval_score(const ArrayXd& lower, const ArrayXd& upper, const ArrayXd& y) {
  return (upper - lower + 20 * ((lower - y).max(0) + (y - upper).max(0))).mean();
}

/// The shares of new rows inside, below and above their 90% intervals, and the interval score over that of the training
/// targets' own quantiles.
Eigen::Array4d judge_intervals(const Table& table, Index rows, const qmcf::EnsembleOptions& options) {
  const MatrixXd x = table.x.topRows(rows);
  const auto [lower, upper] = qmcf::fit_ensemble(x, Eigen::VectorXd(table.y.head(rows)), options)
                                  .predict_interval(table.x.bottomRows(new_rows), 0.9);
  const ArrayXd y = table.y.tail(new_rows);
  const ArrayXd known = sorted(table.y.head(rows));
  const double plain = interval_score(ArrayXd::Constant(new_rows, known(rows / 20)),
                                      ArrayXd::Constant(new_rows, known(rows - 1 - rows / 20)), y);
  const double below = (y < lower.array()).cast<double>().mean();
  const double above = (y > upper.array()).cast<double>().mean();
  return {1 - below - above, below, above, interval_score(lower, upper, y) / plain};
}

/// The mean probability, the class's rate in new rows, the expected calibration error over ten bins of probability, and
/// the log loss over that of the training rate.
Eigen::Array4d judge_probabilities(const Table& table, Index rows, const qmcf::EnsembleOptions& options) {
  const MatrixXd x = table.x.topRows(rows);
  const std::vector<int> labels(table.y.data(), table.y.data() + rows);
  const auto classifier = qmcf::fit_ensemble_classifier(x, labels, options);
  const ArrayXd first = classifier.predict_proba(table.x.bottomRows(new_rows)).col(0);
  const ArrayXd p = (classifier.classes()[0] == 1 ? first : 1 - first).max(1e-6).min(1 - 1e-6);
  const ArrayXd y = table.y.tail(new_rows);
  ArrayXd bins = ArrayXd::Zero(10);
  for (Index i = 0; i < new_rows; ++i) bins(static_cast<Index>(10 * p(i))) += (p(i) - y(i)) / new_rows;
  const auto log_loss = [&](const ArrayXd& q) { return -(y * q.log() + (1 - y) * (1 - q).log()).mean(); };
  const double rate = (table.y.head(rows).sum() + 0.5) / static_cast<double>(rows + 1);
  return {p.mean(), y.mean(), bins.abs().sum(), log_loss(p) / log_loss(ArrayXd::Constant(new_rows, rate))};
}

/// The mean over several tables. Small ones vary the most, and cost the least.
Eigen::Array4d run_cell(Structure structure, Noise noise, Index rows, std::uint64_t first_seed,
                        std::uint64_t most_seeds, bool aware) {
  const std::uint64_t seeds = std::min<std::uint64_t>(most_seeds, rows < 1000 ? 24 : rows < 10000 ? 12 : 3);
  Eigen::Array4d sum = Eigen::Array4d::Zero();
  for (std::uint64_t seed = first_seed; seed < first_seed + seeds; ++seed) {
    const Table table = make_table(structure, noise, rows, seed);
    qmcf::EnsembleOptions options{.seed = seed, .ordered = aware && structure == Structure::ordered};
    if (aware && structure == Structure::grouped) options.groups = table.groups;
    sum += (noise == Noise::classes ? judge_probabilities : judge_intervals)(table, rows, options);
  }
  return sum / static_cast<double>(seeds);
}

void run(std::vector<std::string> words) {
  constexpr std::array structure_names{"independent", "grouped", "ordered"};
  constexpr std::array noise_names{"normal", "skewed", "count", "mostly-zero", "classes"};
  const bool aware = std::erase(words, "--unaware") == 0;
  if (words.empty()) words = {"0"};
  if (words.size() == 1) words.emplace_back("24");
  if (words.size() == 2) words.insert(words.end(), {"100", "300", "1000", "10000"});
  std::printf(
      "rows structure noise, then: cover, below, above, interval score over a constant interval's\n"
      "or for classes: mean probability, rate, calibration error, log loss over a constant's\n");
  for (std::size_t w = 2; w < words.size(); ++w) {
    const Index rows = std::stol(words[w]);
    for (std::size_t s = 0; s < structure_names.size(); ++s) {
      for (std::size_t k = 0; k < noise_names.size(); ++k) {
        const auto structure = static_cast<Structure>(s);
        const auto noise = static_cast<Noise>(k);
        const Eigen::Array4d result =
            run_cell(structure, noise, rows, std::stoul(words[0]), std::stoul(words[1]), aware);
        const bool strict = rows >= 1000 && structure != Structure::ordered;
        const bool missed = noise != Noise::classes && (strict ? std::abs(result(0) - 0.9) > 0.05 : result(0) < 0.8);
        std::printf("%5td %-11s %-11s %.3f %.3f %.3f %.3f%s\n", rows, structure_names.at(s), noise_names.at(k),
                    result(0), result(1), result(2), result(3), missed ? " MISSED" : "");
        std::fflush(stdout);
      }
    }
  }
}

}  // namespace
}  // namespace calibration

int main(int argc, char** argv) {
  try {
    calibration::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
