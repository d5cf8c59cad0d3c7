#include "cli/baseline.hpp"
#include <Eigen/Eigenvalues>
#include <qmcf/features/linear_map.hpp>
#include <qmcf/logistic/fit_logistic.hpp>
#include <qmcf/tuning/choose_lambda.hpp>

namespace cli {
namespace {

/// The training and the test inputs, with a 0/1 column in place of each common level of a categorical one.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> with_indicators(const Dataset& data) {
  const auto categorical = std::max<Index>(std::ssize(data.encoding.categorical()), 1);
  const auto most = static_cast<std::size_t>(std::clamp<Index>(qmcf::limits::learned_inputs / categorical, 1, 64));
  std::vector<std::pair<Index, std::optional<Index>>> sources;  // An input, and its level if it has any.
  for (Index j = 0; const table::EncodedColumn& input : data.encoding.inputs) {
    if (!input.categorical) {
      for (const Index end = j + input.width(); j < end; ++j) sources.emplace_back(j, std::nullopt);
      continue;
    }
    for (const Index level : commonest_levels(input, data.train.x.col(j), input.values() == 2 ? 1 : most))
      sources.emplace_back(j, level);
    ++j;
  }
  const auto expanded = [&](const Eigen::MatrixXd& x) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::NullaryExpr(x.rows(), std::ssize(sources), [&](Index i, Index k) {
      const auto [j, level] = sources[static_cast<std::size_t>(k)];
      return level ? static_cast<double>(x(i, j) == static_cast<double>(*level)) : x(i, j);
    });
  };
  return {expanded(data.train.x), expanded(data.test.x)};
}

/// The same, centred and scaled, with the mean in each gap.
///
/// A 0/1 column is scaled by its range, as its deviation would make a rare value loom large. A test value is drawn in
/// to within a range of the training values, so that one wild row cannot decide the score.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> linear_inputs(const Dataset& data) {
  std::pair inputs = with_indicators(data);
  auto& [train, test] = inputs;
  for (Index j = 0; j < train.cols(); ++j) {
    const double least = train.col(j).minCoeff<Eigen::PropagateNumbers>();
    const double half = train.col(j).maxCoeff<Eigen::PropagateNumbers>() / 2 - least / 2;
    const auto share = [&](double value) {
      return half > 0 ? std::clamp((value / 2 - least / 2) / half, -1.0, 2.0) : 0;
    };
    const Eigen::ArrayXd own = train.col(j).unaryExpr(share);
    const auto known = static_cast<double>((!own.isNaN()).count());
    const double mean = own.isNaN().select(0, own).sum() / known;
    const bool binary = (own.isNaN() || own == 0 || own == 1).all();
    const double scale = binary ? 0.5 : std::sqrt(own.isNaN().select(0, own - mean).square().sum() / known);
    for (Eigen::MatrixXd* x : {&train, &test}) {
      for (double& value : x->col(j)) value = std::isnan(value) ? 0 : (share(value) - mean) / scale;
    }
  }
  return inputs;
}

/// Does for each principal component what `linear_inputs` does for each column. Within one year, the day and the place
/// in the year move as one; when they part, the large coefficients that cancelled each other no longer do.
Eigen::MatrixXd drawn_in(const Eigen::MatrixXd& test, const Eigen::MatrixXd& train) {
  const Eigen::MatrixXd gram = train.transpose() * train;
  const Eigen::MatrixXd axes = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(gram).eigenvectors();
  const Eigen::MatrixXd known = train * axes;
  Eigen::MatrixXd components = test * axes;
  for (Index k = 0; k < axes.cols(); ++k) {
    const double least = known.col(k).minCoeff();
    const double most = known.col(k).maxCoeff();
    components.col(k) = components.col(k).cwiseMax(2 * least - most).cwiseMin(2 * most - least);
  }
  return components * axes.transpose();
}

}  // namespace

Eigen::VectorXd linear_predictions(const Dataset& data) {
  const auto [train, test] = linear_inputs(data);
  qmcf::RidgeAccumulator sums{qmcf::LinearMap{train.cols()}};
  sums.add(train, data.train.y, data.train.weights_or_ones());
  const double lambda = qmcf::choose_lambda(sums, {.criterion = qmcf::Criterion::marginal_likelihood}).lambda;
  return sums.solve({.lambda = lambda}).predict(drawn_in(test, train));
}

Eigen::MatrixXd linear_probabilities(const Dataset& data) {
  const auto [train, test] = linear_inputs(data);
  const qmcf::LogisticOptions options{
      .lambda = 1 / static_cast<double>(train.rows()), .max_iterations = 200, .tolerance = 1e-4};
  return qmcf::fit_logistic(qmcf::LinearMap{train.cols()}, train, data.train.labels, data.train.weights_or_ones(),
                            options)
      .model.predict_proba(test);
}

}  // namespace cli
