// Forecasts a monthly series with a kernel that says what it is made of: a slow trend, and a season that may drift.
// With a file name, it also writes the series and the forecast for plotting.
#include <fstream>
#include <iostream>
#include <numbers>
#include <qmcf/qmcf.hpp>

int main(int argc, char** argv) {
  // Twelve made-up years, with noise of standard deviation 0.4. The last three are kept back.
  constexpr qmcf::Index known = 108;
  const Eigen::ArrayXd years = Eigen::ArrayXd::LinSpaced(144, 0, 143) / 12;
  const Eigen::ArrayXd season = (2 * std::numbers::pi * years).sin().exp() * (2 + years / 10);
  const Eigen::ArrayXd noise = 0.4 * qmcf::MonteCarlo{}.points(144, 1).unaryExpr(qmcf::NormalQuantile{});
  const Eigen::VectorXd y = 20 + 0.5 * years + 0.03 * years.square() + season + noise;
  const Eigen::VectorXd x = 2010 + years;

  // These numbers are only where the search starts. Even the period is learned, unless `qmcf::fixed` holds it.
  const auto kernel = 10.0 * qmcf::Gaussian{10.0} + 1.0 * qmcf::Gaussian{10.0} * qmcf::Periodic{1.1, 1.0};
  const auto gp = qmcf::fit_gp(kernel, x.head(known), y.head(known));
  std::cout << "kernel: " << gp.kernel() << "\nperiod: " << gp.kernel().right().right().period()
            << "\nnoise: " << std::sqrt(gp.noise()) << '\n';

  const Eigen::ArrayXd errors = (gp.predict(x) - y).bottomRows(36);
  const Eigen::ArrayXd deviations = gp.predict_std(x.tail(36));
  std::cout << "forecast error: " << std::sqrt(errors.square().mean())
            << "\nshare inside the 95% intervals: " << (errors.abs() < 1.96 * deviations).cast<double>().mean() << '\n';

  if (argc < 2) return 0;
  Eigen::MatrixXd table(144, 4);
  table << x, y, gp.predict(x), gp.predict_std(x);
  return (std::ofstream(argv[1]) << table << std::endl) ? 0 : 1;
}
