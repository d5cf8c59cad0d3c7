// The orthogonal map and Hadamard's.
#include <qmcf/detail/simd/hadamard.hpp>
#include <qmcf/features/gram_error.hpp>
#include <qmcf/features/hadamard_map.hpp>
#include <qmcf/features/orthogonal_map.hpp>
#include <qmcf/points/sobol.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

template <class K>
concept HasOrthogonalMaps = requires(const K& kernel) {
  orthogonal_fourier_map(kernel, Sobol{}, {});
  hadamard_map(kernel, Sobol{}, {});
};
static_assert(HasOrthogonalMaps<Gaussian> && HasOrthogonalMaps<Matern> && !HasOrthogonalMaps<Laplacian> &&
              !HasOrthogonalMaps<Cauchy>);

/// The root mean square over some seeds of the error of the Gram matrix's entries.
double mean_gram_error(const MatrixXd& exact, const std::function<MatrixXd(std::uint64_t)>& features,
                       std::uint64_t seeds = 6) {
  double sum = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const MatrixXd z = features(seed);
    sum += std::pow(rms(detail::multiply(z, z.transpose()) - exact), 2);
  }
  return std::sqrt(sum / static_cast<double>(seeds));
}

/// From the angles at small steps along each input.
MatrixXd frequencies_of(const HadamardMap<>& map) {
  constexpr double step = 1e-3;
  const MatrixXd z = map.transform(step * MatrixXd::Identity(map.inputs(), map.inputs()));
  return (z.rightCols(z.cols() / 2).array() / z.leftCols(z.cols() / 2).array()).atan().transpose() / step;
}

template <Real T>
void expect_sylvesters_matrix(Index order) {
  constexpr Index width = detail::simd::width<T>;
  const Matrix<T> x = uniform(width, order, 1).cast<T>();
  const Vector<T> factors = uniform(order, 1, 2).cast<T>();
  const auto sylvester = [](Index i, Index j) {
    return std::popcount(static_cast<std::size_t>(i & j)) % 2 == 0 ? 1.0 : -1.0;
  };
  const MatrixXd expected = detail::multiply(MatrixXd((x * factors.asDiagonal()).template cast<double>()),
                                             MatrixXd(MatrixXd::NullaryExpr(order, order, sylvester)));
  on_every_instruction_set([&] {
    const double tolerance = 1e3 * std::numeric_limits<T>::epsilon();
    Matrix<T> panel(width, order);
    detail::simd::hadamard_of_panel(order, x.data(), panel.data(), factors.data());
    EXPECT_TRUE(near(panel.template cast<double>(), expected, tolerance)) << order;
    Vector<T> row = x.row(1);
    detail::simd::hadamard_of_row(order, row.data(), row.data(), factors.data());
    EXPECT_TRUE(near(row.transpose().template cast<double>(), expected.row(1), tolerance)) << order;
  });
}

TEST(Hadamard, TransformEqualsSylvestersMatrix) {
  for (Index order = 64; order <= 2048; order *= 2) {
    expect_sylvesters_matrix<double>(order);
    expect_sylvesters_matrix<float>(order);
  }
}

TEST(Hadamard, MapIsAFourierMapOfOrthogonalBlocks) {
  for (const auto& [inputs, features] : {std::pair<Index, Index>(128, 600), {3, 2}, {70, 130}}) {
    const Gaussian kernel{VectorXd(uniform(inputs, 1, 1).array() + 3)};
    const auto map = hadamard_map(kernel, Sobol{}, {.inputs = inputs, .features = features});
    const MatrixXd w = frequencies_of(map);
    const MatrixXd x = uniform(150, inputs, 2);
    const MatrixXd expected = FourierMap<>(w).transform(x);
    on_every_instruction_set([&] {
      EXPECT_TRUE(near(map.transform(x), expected, 1e-10));
      EXPECT_TRUE(near(map.transform(x.row(7)), expected.row(7), 1e-10));
      EXPECT_TRUE(near(map.transform(Eigen::SparseMatrix<double>(x.sparseView())), expected, 1e-10));
      EXPECT_TRUE(
          near(HadamardMap<float>(map.sigma(), map.radii(), map.seed()).transform(x).cast<double>(), expected, 1e-5));
    });
    if (inputs != 128) continue;
    const MatrixXd block = w.middleRows(128, 128) * kernel.sigma().asDiagonal();
    EXPECT_TRUE(
        near(block.lazyProduct(block.transpose()), map.radii().segment(128, 128).cwiseAbs2().asDiagonal(), 1e-8));
  }
}

TEST(Hadamard, TakesTheWidestRowsAndTheLargestAngles) {
  const MatrixXd x = uniform(25, limits::hadamard_inputs, 1);
  const Gaussian kernel{200.0};
  const auto map = hadamard_map(kernel, Sobol{}, {.inputs = x.cols(), .features = 4096});
  EXPECT_LT(gram_error(kernel, map, x).max_entry, 0.05);
  EXPECT_TRUE(near(map.transform(x).row(3), map.transform(x.row(3)), 1e-12));
  const auto narrow = hadamard_map<float>(Gaussian{1.0}, Sobol{}, {.inputs = 5, .features = 64});
  EXPECT_TRUE(
      near(narrow.transform(1e20 * uniform(60, 5, 1)).cast<double>().rowwise().norm(), VectorXd::Ones(60), 1e-5));
  EXPECT_REFUSED(narrow.transform(1e38 * uniform(2, 5, 1)), "its angles overflow");
  EXPECT_REFUSED(hadamard_map(kernel, Sobol{}, {.inputs = x.cols() + 1}), "the limit is 65536");
  EXPECT_REFUSED(hadamard_map(kernel, Sobol{}, {.inputs = 4, .features = 7}), "must be even");
  EXPECT_REFUSED(hadamard_map(Gaussian{VectorXd::Ones(3)}, Sobol{}, {.inputs = 6}), "sigma.size() is 3");
  EXPECT_REFUSED(hadamard_map<float>(Gaussian{1e-40}, Sobol{}, {.inputs = 4}), "a radius over a length scale");
}

TEST(OrthogonalMap, HasOrthogonalRowsOrAnEvenSecondMoment) {
  // Unscrambled, the first points in so many dimensions repeat whole columns.
  for (const Sobol& generator : {Sobol{}, Sobol{.scramble = Sobol::Scramble::none}}) {
    const MatrixXd few =
        orthogonal_fourier_map(Gaussian{1.0}, generator, {.inputs = 100, .features = 200}).frequencies();
    const VectorXd squares = few.rowwise().squaredNorm();
    EXPECT_TRUE(near(few.lazyProduct(few.transpose()), squares.asDiagonal(), 1e-9));
    EXPECT_NEAR(squares.minCoeff(), 67.32756, 1e-4);  // SciPy's chi2.ppf(0.005, 100).
    const MatrixXd many =
        orthogonal_fourier_map(Gaussian{2.0}, generator, {.inputs = 100, .features = 300}).frequencies();
    EXPECT_TRUE(
        near(4 * many.transpose().lazyProduct(many) / 150, MatrixXd::Identity(100, 100), 0.06));  // Chance gives 0.3.
  }
}

TEST(ManyInputs, BothMapsBeatChanceAndTheOrthogonalOneKeepsSobolsLead) {
  for (const Index inputs : {200, 3}) {
    const MatrixXd x = uniform(100, inputs, 1);
    const Gaussian kernel{std::sqrt(2 * static_cast<double>(inputs) / 3)};
    const MatrixXd exact = gram(kernel, x);
    const MapOptions size{.inputs = inputs, .features = 512};
    const double plain = mean_gram_error(
        exact, [&](std::uint64_t seed) { return fourier_map(kernel, Sobol{.seed = seed}, size).transform(x); });
    const double orthogonal = mean_gram_error(exact, [&](std::uint64_t seed) {
      return orthogonal_fourier_map(kernel, Sobol{.seed = seed}, size).transform(x);
    });
    EXPECT_LT(orthogonal, (inputs == 3 ? 1.1 : 0.5) * plain);
    if (inputs == 3) continue;
    EXPECT_LT(
        mean_gram_error(
            exact, [&](std::uint64_t seed) { return hadamard_map(kernel, Sobol{.seed = seed}, size).transform(x); }),
        0.5 * plain);
  }
}

template <class K>
void expect_both_converge(const K& kernel, Index inputs) {
  const MatrixXd x = 1.5 * uniform(20, inputs, 1);
  const MatrixXd exact = gram(kernel, x);
  for (const Index features : {1024, 65536}) {
    const MapOptions size{.inputs = inputs, .features = features};
    const double limit = 1.2 / std::sqrt(static_cast<double>(features));  // Independent frequencies give up to 1.
    EXPECT_LT(
        mean_gram_error(
            exact, [&](std::uint64_t seed) { return hadamard_map(kernel, Sobol{.seed = seed}, size).transform(x); }, 2),
        limit);
    EXPECT_LT(
        mean_gram_error(
            exact,
            [&](std::uint64_t seed) {
              return orthogonal_fourier_map<double, CosPhase>(kernel, MonteCarlo{.seed = seed}, size).transform(x);
            },
            2),
        1.2 * limit);
  }
}

TEST(ManyInputs, BothMapsConvergeToTheKernel) {
  expect_both_converge(Gaussian{1.0}, 1);
  expect_both_converge(Gaussian{VectorXd{{0.5, 1, 4}}}, 3);
  expect_both_converge(Matern{0.5, 3.0}, 9);
  expect_both_converge(Matern{2.5, VectorXd{{2, 1}}}, 2);
}

/// A model file holds only the seed. The values are those of release 1.2.0.
TEST(HadamardMap, KeepsTheSignsOfTheSeedZero) {
  const HadamardMap<> map{VectorXd::Ones(2), VectorXd::Ones(2), 0};
  EXPECT_TRUE(near(map.transform(MatrixXd{{1, 2}}),
                   MatrixXd{{0.676174623823115, 0.706761542300531, 0.206852309867859, 0.0220934905566145}}, 1e-13));
}

}  // namespace
}  // namespace qmcf::test
