#include "cli/baseline.hpp"
#include <Eigen/Eigenvalues>
#include <qmcf/features/linear_map.hpp>
#include <qmcf/logistic/fit_logistic.hpp>
#include <qmcf/ridge/iterative.hpp>
#include <qmcf/tuning/choose_lambda.hpp>

namespace cli {
namespace {

/// The training and the test inputs, centred and scaled, with the mean in each gap. Categorical ones are zero.
///
/// A 0/1 column is scaled by its range, as its deviation would make a rare value loom large. A test value is drawn in
/// to within a range of the training values, so that one wild row cannot decide the score.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> linear_inputs(const Dataset& data) {
  std::pair inputs(data.train.x, data.test.x);
  auto& [train, test] = inputs;
  for (const Index j : data.encoding.categorical()) train.col(j).setZero();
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

/// The numeric inputs, and a sparse column for every level of each categorical one.
struct LevelMap {
  using Scalar = double;

  struct Products {
    Eigen::SparseMatrix<double, Eigen::RowMajor, Index> z;

    [[nodiscard]] Eigen::MatrixXd times(const Eigen::MatrixXd& v) const { return z * v; }
    [[nodiscard]] Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& u) const { return z.transpose() * u; }
  };

  explicit LevelMap(const table::Encoding& encoding) : scales(Eigen::VectorXd::Constant(encoding.width(), 2)) {
    for (const table::EncodedColumn& input : encoding.inputs)
      levels.insert(levels.end(), static_cast<std::size_t>(input.width()), input.categorical ? input.values() : 0);
  }

  [[nodiscard]] Index inputs() const { return scales.size(); }
  [[nodiscard]] Index features() const { return std::reduce(levels.begin(), levels.end(), inputs()); }
  [[nodiscard]] Products products(const Eigen::MatrixXd& x) const { return {transform(x)}; }

  [[nodiscard]] decltype(Products::z) transform(const Eigen::MatrixXd& x) const {
    decltype(Products::z) z(x.rows(), features());
    z.reserve(Eigen::VectorX<Index>::Constant(x.rows(), inputs()));
    for (Index j = 0, first = 0; j < inputs(); first += 1 + levels.data()[j++]) {
      for (Index i = 0; i < x.rows(); ++i) {
        if (levels.data()[j] == 0) z.insert(i, first) = x(i, j);
        if (levels.data()[j] > 0 && x(i, j) >= 0) z.insert(i, first + std::lround(x(i, j))) = scales(j);
      }
    }
    return z;
  }

  std::vector<Index> levels;  ///< Of each input; 0 for a number.
  Eigen::VectorXd scales;     ///< What a level's column holds.
};

/// Some inputs with the levels of some rows put back.
Eigen::MatrixXd with_levels(Eigen::MatrixXd x, const Dataset& data, const Rows& rows) {
  for (const Index j : data.encoding.categorical()) x.col(j) = rows.x.col(j);
  return x;
}

/// The variance between the levels' true means over that within a level, by one-way analysis of variance.
double variance_ratio(const Eigen::VectorXd& levels, const Eigen::VectorXd& residuals) {
  const auto groups = qmcf::group_members(ids_of({levels.begin(), levels.end()}));
  double between = 0;
  for (const std::vector<Index>& rows : groups)
    between += std::pow(residuals(rows).sum(), 2) / static_cast<double>(rows.size());
  const auto [n, k] = std::pair(static_cast<double>(levels.size()), static_cast<double>(groups.size()));
  const double within = std::max(residuals.squaredNorm() - between, 1e-9 * between) / (n - k);
  return between > k * within ? (between / within - k) / n : 0;
}

}  // namespace

Eigen::VectorXd linear_predictions(const Dataset& data) {
  const auto [train, test] = linear_inputs(data);
  const Eigen::VectorXd weights = data.train.weights_or_ones();
  qmcf::RidgeAccumulator sums{qmcf::LinearMap{train.cols()}};
  sums.add(train, data.train.y, weights);
  const double lambda = qmcf::choose_lambda(sums, {.criterion = qmcf::Criterion::marginal_likelihood}).lambda;
  const auto model = sums.solve({.lambda = lambda});
  if (data.encoding.categorical().empty()) return model.predict(drawn_in(test, train));

  // Each level gets a random intercept, whose scale gives it its own prior under the one lambda.
  const Eigen::VectorXd residuals = data.train.y - model.predict(train);
  const double penalty = std::min(lambda * static_cast<double>(train.rows()), 1.0);
  LevelMap map(data.encoding);
  for (const Index j : data.encoding.categorical())
    map.scales(j) = std::sqrt(penalty * variance_ratio(data.train.x.col(j), residuals));
  return qmcf::fit_ridge_iterative(map, with_levels(train, data, data.train), data.train.y, weights,
                                   {.lambda = penalty / static_cast<double>(train.rows())})
      .model.predict(with_levels(drawn_in(test, train), data, data.test));
}

Eigen::MatrixXd linear_probabilities(const Dataset& data) {
  const std::pair inputs = linear_inputs(data);
  const qmcf::LogisticOptions options{
      .lambda = 1 / static_cast<double>(data.train.size()), .max_iterations = 200, .tolerance = 1e-4};
  const auto by = [&](const auto& map) -> Eigen::MatrixXd {
    return qmcf::fit_logistic(map, with_levels(inputs.first, data, data.train), data.train.labels,
                              data.train.weights_or_ones(), options)
        .model.predict_proba(with_levels(inputs.second, data, data.test));
  };
  return data.encoding.categorical().empty() ? by(qmcf::LinearMap{inputs.first.cols()}) : by(LevelMap(data.encoding));
}

}  // namespace cli
