// The lowest error on a table with steps and gaps, intervals that follow the noise, and class probabilities.
#include <iostream>
#include <qmcf/qmcf.hpp>

int main() {
  // A tariff in four bands beside a smooth effect. The noise grows with the third input, and the fourth is idle.
  Eigen::MatrixXd x = qmcf::MonteCarlo{.seed = 1}.points(2000, 4);
  const Eigen::ArrayXd noise = qmcf::MonteCarlo{.seed = 2}.points(2000, 1).unaryExpr(qmcf::NormalQuantile{});
  const Eigen::VectorXd y =
      (4 * x.col(0)).array().floor() + (5 * x.col(1)).array().sin() + 0.5 * x.col(2).array() * noise;
  x.col(3).head(100).setConstant(std::numeric_limits<double>::quiet_NaN());  // Missing values need no care.

  const qmcf::EnsembleModel model = qmcf::fit_ensemble(x.topRows(1000), y.head(1000));
  std::cout << "test RMSE: " << (model.predict(x.bottomRows(1000)) - y.tail(1000)).norm() / std::sqrt(1000.0)
            << "\nrelevance in per cent: " << (100 * model.relevance().transpose()).array().round() << '\n';

  const Eigen::MatrixXd calm_and_noisy{{0.6, 0.3, 0.1, 0.5}, {0.6, 0.3, 0.9, 0.5}};
  const auto [lower, upper] = model.predict_interval(calm_and_noisy, 0.9);
  for (const int i : {0, 1}) std::cout << "90% interval: " << lower(i) << " to " << upper(i) << '\n';

  std::vector<std::string> labels;
  for (const double value : y.head(1000)) labels.emplace_back(value > 2.7 ? "dear" : "cheap");
  const auto classifier = qmcf::fit_ensemble_classifier(x.topRows(1000), labels);
  std::cout << "chance that each of three new rows is " << classifier.classes()[1] << ": "
            << classifier.predict_proba(x.bottomRows(3)).col(1).transpose()
            << "\ntheir targets: " << y.tail(3).transpose() << '\n';
}
