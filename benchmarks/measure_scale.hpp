// Time and memory of long runs.
#pragma once

#include <qmcf/detail/random.hpp>
#include "cli/scores.hpp"
#include "measure_setup.hpp"
#include "output/chart.hpp"
#include "output/svg.hpp"
#include "peak_memory.hpp"
#include "task_schedule.hpp"

namespace measurements {

/// Ten inputs, of which four matter, in a smooth term and a stepped one.
struct MadeUpTable {
  explicit MadeUpTable(Index rows)
      : x(qmcf::MonteCarlo{}.points(rows, 10)),
        truth((5 * x.col(0).array() * x.col(1).array()).sin() + (4 * x.col(2)).array().floor() * x.col(3).array()),
        y(truth + 0.3 * qmcf::MonteCarlo{.seed = 1}.points(rows, 1).unaryExpr(qmcf::NormalQuantile{})) {}

  MatrixXd x;
  VectorXd truth;
  VectorXd y;
};

/// Fits an ensemble on one thread and on all, in turns, and projects the speed-up on more cores.
inline void threads(const MatrixXd& x, const MatrixXd& y) {
  constexpr Index turns = 3;
  const std::array cores{2, 4, 8, 16};
  Eigen::ArrayXXd ratios(turns, 1 + cores.size());
  for (Index turn = 0; turn < turns; ++turn) {
    const auto fit = [&] { (void)qmcf::fit_ensemble(x, y); };
    const auto seconds_of_fit = [&] {
      const double start = now();
      fit();
      return now() - start;
    };
    const double on_all = seconds_of_fit();
    const qmcf::detail::OneThread alone;
    ratios(turn, 0) = seconds_of_fit() / on_all;
    const schedule::Task job = schedule::Recorder::record(fit);
    for (Index k = 0; const int count : cores)
      ratios(turn, ++k) = schedule::Simulation::seconds(job, 1) / schedule::Simulation::seconds(job, count);
  }
  for (Index k = 0; k < ratios.cols(); ++k) std::sort(&ratios(0, k), &ratios(0, k) + turns);
  std::cout << qmcf::detail::thread_count() << " threads are " << ratios(turns / 2, 0) << " times as fast as one\n";
  for (Index k = 0; const int count : cores)
    std::cout << "projected for " << count << " cores: " << ratios(turns / 2, ++k) << '\n';
}

/// Fits an ensemble, or ridge regression on bins, to some rows of 10 inputs and then to ten times as many.
inline void growth(bool ensemble, Index rows) {
  const MadeUpTable table(10 * rows + 10'000);
  const MatrixXd& x = table.x;
  const VectorXd& y = table.y;
  const auto fit = [&](Index count) {
    const double start = now();
    const auto some = x.topRows(count);
    const MatrixXd prediction =
        ensemble ? qmcf::fit_ensemble(some, y.head(count)).predict(x.bottomRows(10'000))
                 : qmcf::fit_ridge(qmcf::binning_map(qmcf::Laplacian{4.0}, qmcf::Sobol{}, some, {.grids = 128}), some,
                                   y.head(count), {.lambda = 1e-4})
                       .predict(x.bottomRows(10'000));
    const double seconds = now() - start;
    std::cout << count << " rows: " << seconds << " s, peak " << peak_megabytes() << " MB, RMSE against the truth "
              << cli::rmse(prediction, table.truth.tail(10'000)) << std::endl;
    return seconds;
  };
  const double few = fit(rows);
  const double many = fit(10 * rows);
  std::cout << many / few << " times as long\n";
}

/// Streams generated rows, with a save and a load half-way. A row's features have unit length, so the trace of their
/// Gram matrix must equal the number of rows, and any drift in the sums shows there.
inline void stream(Index rows, Index features) {
  constexpr Index block = 10'000;
  qmcf::RidgeAccumulator sums{
      qmcf::fourier_map(qmcf::Gaussian{2.0}, qmcf::Sobol{}, {.inputs = 8, .features = features})};
  const auto target = [](const MatrixXd& x) -> VectorXd { return x.col(0).cwiseProduct(x.col(1)) + x.col(2); };
  const double start = now();
  for (Index first = 0; first < rows; first += block) {
    const MatrixXd x = qmcf::MonteCarlo{}.points(std::min(block, rows - first), 8, first);
    sums.add(x, target(x));
    if (first / block == rows / block / 2) {
      std::stringstream file;
      qmcf::save(sums, file);
      sums = qmcf::load<decltype(sums)>(file);
    }
  }
  const MatrixXd x = qmcf::MonteCarlo{.seed = 1}.points(block, 8);
  const double error = cli::rmse(sums.solve({.lambda = 1e-9}).predict(x), target(x));
  std::cout << rows << " rows, " << features << " features: " << now() - start << " s, peak " << peak_megabytes()
            << " MB, test RMSE " << error;
  const auto products = qmcf::detail::sums_of(sums).products.total();
  long double trace = 0;
  for (Index i = 0; i < features; ++i) trace += products(i, i);
  std::cout << ", relative drift " << trace / static_cast<long double>(rows) - 1 << '\n';
}

/// Fits `rows` rows in memory, and ten times as many. Working memory is what the process gains beyond the data.
inline void scale(Index rows, Index features) {
  const MatrixXd x = qmcf::MonteCarlo{}.points(10 * rows, 8);
  const VectorXd y = x.col(0).cwiseProduct(x.col(1));
  const auto map = qmcf::fourier_map(qmcf::Gaussian{2.0}, qmcf::Sobol{}, {.inputs = 8, .features = features});
  const double data = peak_megabytes();
  const auto fit_tenths = [&](Index tenths) {
    const double start = now();
    for (Index first = 0; first < x.rows(); first += tenths * rows) {
      (void)qmcf::fit_ridge(map, x.middleRows(first, tenths * rows), y.segment(first, tenths * rows));
    }
    const double seconds = (now() - start) * static_cast<double>(tenths) / 10;
    std::cout << tenths * rows << " rows: " << seconds << " s, working memory " << peak_megabytes() - data << " MB\n";
    return seconds;
  };
  const double few = fit_tenths(1);
  const double many = fit_tenths(10);
  std::cout << many / few << " times as long\n";
}

inline void wide(const std::string& folder, Index features) {
  const cli::Dataset data = load(folder, false, true);
  const qmcf::Gaussian kernel{2.0};
  const double start = now();
  const auto map = qmcf::fourier_map(kernel, qmcf::Sobol{}, {.inputs = data.train.x.cols(), .features = features});
  const auto result = qmcf::fit_ridge_iterative(map, data.train.x, data.train.y, {.lambda = 1e-5});
  std::cout << features << " features: " << to_string(result.status) << " in " << result.passes << " passes and "
            << now() - start << " s, peak " << peak_megabytes() << " MB, test RMSE "
            << cli::rmse(result.model.predict(data.test.x), data.test.y) << "; the exact solver's is ";
  const auto exact = qmcf::fit_ridge_exact(kernel, data.train.x, data.train.y, {.lambda = 1e-5});
  std::cout << cli::rmse(exact.predict(data.test.x), data.test.y) << '\n';
}

/// Times the example's reader, from a file to the matrix of a fit.
inline void read(Index megabytes) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / table::concat("qmcf-read-", now(), ".csv");
  std::ofstream file(path);
  for (Index cell = 1; cell % 20 != 1 || file.tellp() < megabytes * 1'000'000; ++cell) {
    file << output::rounded(200 * qmcf::detail::RandomStream(0).uniform(cell) - 100, 9)
         << (cell % 20 == 0 ? '\n' : ',');
  }
  file.close();
  std::ostringstream log;
  const double start = now();
  const cli::Dataset data = cli::load_dataset({.file = path.string(), .holdout = 0}, log);
  std::cout << static_cast<double>(megabytes) / (now() - start) << " MB/s, peak " << peak_megabytes()
            << " MB for a matrix of " << static_cast<double>(data.train.x.size() + data.train.y.size()) * 8e-6
            << " MB\n";
  std::filesystem::remove(path);
}

}  // namespace measurements
