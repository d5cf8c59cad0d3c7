#include <qmcf/kernels/gram.hpp>
#include <qmcf/kernels/integral.hpp>
#include <sstream>
#include "kernels/composed.hpp"

namespace qmcf::test {
namespace {

std::string formula(const auto& kernel) {
  std::ostringstream out;
  out << kernel;
  return out.str();
}

TEST(Periodic, HasScikitLearnsValueAtAnyTime) {
  const Periodic kernel{2.0, 0.7};
  EXPECT_NEAR(kernel(VectorXd{{0.3}}, VectorXd{{0.0}}), 0.431169244562073, 1e-15);
  EXPECT_NEAR(gram(kernel, MatrixXd{{0.3}}, MatrixXd{{0.0}})(0), 0.431169244562073, 1e-15);
  EXPECT_NEAR(gram(kernel, MatrixXd{{1.7e9 + 0.25}}, MatrixXd{{1.6e9}})(0), kernel(VectorXd{{0.25}}, VectorXd{{0.0}}),
              1e-15);
  EXPECT_REFUSED((Periodic{0.0, 1.0}), "period is 0");
  EXPECT_REFUSED((Periodic{VectorXd::Ones(2), VectorXd::Ones(3)}), "period.size() is 2");
  EXPECT_REFUSED(gram(Periodic{VectorXd::Ones(2), VectorXd::Ones(2)}, uniform(2, 3, 1)), "period.size() is 2");
}

TEST(KernelAlgebra, ValuesAreThoseOfTheFormula) {
  const VectorXd x{{0.3, -1.0, 2.0}};
  const VectorXd z{{0.0, 1.0, 5.0}};
  const auto space_time = 3 * on_inputs({0, 1}, Matern{0.5, 2.0}) * on_inputs({2}, Gaussian{30.0}) + Laplacian{4.0};
  EXPECT_NEAR(space_time(x, z), 3 * std::exp(-std::hypot(0.3, 2.0) / 2 - 0.005) + std::exp(-5.3 / 4), 1e-15);
  EXPECT_NEAR(on_inputs({2, 0}, on_inputs({1}, Gaussian{1.0}))(x, z), std::exp(-0.045), 1e-15);
  EXPECT_DOUBLE_EQ(own::two_materns()(x, x), 3);
}

TEST(KernelAlgebra, TheTunedLoopsEqualAPlainOneAtAwkwardSizes) {
  const auto lambda = [](const Point& x, const Point& z) { return x.dot(z); };
  const auto kernel = everything() + Laplacian{0.5} * own::RationalQuadratic{2, 1} + 2 * on_inputs({2, 1}, lambda);
  on_every_instruction_set([&] {
    for (const Index rows : {0, 1, 17, 49}) {
      const MatrixXd x = uniform(rows, 3, 1);
      const MatrixXd z = uniform(35, 3, 2);
      EXPECT_TRUE(near(gram(kernel, x, z), plain_gram(kernel, x, z), 1e-13));
    }
  });
  // It refuses inputs outside [0, 1], so it must never see a panel's padding or another column.
  const auto integral = on_inputs({0}, MinKernel{}) * on_inputs({1}, Gaussian{1.0});
  const MatrixXd x{{0.25, -3}, {0.5, -3}};
  EXPECT_TRUE(near(gram(integral, x), MatrixXd{{0.25, 0.25}, {0.25, 0.5}}, 1e-15));
}

TEST(KernelAlgebra, ParametersAreListedAndReplacedInTheFormulasOrder) {
  const auto kernel = own::seasonal();
  std::string names;
  for (const KernelParameter& parameter : kernel.parameters())
    names += detail::concat(parameter.name, "=", parameter.value, " ");
  EXPECT_EQ(names, "variance=4 sigma=50 sigma=100 period=1 sigma=1.3 ");
  const auto other = kernel.with_parameters(std::array{1.0, 2.0, 3.0, 4.0, 5.0});
  EXPECT_EQ(other.left().variance(), 1);
  EXPECT_EQ(other.left().kernel().sigma(0), 2);
  EXPECT_EQ(other.right().right().period()(0), 4);
  EXPECT_REFUSED(kernel.with_parameters(std::array{1.0}), "values.size() is 1");
  EXPECT_REFUSED(kernel.with_parameters(std::array{-1.0, 2.0, 3.0, 4.0, 5.0}), "variance is -1");
}

TEST(KernelAlgebra, BoundsGoByName) {
  const KernelParameters list =
      bounded(fixed(2 * Gaussian{VectorXd{{1.0, 3.0}}}, "sigma(1)"), "sigma", 0.5, infinity).parameters();
  EXPECT_EQ(list[0].lower, 0);
  EXPECT_EQ(list[1].lower, 0.5);
  EXPECT_GT(list[1].upper, 1e300);
  EXPECT_EQ(std::pair(list[2].lower, list[2].upper), std::pair(3.0, 3.0));
  EXPECT_REFUSED(fixed(Periodic{1.0, 1.0}, "sgima"), "no parameter \"sgima\"; it has period, sigma");
  EXPECT_REFUSED(bounded(Gaussian{1.0}, "sigma", 2, 3), "sigma is 1; it must lie between the bounds 2 and 3");
  EXPECT_REFUSED(bounded(Gaussian{1.0}, "sigma", 0, not_a_number), "upper is NaN");
}

TEST(KernelAlgebra, AKernelPrintsAsItsFormula) {
  EXPECT_EQ(formula(own::seasonal()), "4 * Gaussian{50} + Gaussian{100} * Periodic{1, 1.3}");
  EXPECT_EQ(formula(2 * (Cauchy{1.0} + Polynomial{2}) * on_inputs({0, 2}, Matern{1.5, VectorXd{{1.0, 2.0}}})),
            "2 * (Cauchy{1} + Polynomial{2, 1, 1}) * on_inputs({0, 2}, Matern{1.5, {1, 2}})");
  EXPECT_EQ(formula(fixed(Laplacian{1.0}) + bounded(own::RationalQuadratic{2, 1}, "alpha", 1, 5)),
            "fixed(Laplacian{1}) + bounded(kernel{alpha = 2, sigma = 1}, \"alpha\", 1, 5)");
}

TEST(KernelAlgebra, BadPartsAreRefused) {
  EXPECT_REFUSED(0 * Gaussian{1.0}, "variance is 0");
  EXPECT_REFUSED(on_inputs({}, Gaussian{1.0}), "the number of columns is 0");
  EXPECT_REFUSED(on_inputs({1, -1}, Gaussian{1.0}), "a column is -1");
  EXPECT_REFUSED(on_inputs({1, 1}, Gaussian{1.0}), "the column 1 is given twice");
  const MatrixXd x = uniform(3, 2, 1);
  EXPECT_REFUSED(gram(on_inputs({2}, Gaussian{1.0}), x), "a column is 2 but there are only 2 inputs");
  EXPECT_REFUSED(gram(on_inputs({1}, Gaussian{VectorXd::Ones(2)}), x), "sigma.size() is 2");
  EXPECT_REFUSED(gram(
                     Gaussian{1.0} + [](const Point&, const Point&) { return not_a_number; }, x),
                 "must be finite");
}

}  // namespace
}  // namespace qmcf::test
