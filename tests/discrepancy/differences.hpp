#pragma once

#include <qmcf/discrepancy/discrepancy.hpp>
#include "support.hpp"

namespace qmcf::test {

/// Checks the gradient against differences, and the other views of a discrepancy against its value.
template <Discrepancy D>
void expect_consistent(const D& discrepancy, const MatrixXd& w) {
  const Index s = w.rows();
  const VectorXd weights = uniform(s, 1, 7).cwiseAbs() / 8;
  EXPECT_TRUE(near(discrepancy.gradient(w, weights),
                   central_differences([&](const MatrixXd& at) { return discrepancy.value(at, weights); }, w), 1e-8));

  const QuadraticForm form = discrepancy.quadratic_form(w);
  EXPECT_NEAR(form.constant + weights.dot(form.quadratic * weights - 2 * form.linear), discrepancy.value(w, weights),
              1e-13);

  const auto cost = discrepancy.cost_of_adding(w.topRows(s - 1));
  const auto square = static_cast<double>(s * s);
  MatrixXd moved = w;
  moved.row(s - 1) *= 0.3;
  EXPECT_NEAR(cost(moved.row(s - 1)).value - cost(w.row(s - 1)).value,
              square * (discrepancy.value(moved) - discrepancy.value(w)), 1e-11);
  EXPECT_TRUE(near(cost(w.row(s - 1)).gradient, square * discrepancy.gradient(w).row(s - 1), 1e-11));
}

template <Discrepancy D>
void expect_monte_carlo_mean(const D& discrepancy) {
  double sum = 0;
  for (std::uint64_t seed = 0; seed < 3000; ++seed) {
    sum +=
        discrepancy.value(discrepancy.kernel().frequencies(MonteCarlo{.seed = seed}.points(4, discrepancy.inputs())));
  }
  EXPECT_NEAR(sum / 3000 / discrepancy.monte_carlo_expectation(4), 1, 0.07);
}

}  // namespace qmcf::test
