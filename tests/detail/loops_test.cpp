#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/outer_products.hpp>
#include <qmcf/detail/dense/rounded_products.hpp>
#include <qmcf/detail/simd/logistic.hpp>
#include <qmcf/detail/simd/waves.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

template <Real T>
void expect_waves_within_four_epsilons() {
  namespace simd = detail::simd;
  constexpr Index width = simd::width<T>;
  constexpr Index depth = 600;
  Matrix<T> angles = uniform(width, depth, 1).cast<T>();
  for (Index k = 100; k < depth; ++k) angles.col(k) *= std::ldexp(T{1}, static_cast<int>(k % 125));
  angles.col(0) = Vector<T>::LinSpaced(width, 0, width - 1) / 4;
  angles(0, 1) = std::numeric_limits<T>::max();
  const Vector<T> ones = Vector<T>::Ones(width);

  on_every_instruction_set([&] {
    Matrix<T> reduced = angles;
    simd::reduce_angles(reduced.data(), reduced.size());
    Matrix<T> low(width, depth);
    Matrix<T> high(width, depth);
    simd::run(simd::Waves<T, true>{depth, reduced.data(), ones.data(), nullptr, low.data(), high.data()});
    Matrix<T> pairs(2 * width, depth);
    pairs << low, high;
    long double worst = 0;
    for (Index i = 0; i < angles.size(); ++i) {
      const long double radians =
          std::numbers::pi_v<long double> * std::fmod(static_cast<long double>(angles(i)), 2.0L);
      worst =
          std::max({worst, std::abs(pairs(2 * i) - std::cos(radians)), std::abs(pairs(2 * i + 1) - std::sin(radians))});
    }
    EXPECT_LE(worst, 4 * std::numeric_limits<T>::epsilon());
    EXPECT_TRUE((pairs.array().abs() <= 1).all());
  });
}

TEST(Waves, AreWithinFourEpsilonsAtAnyAngle) {
  expect_waves_within_four_epsilons<double>();
  expect_waves_within_four_epsilons<float>();
}

TEST(LogisticLoop, IsWithinAFloatsRoundingOfTheFormula) {
  Eigen::VectorXf x = Eigen::VectorXf::LinSpaced(1001, -40, 40);
  x.head(2) << -3e38F, 3e38F;
  on_every_instruction_set([&] {
    Eigen::VectorXf p = x;
    detail::simd::run(detail::simd::Logistic<float>{p.size(), p.data()});
    for (Index i = 0; i < x.size(); ++i)
      EXPECT_NEAR(p(i) * (1 + std::exp(-std::clamp<double>(x(i), -30, 30))), 1, 3e-6);
  });
}

TEST(RoundedProducts, AreNearTheExactOnesAtAnyScale) {
  for (const auto& [size, depth] : {std::pair<Index, Index>{5, 1}, {48, 7}, {150, 256}}) {
    MatrixXd z = uniform(size, depth, 1);
    z.row(0).setZero();
    z.row(1).setConstant(-1e9);  // The largest sum.
    z(2, 0) = 1e4;               // The largest entry.
    z.row(3) *= 1e-9;
    const Eigen::MatrixXf rows = z.cast<float>();
    const detail::Panels<float> block(detail::view_of(rows));
    on_every_instruction_set([&] {
      detail::Triangle<float> gram(z.rows());
      for (int twice = 0; twice < 2; ++twice) detail::add_rounded_products(gram, block, z.cols());
      for (Index i = 0; i < z.rows(); ++i) {
        for (Index j = 0; j <= i; ++j)
          ASSERT_NEAR(gram(i, j) / 2, z.row(i).dot(z.row(j)), 3e-4 * z.row(i).norm() * z.row(j).norm())
              << i << ' ' << j;
      }
    });
  }
}

TEST(Multiply, EqualsEigen) {
  on_every_instruction_set([] {
    for (const auto [m, k, n] : {std::array<Index, 3>{1, 1, 1}, {25, 300, 9}, {150, 7, 300}}) {
      const MatrixXd a = uniform(m, k, 1);
      const MatrixXd b = uniform(k, n, 2);
      EXPECT_TRUE(near(detail::multiply(a, b), a.lazyProduct(b), 1e-12));
      EXPECT_TRUE(near(detail::multiply<float>(a, b).cast<double>(), a.lazyProduct(b), 1e-4));
    }
  });
}

template <Real T>
void expect_outer_products_at_every_size() {
  for (Index size = 1; size <= 450; size += size < 100 ? 1 : 166) {
    const Matrix<T> z = uniform(size, 5, 1).cast<T>();
    detail::Triangle<T> gram(size);
    detail::add_outer_products(gram, detail::Panels<T>(detail::view_of(z)), z.cols());
    T worst = 0;
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j) worst = std::max(worst, std::abs(gram(i, j) - z.row(i).dot(z.row(j))));
    }
    EXPECT_LE(worst, 10 * std::numeric_limits<T>::epsilon()) << "size " << size;
  }
}

TEST(GramUpdate, EqualsAPlainLoopAtEverySize) {
  on_every_instruction_set(expect_outer_products_at_every_size<double>);
  on_every_instruction_set(expect_outer_products_at_every_size<float>);
}

TEST(Cholesky, EqualsEigen) {
  for (const Index n : {1, 7, 24, 25, 100, 530}) {
    MatrixXd a = uniform(n, n, 3).selfadjointView<Eigen::Lower>();
    a.diagonal().array() += 3 * std::sqrt(static_cast<double>(n));
    const MatrixXd b = uniform(n, 2, 4);
    const auto reference = a.ldlt();
    detail::Triangle<double> packed(a);
    on_every_instruction_set([&] {
      const auto factor = detail::Cholesky<>::of(packed, 0, 0);
      ASSERT_TRUE(factor);
      EXPECT_TRUE(near(factor->solve(b), reference.solve(b), 1e-13));
      EXPECT_NEAR(factor->log_determinant(), reference.vectorD().array().log().sum(), 1e-10);
      const MatrixXd root = factor->inverse_root();
      const MatrixXd whitened = factor->whiten(b.transpose());
      EXPECT_TRUE(near(root.lazyProduct(whitened.transpose()), reference.solve(b), 1e-13));
      EXPECT_FALSE(detail::Cholesky<>::of(packed, -a.diagonal().maxCoeff(), 0));
    });
  }
}

}  // namespace
}  // namespace qmcf::test
