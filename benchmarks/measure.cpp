// Measures errors, memory and long runs. benchmarks/run.sh and benchmarks/quality.py call it.
#include <chrono>
#include <iostream>
#include <qmcf/detail/random.hpp>
#include <qmcf/qmcf.hpp>
#include "cli/dataset.hpp"
#include "cli/scores.hpp"
#include "output/chart.hpp"
#include "output/svg.hpp"
#include "papers/scaling.hpp"
#include "peak_memory.hpp"
#include "task_schedule.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using qmcf::Index;

constexpr std::array landmark_kinds{qmcf::Landmarks::uniform, qmcf::Landmarks::pivoted, qmcf::Landmarks::k_means};

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

cli::Dataset load(const std::string& folder, bool classify, bool standardise) {
  std::ostringstream log;
  cli::Dataset data =
      cli::load_dataset({.file = folder + "/train.csv", .test_file = folder + "/test.csv", .classify = classify}, log);
  if (standardise) papers::standardise(data.train, data.test);
  return data;
}

/// Prints the test error, the seconds to fit and predict, and the share of test rows inside the 90% intervals.
void accuracy(const std::string& folder, Index features, Index max_rows, bool classify) {
  cli::Dataset data = load(folder, classify, false);
  const MatrixXd x = data.train.x.topRows(std::min(max_rows, data.train.x.rows()));
  const double start = now();
  if (classify) {
    data.train.labels.resize(static_cast<std::size_t>(x.rows()));
    const auto prediction = qmcf::auto_classifier(x, data.train.labels, {.features = features, .features_per_class = 0})
                                .predict(data.test.x);
    std::cout << 1 - cli::accuracy(prediction, data.test.labels) << ' ' << now() - start << " nan\n";
    return;
  }
  const auto model = qmcf::auto_ridge(x, VectorXd(data.train.y.head(x.rows())), {.features = features});
  const VectorXd prediction = model.predict(data.test.x);
  std::cout << cli::rmse(prediction, data.test.y) << ' ' << now() - start << ' ';
  std::cout << ((prediction - data.test.y).array().abs() < 1.645 * model.predict_std(data.test.x).array())
                   .cast<double>()
                   .mean()
            << '\n';
}

/// Learns a seasonal kernel from a file of years and values before 2000, such as Mauna Loa's, and forecasts the rest.
void season(const std::string& file) {
  const table::Table series = table::TableFile(file).read({});
  const Eigen::Map<const VectorXd> x(series.columns.at(0).values.data(), series.rows);
  const Eigen::Map<const VectorXd> y(series.columns.at(1).values.data(), series.rows);
  const Index known = (x.array() < 2000).count();
  const Index later = (x.array() < 2005).count() - known;
  const VectorXd centred = y.array() - y.head(known).mean();
  const auto kernel = 2500.0 * qmcf::Gaussian{50.0} + 4.0 * qmcf::Gaussian{100.0} * qmcf::Periodic{1.0, 1.0} +
                      0.25 * qmcf::Matern{1.5, 1.0};
  const double start = now();
  const auto gp = qmcf::fit_gp(kernel, x.head(known), centred.head(known), {.trend = qmcf::Trend::none});
  std::cout << now() - start << " s, log likelihood " << gp.log_likelihood() << ", RMSE of five years' forecast "
            << cli::rmse(gp.predict(x.segment(known, later)), centred.segment(known, later)) << '\n';
}

/// Prints the relative test error in the setting of the 2014 paper's Table 1, which uses the set cpu.
void published(const std::string& folder) {
  cli::Dataset data = load(folder, false, false);
  const Eigen::RowVectorXd least = data.train.x.colwise().minCoeff();
  const VectorXd scales = qmcf::box_half_widths(data.train.x).cwiseInverse();
  for (MatrixXd* x : {&data.train.x, &data.test.x}) *x = (x->rowwise() - least) * scales.asDiagonal();
  const qmcf::Halton halton{.scramble = qmcf::Halton::Scramble::reverse_radix};
  for (const Index s : {100, 500, 1000}) {
    const auto map = qmcf::fourier_map(qmcf::Gaussian{2.5}, halton, {.inputs = least.size(), .features = 2 * s});
    const VectorXd prediction = qmcf::fit_ridge(map, data.train.x, data.train.y, {.lambda = 1e-7}).predict(data.test.x);
    std::cout << s << " frequencies: " << output::rounded((prediction - data.test.y).norm() / data.test.y.norm(), 7)
              << '\n';
  }
}

/// Prints relative Frobenius errors at 512 features, on the first 1000 standardised rows with the median sigma.
void gram(const std::string& folder) {
  const MatrixXd all = load(folder, false, true).train.x;
  const MatrixXd x = all.topRows(std::min<Index>(all.rows(), 1000));
  const qmcf::Gaussian kernel{qmcf::median_distance(x)};
  const MatrixXd exact = qmcf::gram(kernel, x);
  const qmcf::MapOptions size{.inputs = x.cols(), .features = 512};
  const auto print = [&](std::uint64_t seeds, const auto& map_for) {
    double sum = 0;
    for (std::uint64_t seed = 0; seed < seeds; ++seed)
      sum += (qmcf::approximate_gram(map_for(seed), x) - exact).squaredNorm();
    std::cout << std::sqrt(sum / static_cast<double>(seeds)) / exact.norm() << ' ';
  };
  print(20, [&](std::uint64_t seed) {
    return qmcf::fourier_map<double, qmcf::CosPhase>(kernel, qmcf::MonteCarlo{.seed = seed}, size);
  });
  [&]<class... Generators>(const Generators&... /*kinds*/) {
    (print(20, [&](std::uint64_t seed) { return qmcf::fourier_map(kernel, Generators{.seed = seed}, size); }), ...);
  }(qmcf::MonteCarlo{}, qmcf::Halton{}, qmcf::Sobol{}, qmcf::Lattice{}, qmcf::DigitalNet{});
  for (const qmcf::AdaptOptions& steps :
       {qmcf::AdaptOptions{.max_iterations = 0, .sample_iterations = 0}, {.sample_iterations = 0}, {}}) {
    print(5,
          [&](std::uint64_t seed) { return qmcf::adapted_fourier_map(kernel, qmcf::Sobol{.seed = seed}, all, steps); });
  }
  print(20, [&](std::uint64_t seed) { return qmcf::orthogonal_fourier_map(kernel, qmcf::Sobol{.seed = seed}, size); });
  print(20, [&](std::uint64_t seed) { return qmcf::hadamard_map(kernel, qmcf::Sobol{.seed = seed}, size); });
  for (const qmcf::Landmarks landmarks : landmark_kinds)
    print(5, [&](std::uint64_t seed) { return qmcf::nystrom_map(kernel, all, {size.features, landmarks, seed}); });
}

/// Prints the test error with 512 features of Sobol' and of each kind of landmarks, over that of Monte Carlo's. It is
/// the mean of three seeds on at most 12000 rows, with sigma and lambda at their best for each.
void landmarks(const std::string& folder) {
  constexpr Index features = 512;
  const cli::Dataset data = load(folder, false, true);
  const MatrixXd x = data.train.x.topRows(std::min<Index>(data.train.x.rows(), 12000));
  const Index tested = std::min<Index>(data.test.x.rows(), 5000);
  const qmcf::Gaussian median{qmcf::median_distance(x)};
  const auto error_of = [&](const auto& map_for) {
    Eigen::Matrix<double, 4, 6> sums = decltype(sums)::Zero();
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      for (Index i = 0; i < sums.rows(); ++i) {
        qmcf::RidgeAccumulator rows{map_for(median.scaled(std::pow(2, i - 2)), seed)};
        rows.add(x, data.train.y.head(x.rows()));
        for (Index j = 0; j < sums.cols(); ++j)
          sums(i, j) += cli::rmse(rows.solve({.lambda = std::pow(10, -3 - j)}).predict(data.test.x.topRows(tested)),
                                  data.test.y.head(tested));
      }
    }
    return sums.minCoeff();
  };
  const double chance = error_of([&](const qmcf::Gaussian& kernel, std::uint64_t seed) {
    return qmcf::fourier_map(kernel, qmcf::MonteCarlo{.seed = seed}, {x.cols(), features});
  });
  const auto print = [&](const auto& map_for) { std::cout << " | " << output::rounded(error_of(map_for) / chance, 3); };
  std::cout << "| " << std::filesystem::path(folder).filename().string();
  print([&](const qmcf::Gaussian& kernel, std::uint64_t seed) {
    return qmcf::fourier_map(kernel, qmcf::Sobol{.seed = seed}, {x.cols(), features});
  });
  for (const qmcf::Landmarks kind : landmark_kinds)
    print([&](const qmcf::Gaussian& kernel, std::uint64_t seed) {
      return qmcf::nystrom_map(kernel, x, {features, kind, seed});
    });
  std::cout << " |" << std::endl;
}

/// Prints relative Frobenius errors with 256 non-zeros a row, on the first 400 standardised rows.
void bins(const std::string& folder) {
  const MatrixXd all = load(folder, false, true).train.x;
  const MatrixXd x = all.topRows(std::min<Index>(all.rows(), 400));
  std::vector<double> distances;
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index k = 0; k < i; ++k) distances.push_back((x.row(i) - x.row(k)).lpNorm<1>());
  }
  std::sort(distances.begin(), distances.end());
  for (const double share : {1.0, 0.25}) {
    const qmcf::Laplacian kernel{share * distances[distances.size() / 2]};
    const MatrixXd exact = qmcf::gram(kernel, x);
    const auto print = [&](const auto& map_for) {
      constexpr std::uint64_t seeds = 10;
      double sum = 0;
      for (std::uint64_t seed = 0; seed < seeds; ++seed)
        sum += (qmcf::approximate_gram(map_for(seed), x) - exact).squaredNorm() / seeds;
      std::cout << " | " << output::rounded(std::sqrt(sum) / exact.norm(), 3);
    };
    std::cout << "| " << std::filesystem::path(folder).filename().string() << " | " << share;
    print([&](std::uint64_t seed) {
      return qmcf::fourier_map(kernel, qmcf::Sobol{.seed = seed}, {.inputs = x.cols(), .features = 256});
    });
    print([&](std::uint64_t seed) { return qmcf::binning_map(kernel, qmcf::MonteCarlo{.seed = seed}, x); });
    print([&](std::uint64_t seed) { return qmcf::binning_map(kernel, qmcf::Sobol{.seed = seed}, x); });
    std::cout << " |\n";
  }
}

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
void threads(const MatrixXd& x, const MatrixXd& y) {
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
void growth(bool ensemble, Index rows) {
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
void stream(Index rows, Index features) {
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
void scale(Index rows, Index features) {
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

void wide(const std::string& folder, Index features) {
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
void read(Index megabytes) {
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

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto is = [&](std::string_view name, std::size_t arguments) {
    return words.size() == arguments + 1 && words[0] == name;
  };
  const auto number = [&](std::size_t k) { return Index{std::stol(words[k])}; };
  try {
    if (is("accuracy", 3) || is("classes", 3)) {
      accuracy(words[1], number(2), number(3), is("classes", 3));
    } else if (is("published", 1)) {
      published(words[1]);
    } else if (is("season", 1)) {
      season(words[1]);
    } else if (is("gram", 1)) {
      gram(words[1]);
    } else if (words.size() > 1 && words[0] == "landmarks") {
      std::for_each(words.begin() + 1, words.end(), landmarks);
    } else if (is("bins", 1)) {
      bins(words[1]);
    } else if (is("growth", 2) && (words[1] == "ensemble" || words[1] == "bins")) {
      growth(words[1] == "ensemble", number(2));
    } else if (is("threads", 1)) {
      const MadeUpTable table(number(1));
      threads(table.x, table.y);
    } else if (is("stream", 2)) {
      stream(number(1), number(2));
    } else if (is("scale", 2)) {
      scale(number(1), number(2));
    } else if (is("wide", 2)) {
      wide(words[1], number(2));
    } else if (is("read", 1)) {
      read(number(1));
    } else {
      table::fail("wrong arguments; see benchmarks/run.sh --help");
    }
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
