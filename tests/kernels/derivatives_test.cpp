#include <qmcf/kernels/gram.hpp>
#include "kernels/composed.hpp"

namespace qmcf::test {
namespace {

using detail::KernelTree;
using TreeAt = std::function<KernelTree(const MatrixXd& logarithms)>;

MatrixXd jet_of(const KernelTree& tree, const VectorXd& x, const VectorXd& z, Index left, Index right) {
  MatrixXd jet(left, right);
  tree.evaluate(detail::JetPair{x.data(), z.data(), left, right}, jet.data());
  return jet;
}

/// Each entry of the jet is a difference of the one before it.
void expect_input_derivatives(const KernelTree& tree, const VectorXd& x, const VectorXd& z, double value) {
  const MatrixXd jet = jet_of(tree, x, z, 4, 4);
  EXPECT_NEAR(jet(0, 0), value, 1e-13);
  EXPECT_TRUE(near(jet_of(tree, x, z, 1, 4), jet.topRows(1), 1e-13));
  EXPECT_TRUE(near(jet_of(tree, x, z, 4, 1), jet.leftCols(1), 1e-13));
  EXPECT_TRUE(near(jet.block(0, 1, 1, 3).transpose(),
                   central_differences([&](const MatrixXd& at) { return jet_of(tree, x, at, 1, 1)(0); }, z), 1e-7));
  for (Index b = 0; b < 4; ++b)
    EXPECT_TRUE(near(jet.col(b).tail(3),
                     central_differences([&](const MatrixXd& at) { return jet_of(tree, at, z, 1, 4)(b); }, x), 1e-6));
}

void expect_slopes(const TreeAt& tree_at, const VectorXd& logarithms, const auto& pairs) {
  const VectorXd weights = uniform(pairs.size(), 1, 5);
  const auto weighted_sum = [&](const MatrixXd& at) {
    VectorXd values(pairs.size());
    tree_at(at).evaluate(pairs, values.data());
    return values.dot(weights);
  };
  VectorXd slopes = VectorXd::Ones(logarithms.size());
  EXPECT_NEAR(tree_at(logarithms).add_slopes(pairs, weights.data(), slopes.data()), weighted_sum(logarithms), 1e-11);
  EXPECT_TRUE(near(slopes.array() - 1, central_differences(weighted_sum, logarithms, 1e-6), 2e-6));
}

void expect_derivatives(const TreeAt& tree_at, const KernelParameters& parameters,
                        const std::function<double(const Point&, const Point&)>& kernel) {
  VectorXd logarithms(std::ssize(parameters));
  for (Index i = 0; const KernelParameter& parameter : parameters) logarithms(i++) = std::log(parameter.value);
  const KernelTree tree = tree_at(logarithms);
  const MatrixXd points = uniform(24, 3, 1);
  const detail::Panels<double> panel(detail::view_of(points));
  on_every_instruction_set([&] {
    expect_slopes(tree_at, logarithms, detail::PanelPairs{panel.at(0), 24, detail::view_of(points.topRows(5))});
  });
  const VectorXd x = points.row(0);
  const VectorXd z = points.row(1);
  expect_slopes(tree_at, logarithms, detail::JetPair{x.data(), z.data(), 1, 1});
  if (tree.traits().derivatives == KernelTree::Derivatives::none) return;
  expect_input_derivatives(tree, x, z, kernel(x, z));
  for (const auto& [left, right] : {std::pair(1, 4), {4, 1}, {4, 4}})
    expect_slopes(tree_at, logarithms, detail::JetPair{x.data(), z.data(), left, right});
  if (tree.traits().derivatives == KernelTree::Derivatives::rough) return;
  // Where the points meet, the poles of a profile's derivatives must cancel.
  expect_slopes(tree_at, logarithms, detail::JetPair{x.data(), x.data(), 4, 4});
  EXPECT_TRUE(near(jet_of(tree, x, x, 4, 4), jet_of(tree, x, x.array() + 1e-9, 4, 4), 1e-4));
}

template <LearnableKernel K>
void expect_derivatives(const K& kernel) {
  const auto tree_at = [&](const MatrixXd& logarithms) {
    const VectorXd values = logarithms.array().exp();
    return tree_of(kernel.with_parameters({values.data(), values.data() + values.size()}),
                   detail::KernelInputs::all(3, true));
  };
  expect_derivatives(tree_at, kernel.parameters(), kernel);
}

TEST(KernelDerivatives, OfEachKernelEqualDifferences) {
  const VectorXd sigma{{0.7, 1.3, 2.0}};
  expect_derivatives(Gaussian{0.9});
  expect_derivatives(Gaussian{sigma});
  expect_derivatives(Laplacian{sigma});
  expect_derivatives(Cauchy{sigma});
  expect_derivatives(Periodic{1.7, 1.2});
  for (const double nu : {0.3, 0.5, 1.0, 1.3, 1.5, 2.0, 2.5, 3.5, 7.2, 19.5, 40.0}) {
    SCOPED_TRACE(nu);
    expect_derivatives(Matern{nu, sigma});
  }
  for (const Polynomial& kernel : {Polynomial{1}, Polynomial{2, 0, 0.5}, Polynomial{4, 0.3, 0.6}})
    expect_derivatives(kernel);
}

TEST(KernelDerivatives, OfCompositionsAndOfOwnKernelsEqualDifferences) {
  expect_derivatives(everything());
  expect_derivatives(Gaussian{1.0} * own::RationalQuadratic{2, 1});
}

TEST(KernelDerivatives, HalfIntegerMaternEqualsItsBesselForm) {
  const VectorXd squares = (VectorXd::LinSpaced(99, -60, 12)).array().exp();
  on_every_instruction_set([&] {
    for (const double nu : {0.5, 1.5, 2.5, 4.5, 19.5}) {
      const Matern kernel{nu, 1.0};
      const MatrixXd x = squares.cwiseSqrt();
      EXPECT_TRUE(near(gram(kernel, x, MatrixXd::Zero(1, 1)), plain_gram(kernel, x, MatrixXd::Zero(1, 1)), 1e-14))
          << nu;
    }
  });
}

}  // namespace
}  // namespace qmcf::test
