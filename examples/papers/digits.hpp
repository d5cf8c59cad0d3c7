#pragma once

#include "papers/yang2014.hpp"

// The 2014 paper's Figures 2 and 3 on images of digits, with the maps for many inputs beside its sequences.
namespace papers {

/// Of a symmetric matrix, by the power method. It is a little low where the two largest eigenvalues are close.
inline double spectral_norm(const MatrixXd& symmetric) {
  constexpr int steps = 30;
  VectorXd v = normal_numbers(symmetric.rows(), 1, 0);
  for (int step = 0; step < steps; ++step) v = symmetric * v.normalized();
  return v.norm();
}

inline std::vector<AnyGenerator> unscrambled_generators() {
  return {AnyGenerator::of(qmcf::Halton{.scramble = qmcf::Halton::Scramble::none}),
          AnyGenerator::of(qmcf::Sobol{.scramble = qmcf::Sobol::Scramble::none}),
          AnyGenerator::of(qmcf::Lattice{.scramble = qmcf::Lattice::Scramble::none}),
          AnyGenerator::of(qmcf::DigitalNet{.scramble = qmcf::DigitalNet::Scramble::none})};
}

/// For a table of pixels, whose labels choose sigma.
inline void digit_curves(const Settings& settings, const Data& data) {
  const Index components = std::min<Index>(data.train.x.cols(), 250);
  const MatrixXd all =
      qmcf::kernel_pca(qmcf::LinearMap{data.train.x.cols()}, data.train.x, {components}).transform(data.train.x);
  const std::set<std::string> classes(data.train.labels.begin(), data.train.labels.end());
  MatrixXd indicators = MatrixXd::Zero(all.rows(), std::ssize(classes));
  for (Index i = 0; const std::string& label : data.train.labels)
    indicators(i++, std::distance(classes.begin(), classes.find(label))) = 1;
  const qmcf::Gaussian kernel = cross_validated(all, indicators, settings.quick ? 32 : 1000).kernel;
  const MatrixXd x = all.topRows(std::min<Index>(all.rows(), 1506));
  std::cout << data.name << ": sigma is " << kernel.sigma(0) / qmcf::median_distance(all)
            << " times the median distance\n";

  const MatrixXd exact = qmcf::gram(kernel, x);
  const Eigen::Array2d norms(exact.norm(), spectral_norm(exact));
  Chart frobenius{"Error of the Gram matrix: " + data.name, "frequencies s", "relative Frobenius error", true, true};
  Chart spectral{frobenius.title, "frequencies s", "relative spectral error", true, true};
  Chart scrambling{"Scrambled over unscrambled: " + data.name, "frequencies s", "ratio of the Frobenius errors", true,
                   true};
  const auto errors = [&](std::uint64_t trials, const auto& map_for) {
    Eigen::Array2d sums = Eigen::Array2d::Zero();
    for (std::uint64_t seed = 1; seed <= trials; ++seed) {
      const MatrixXd difference = qmcf::approximate_gram(map_for(seed), x) - exact;
      sums += Eigen::Array2d(difference.norm(), spectral_norm(difference));
    }
    return Eigen::Array2d(sums / norms / static_cast<double>(trials));
  };
  for (Index s = 32; s <= (settings.quick ? 64 : 1024); s *= 2) {
    const qmcf::MapOptions size{.inputs = components, .features = 2 * s};
    const auto add = [&](const std::string& name, const auto& map_for) {
      const Eigen::Array2d own = errors(settings.trials(), map_for);
      frobenius.add(name, static_cast<double>(s), own(0));
      spectral.add(name, static_cast<double>(s), own(1));
      return own(0);
    };
    for (std::size_t g = 0; g < 5; ++g) {
      const std::string name = generators(0)[g].first;
      const double scrambled =
          add(name, [&](std::uint64_t seed) { return qmcf::fourier_map(kernel, generators(seed)[g].second, size); });
      const auto plain = [&](std::uint64_t /*seed*/) {
        return qmcf::fourier_map(kernel, unscrambled_generators()[g - 1], size);
      };
      if (g > 0) scrambling.add(name, static_cast<double>(s), scrambled / errors(1, plain)(0));
    }
    add("Orthogonal",
        [&](std::uint64_t seed) { return qmcf::orthogonal_fourier_map(kernel, qmcf::Sobol{.seed = seed}, size); });
    add("Hadamard", [&](std::uint64_t seed) { return qmcf::hadamard_map(kernel, qmcf::Sobol{.seed = seed}, size); });
    if (2 * s < x.rows())  // With every row as a landmark there is no error to draw.
      add("Nyström",
          [&](std::uint64_t seed) { return qmcf::nystrom_map(kernel, all, {.features = 2 * s, .seed = seed}); });
  }
  settings.save(frobenius, data.name + "_digits_frobenius");
  settings.save(spectral, data.name + "_digits_spectral");
  settings.save(scrambling, data.name + "_digits_scrambling");
}

}  // namespace papers
