// Errors of the Gram matrix.
#pragma once

#include "measure_setup.hpp"
#include "output/chart.hpp"
#include "output/svg.hpp"

namespace measurements {

/// Prints relative Frobenius errors at 512 features, on the first 1000 standardised rows with the median sigma.
inline void gram(const std::string& folder) {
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

/// Prints relative Frobenius errors with 256 non-zeros a row, on the first 400 standardised rows.
inline void bins(const std::string& folder) {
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

}  // namespace measurements
