// Frequencies that are learned: for a box, and for the data itself.
#include <iostream>
#include <qmcf/qmcf.hpp>

int main() {
  // Twelve inputs that are mixtures of four, as real inputs often nearly are.
  const Eigen::MatrixXd x =
      qmcf::MonteCarlo{.seed = 1}.points(1000, 4).lazyProduct(qmcf::MonteCarlo{.seed = 2}.points(4, 12));
  const qmcf::Gaussian kernel{qmcf::median_distance(x)};
  const Eigen::MatrixXd exact = qmcf::gram(kernel, x);
  const auto show = [&](const char* name, const qmcf::FourierMap<>& map) {
    std::cout << name << (qmcf::approximate_gram(map, x) - exact).norm() / exact.norm() << '\n';
  };

  std::cout << "Gram error with 256 features\n";
  const auto start = qmcf::fourier_map(kernel, qmcf::Halton{}, {.inputs = 12, .features = 256});
  show("  Halton points:       ", start);

  // Most differences between rows are much smaller than the range, so half the box does better than all of it.
  const qmcf::BoxDiscrepancy box{kernel, qmcf::box_half_widths(x) / 2, {.real_part = true}};
  const auto moved = qmcf::optimize_global(box, start.frequencies(), {.max_iterations = 100});
  show("  moved, for the box:  ", qmcf::FourierMap{moved.frequencies, moved.weights});
  const auto weighted = qmcf::optimize_weights(box, moved.frequencies);
  show("  and then weighted:   ", qmcf::FourierMap{weighted.frequencies, weighted.weights});

  show("  adapted to the data: ", qmcf::adapted_fourier_map(kernel, qmcf::Sobol{}, x, {.features = 256}));
}
