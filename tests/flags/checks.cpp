// What compiler flags could break: range reduction, the refusal of NaN, and the fit as a whole.
#include <iostream>
#include <qmcf/qmcf.hpp>

namespace {

bool refuses(std::uint64_t bits) {
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(9, 1);
  x(7) = std::bit_cast<double>(bits);
  int refusals = 0;
  try {
    (void)qmcf::FourierMap{Eigen::MatrixXd::Ones(1, 1)}.transform(x);
  } catch (const std::invalid_argument&) {
    ++refusals;
  }
  try {
    (void)qmcf::Gaussian{x(7)};
  } catch (const std::invalid_argument&) {
    ++refusals;
  }
  return refusals == 2;
}

bool waves_are_right() {
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(1001, -100, 100);
  const Eigen::MatrixXd z = qmcf::FourierMap{Eigen::MatrixXd::Ones(1, 1)}.transform(x);
  return (z.col(0).array() - x.array().cos()).abs().maxCoeff() < 1e-13 &&
         (z.col(1).array() - x.array().sin()).abs().maxCoeff() < 1e-13;
}

bool fits_a_sine() {
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(300, -2, 2);
  const Eigen::VectorXd y = x.array().sin() + 1e6;
  const auto map = qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{}, {.inputs = 1, .features = 64});
  return (qmcf::fit_ridge(map, x, y, {.lambda = 1e-10}).predict(x) - y).norm() < 1e-3;
}

/// A quotient of two integers has one right rounding.
bool points_keep_their_bits() {
  const Eigen::MatrixXd lattice =
      qmcf::Lattice{.scramble = qmcf::Lattice::Scramble::none, .vector = {1}, .modulus = 144}.points(144, 1);
  const Eigen::MatrixXd halton = qmcf::Halton{.scramble = qmcf::Halton::Scramble::none}.points(29, 10);
  const volatile double modulus = 144;
  const volatile double base = 29;
  for (int i = 0; i < 144; ++i) {
    const volatile double step = i / modulus;
    const volatile double digit = i % 29 / base;
    if (lattice(i) != step || halton(i % 29, 9) != digit) return false;
  }
  return true;
}

/// -ffast-math reads subnormal numbers as zero, but a model that was fitted without it may have them as knots.
bool takes_subnormal_knots() {
  Eigen::VectorXd knots{{-1, 0, 0, 0, 1}};
  for (const int k : {2, 3}) knots(k) = std::bit_cast<double>(std::uint64_t{7} << k);
  const qmcf::InputScaling scaling({{knots, Eigen::VectorXd{{0, 1, 1, 1, 2}}}});
  return scaling.transform(Eigen::VectorXd{{-0.5, knots(2), 0.5}}) == Eigen::VectorXd{{0.5, 1, 1.5}};
}

}  // namespace

int count_failures() {
  namespace simd = qmcf::detail::simd;
  int failures = 0;
  for (int set = 0; set <= static_cast<int>(simd::best_instruction_set()); ++set) {
    simd::active_instruction_set() = static_cast<simd::InstructionSet>(set);
    for (const bool passed : {refuses(0x7ff8000000000000), refuses(0x7ff0000000000000), waves_are_right(),
                              fits_a_sine(), points_keep_their_bits(), takes_subnormal_knots()}) {
      std::cout << (passed ? "ok " : "FAILED ");
      failures += passed ? 0 : 1;
    }
  }
  return failures;
}
