// A fit with no parameters to choose, what it found, and how sure it is.
#include <iostream>
#include <numbers>
#include <qmcf/qmcf.hpp>

int main() {
  // Friedman's first function, in which only five of the eight inputs matter, with noise of standard deviation 1.
  const Eigen::ArrayXXd x = qmcf::MonteCarlo{.seed = 1}.points(4000, 8);
  const Eigen::ArrayXd noise = qmcf::MonteCarlo{.seed = 2}.points(4000, 1).unaryExpr(qmcf::NormalQuantile{});
  const Eigen::ArrayXd y = 10 * (std::numbers::pi * x.col(0) * x.col(1)).sin() + 20 * (x.col(2) - 0.5).square() +
                           10 * x.col(3) + 5 * x.col(4) + noise;

  const qmcf::AutoRidgeModel model = qmcf::auto_ridge(x.topRows(2000), y.head(2000));
  std::cout << "metric: " << qmcf::to_string(model.choice().metric)
            << "\nrelevance in per cent: " << (100 * model.choice().relevance.transpose()).array().round() << '\n';

  const Eigen::ArrayXd errors = model.predict(x.bottomRows(2000)).array() - y.tail(2000);
  const Eigen::ArrayXd deviations = model.predict_std(x.bottomRows(2000));
  std::cout << "test RMSE: " << std::sqrt(errors.square().mean())
            << "\nshare inside the 90% intervals: " << (errors.abs() < 1.645 * deviations).cast<double>().mean()
            << '\n';
}
