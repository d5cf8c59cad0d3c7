// The split finder, the leaves and the losses, each against its definition.
#include <map>
#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/boosting/newton_boosting.hpp>
#include <qmcf/ensemble/detail/boosting/split_finder.hpp>
#include "ensemble/parts.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

struct Split {
  Index input;
  int threshold;  ///< Ranks from this on go right.
};

/// For each leaf that holds a training row, the sums of the negative gradients and last that of all the Hessians.
std::map<int, VectorXd> leaf_sums(const RankedRows<float>& data, const std::vector<Split>& splits,
                                  const MatrixXf& gradient, const MatrixXf& hessian) {
  std::map<int, VectorXd> sums;
  for (Index i = 0; i < data.training_rows; ++i) {
    int leaf = 0;
    for (const Split& split : splits) leaf = 2 * leaf + (data.ranks(i, split.input) >= split.threshold ? 1 : 0);
    VectorXd& sum = sums.try_emplace(leaf, VectorXd::Zero(gradient.rows() + 1)).first->second;
    sum.head(gradient.rows()) += gradient.col(i).cast<double>();
    sum(gradient.rows()) += hessian.col(i).sum();
  }
  return sums;
}

void expect_best_splits(Index training_rows, std::uint64_t seeds, Index depth) {
  constexpr float l2 = 2;
  const Index rows = training_rows + 50;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const auto outputs = static_cast<Index>(1 + seed % 3);
    const RankedRows<float> data = random_rows(&squared_loss<float>, rows, outputs, training_rows, 10 * seed);
    const MatrixXf gradient = uniform(outputs, rows, seed + 100).cast<float>();
    const MatrixXf hessian = (1.1 + uniform(outputs, rows, seed + 200).array()).cast<float>();
    const auto gain_of = [&](const std::vector<Split>& splits) {
      double gain = 0;
      for (const auto& [leaf, sum] : leaf_sums(data, splits, gradient, hessian))
        gain += sum.head(outputs).squaredNorm() / (sum(outputs) + l2);
      return gain;
    };

    RandomSequence random{RandomStream(seed)};
    HistogramSplitFinder<float> finder(data, 3, random, {.rows = 1, .inputs = 1});
    const Grid tree = finder.find(gradient, hessian, depth, l2);
    ASSERT_EQ(std::ssize(tree.axes), depth);
    std::vector<Split> splits;
    for (const Axis& axis : tree.axes) {
      double best = 0;
      splits.emplace_back();
      for (Index input = 0; input < 3; ++input) {
        for (int level = 1; level < 32; ++level) {
          splits.back() = {input, 1024 * level};
          best = std::max(best, gain_of(splits));
        }
      }
      splits.back() = {axis.input, static_cast<int>(top_rank + 1 - axis.shift)};
      EXPECT_GE(gain_of(splits), (1 - 1e-5) * best) << seed;
    }
    EXPECT_NEAR(finder.gains().sum(), gain_of(splits), 1e-4 * gain_of(splits));
  }
}

TEST(SplitFinder, FindsWhatBruteForceDoesAtEveryLevel) {
  expect_best_splits(150, 12, 4);
  on_every_instruction_set([] {
    expect_best_splits(20, 3, 2);
    expect_best_splits(300, 2, 6);
  });
}

TEST(SplitFinder, FindsAStepInASampleOfRunsAtAnyScale) {
  const RankedRows<float> data = random_rows(&squared_loss<float>, 20'001, 1, 20'001, 1);
  const MatrixXf step = (data.ranks.col(1).array() >= 20 * 1024).cast<float>().transpose() - 0.375F;
  for (const auto& [gradient, hessian] : {std::pair(1.0F, 1.0F), {1e12F, 1e6F}, {1e-12F, 1e-4F}, {1e-20F, 1e6F}}) {
    RandomSequence random{RandomStream(1)};
    HistogramSplitFinder<float> finder(data, 3, random, {.inputs = 1});
    const Axis axis = finder.find(gradient * step, MatrixXf::Constant(1, 20'001, hessian), 1, 1).axes.at(0);
    EXPECT_EQ(axis.input, 1);
    EXPECT_EQ(axis.cell(19 * 1024), 0);
    EXPECT_EQ(axis.cell(20 * 1024), 1);
  }
}

TEST(BoostingStep, GivesEachLeafAShrunkenNewtonStep) {
  const RankedRows<float> data = random_rows(&cross_entropy<float>, 100, 1, 80, 1);
  const BoostingOptions options{.min_depth = 1, .max_depth = 1, .max_trees = 1, .learning_rate = 0.3F, .l2_penalty = 2};
  NewtonBoosting<float> steps(data, uniform(1, 100, 5).cast<float>(), options);
  const MatrixXf before = steps.scores();
  const auto sums = leaf_sums(data, {{1, 9000}}, steps.negative_gradient(), steps.hessian());
  (void)steps.step({{{1, 2, top_rank + 1 - 9000}}});
  for (Index i = 0; i < 100; ++i) {
    const VectorXd& sum = sums.at(data.ranks(i, 1) >= 9000 ? 1 : 0);
    EXPECT_NEAR(steps.scores()(i) - before(i), 0.3 * sum(0) / (sum(1) + 2), 1e-6);
  }
}

/// The derivatives of a loss, given as the textbook's function of one row's targets and scores. The Hessian must be
/// `margin` times the second derivative, where the targets equal their mean under the scores.
void expect_derivatives(const Loss<float>* loss, Index outputs, double margin,
                        const std::function<double(const VectorXd&, const VectorXd&)>& value,
                        const std::function<VectorXd(const VectorXd&)>& mean) {
  const RankedRows<float> data = random_rows(loss, 20, outputs, 20, 3);
  const MatrixXf scores = (0.5 * uniform(outputs, 20, 7)).cast<float>();
  MatrixXf gradient;
  MatrixXf hessian;
  data.derivatives(scores, gradient, hessian);
  for (Index i = 0; i < 20; ++i) {
    const VectorXd at = scores.col(i).cast<double>();
    const auto slopes = [&](const VectorXd& y, const MatrixXd& place) -> MatrixXd {
      return central_differences([&](const MatrixXd& s) { return data.weights(i) * value(y, s); }, place, 1e-4);
    };
    EXPECT_TRUE(near(gradient.col(i).cast<double>(), -slopes(data.y.col(i).cast<double>(), at), 1e-5));
    for (Index k = 0; k < outputs; ++k) {
      const double second = central_differences([&](const MatrixXd& s) { return slopes(mean(at), s)(k); }, at, 1e-3)(k);
      EXPECT_NEAR(hessian(k, i), margin * second, 1e-4);
    }
  }
}

TEST(Losses, HaveTheDerivativesOfTheirDefinitions) {
  expect_derivatives(
      &squared_loss<float>, 1, 1, [](const VectorXd& y, const VectorXd& s) { return (y - s).squaredNorm() / 2; },
      [](const VectorXd& s) { return s; });
  expect_derivatives(
      &cross_entropy<float>, 1, 1,
      [](const VectorXd& y, const VectorXd& s) { return std::log1p(std::exp(s(0))) - y(0) * s(0); },
      [](const VectorXd& s) -> VectorXd { return s.unaryExpr(&sigmoid); });
  expect_derivatives(
      &cross_entropy<float>, 3, 1.5,
      [](const VectorXd& y, const VectorXd& s) { return y.sum() * std::log(s.array().exp().sum()) - y.dot(s); },
      [](const VectorXd& s) -> VectorXd { return s.array().exp() / s.array().exp().sum(); });
  expect_derivatives(
      &gamma_loss<float>, 1, 1, [](const VectorXd& y, const VectorXd& s) { return y(0) * std::exp(-s(0)) + s(0); },
      [](const VectorXd& s) -> VectorXd { return s.array().exp(); });
}

}  // namespace
}  // namespace qmcf::test
