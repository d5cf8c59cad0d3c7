// Errors on test rows.
#pragma once

#include "cli/scores.hpp"
#include "measure_setup.hpp"
#include "output/chart.hpp"
#include "output/svg.hpp"

namespace measurements {

/// Prints the test error, the seconds to fit and predict, and the share of test rows inside the 90% intervals.
inline void accuracy(const std::string& folder, Index features, Index max_rows, bool classify) {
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
inline void season(const std::string& file) {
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
inline void published(const std::string& folder) {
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

/// Prints the test error with 512 features of Sobol' and of each kind of landmarks, over that of Monte Carlo's. It is
/// the mean of three seeds on at most 12000 rows, with sigma and lambda at their best for each.
inline void landmarks(const std::string& folder) {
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

}  // namespace measurements
