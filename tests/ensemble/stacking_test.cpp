// The stacking weights, against the conditions for an optimum of Karush, Kuhn and Tucker.
#include <qmcf/ensemble/detail/stacking/offsets.hpp>
#include <qmcf/ensemble/detail/stacking/weights.hpp>
#include "ensemble/parts.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

/// A positive weight has no slope, and a zero one would only raise the objective.
void expect_optimal(const VectorXd& weights, const VectorXd& slopes, double tolerance) {
  for (Index k = 0; k < weights.size(); ++k) {
    EXPECT_GE(weights(k), 0);
    EXPECT_GT(slopes(k), -tolerance);
    EXPECT_LT(std::min(slopes(k), 1e6 * weights(k)), tolerance);
  }
}

TEST(NonNegativeLeastSquares, MeetsTheOptimalityConditions) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const MatrixXd design = uniform(7, static_cast<Index>(1 + seed % 6), seed);
    const MatrixXd hessian = design.transpose().lazyProduct(design);
    const VectorXd right = uniform(hessian.rows(), 1, seed + 100);
    const VectorXd weights = non_negative_least_squares<double>(hessian, right);
    expect_optimal(weights, hessian.lazyProduct(weights) - right, 1e-9);
  }
}

TEST(StackingWeights, MaximiseTheirPosterior) {
  constexpr Index rows = 400;
  constexpr double prior_precision = 10;
  for (const Loss<float>* loss : {loss_of<float>(Regression{}), loss_of<float>(Classification{2})}) {
    const RankedRows<float> data = random_rows(loss, rows, 1, 0, 1);
    const MatrixXf signal = (loss->is_quadratic() ? 1 : 4) * (data.y.array() - 0.5F);
    const MatrixXf start = MatrixXf::Constant(1, rows, loss->is_quadratic() ? 0.5F : 0.1F);
    const auto noise = [](float size, std::uint64_t seed) -> MatrixXf {
      return size * uniform(1, rows, seed).cast<float>();
    };
    const std::vector<MatrixXf> parts{signal + noise(0.5, 5), 0.5 * signal + noise(0.3F, 6), 3 * noise(0.5, 5)};
    const VectorXd weights = stacking_weights<double>(data, start, parts);
    EXPECT_EQ(weights(2), 0);  // It would do best with a negative weight.

    const auto total_loss = [&](const MatrixXd& at) {
      double sum = 0;
      for (Index i = 0; i < rows; ++i) {
        const double score = start(i) + at(0) * parts[0](i) + at(1) * parts[1](i) + at(2) * parts[2](i);
        sum += data.weights(i) * (loss->is_quadratic() ? std::pow(score - data.y(i), 2) / 2
                                                       : std::log1p(std::exp(score)) - data.y(i) * score);
      }
      return sum;
    };
    const double variance = loss->is_quadratic() ? 2 * total_loss(weights) / rows : 1;
    const VectorXd prior_slopes = prior_precision * (weights.array() - 1.0 / 3);
    expect_optimal(weights, central_differences(total_loss, weights) / variance + prior_slopes, 1e-2);
  }
}

TEST(CalibratingOffsets, MatchEachClassToItsShare) {
  for (const Index classes : {2, 4}) {
    const Index count = score_count(classes);
    const RankedRows<float> data = random_rows(loss_of<float>(Classification{classes}), 400, count, 0, 1);
    const MatrixXf scores =
        (2 * uniform(count, 400, 7)).cast<float>().colwise() + Eigen::VectorXf::LinSpaced(count, 1, -2);
    const VectorXd offsets = calibrating_offsets<double>(data, scores);
    const Eigen::ArrayXd counts = data.y.lazyProduct(data.weights).cast<double>();
    VectorXd excess = (0.25 + 0.1 * counts.min(data.weights.sum() - counts)) * offsets.array();  // The prior's slope.
    for (Index i = 0; i < 400; ++i) {
      const VectorXd odds = (scores.col(i).cast<double>() + offsets).array().exp();
      excess += data.weights(i) * (odds / (odds.sum() + (classes == 2 ? 1 : 0)) - data.y.col(i).cast<double>());
    }
    EXPECT_TRUE(near(excess, VectorXd::Zero(count), 0.02));
  }
}

}  // namespace
}  // namespace qmcf::test
