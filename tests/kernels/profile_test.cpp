// Kernels that bring a profile, against plain loops.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

constexpr std::array all_terms{PairTerm::square, PairTerm::absolute, PairTerm::cauchy, PairTerm::product};

/// What a term gathers for each pair of rows.
MatrixXd gathered(PairTerm term, const VectorXd& sigma, const MatrixXd& x, const MatrixXd& z) {
  return MatrixXd::NullaryExpr(x.rows(), z.rows(), [&](Index i, Index k) {
    const Eigen::ArrayXd a = x.row(i).transpose().cwiseQuotient(sigma);
    const Eigen::ArrayXd b = z.row(k).transpose().cwiseQuotient(sigma);
    if (term == PairTerm::square) return (a - b).square().sum();
    if (term == PairTerm::absolute) return (a - b).abs().sum();
    return term == PairTerm::cauchy ? (1 + (a - b).square()).prod() : (a * b).sum();
  });
}

TEST(Profiles, GetWhatTheirTermGathers) {
  const auto bend = [](KernelProfile::Values s) { s = 1 / (1 + s.square()); };
  for (Index seed = 0; seed < 4; ++seed) {
    const MatrixXd x = uniform(23 + 13 * seed, 1 + 2 * seed, static_cast<std::uint64_t>(seed));
    const MatrixXd z = uniform(37 - 11 * seed, x.cols(), 9);
    const VectorXd each = VectorXd::LinSpaced(x.cols(), 0.5, 3);
    for (const PairTerm term : all_terms) {
      for (const auto& [kernel, sigma] :
           {std::pair(KernelProfile{term, 1.7, bend}, VectorXd::Constant(x.cols(), 1.7).eval()),
            std::pair(KernelProfile{term, each, bend}, each)}) {
        const MatrixXd expected = 1 / (1 + gathered(term, sigma, x, z).array().square());
        EXPECT_NEAR(kernel(x.row(3).transpose(), z.row(2).transpose()), expected(3, 2), 1e-14);
        on_every_instruction_set([&, own = kernel] { EXPECT_TRUE(near(gram(own, x, z), expected, 1e-14)); });
      }
    }
  }
}

/// The inverse multiquadric kernel. It counts the pairs that it is called for.
struct Multiquadric {
  std::atomic<Index>* calls;
  double sigma = 0.7;

  double operator()(const Point& x, const Point& z) const {
    ++*calls;
    return 1 / std::sqrt(1 + (x - z).squaredNorm() / (sigma * sigma));
  }

  [[nodiscard]] KernelProfile profile() const {
    return {PairTerm::square, sigma, [](KernelProfile::Values s) { s = (1 + s).rsqrt(); }};
  }
};

// NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): that is what these two test.

/// Another kernel, for which the profile that it inherits would be wrong.
struct Doubled : Multiquadric {
  double operator()(const Point& x, const Point& z) const { return 2 * Multiquadric::operator()(x, z); }
};

struct DoubledGaussian : Gaussian {
  double operator()(const Point& x, const Point& z) const { return 2 * Gaussian::operator()(x, z); }
};

// NOLINTEND(bugprone-derived-method-shadowing-base-method)

static_assert(ProfileKernel<Multiquadric> && ProfileKernel<Matern> && ProfileKernel<KernelProfile>);
static_assert(!ProfileKernel<Doubled> && !ProfileKernel<DoubledGaussian> && !ProfileKernel<MinKernel>);

TEST(Profiles, TakeThePlaceOfCallsForEachPair) {
  const MatrixXd x = uniform(300, 3, 1);
  const VectorXd y = smooth_target(x);
  std::atomic<Index> calls = 0;
  const Multiquadric kernel{&calls};
  const MatrixXd values = gram(kernel, x);
  const MatrixXd exact = fit_ridge_exact(kernel, x, y, {.lambda = 1e-4}).predict(x);
  const MatrixXd features = NystromMap{kernel, x.topRows(40)}.transform(x);
  EXPECT_EQ(calls, 0);
  EXPECT_EQ(nystrom_map(kernel, x, {.features = 40}).features(), 40);
  EXPECT_LE(calls, x.rows());  // The diagonal.

  const Doubled doubled{kernel};
  EXPECT_TRUE(near(gram(doubled, x), 2 * values, 1e-14));
  EXPECT_TRUE(near(fit_ridge_exact(doubled, x, y, {.lambda = 2e-4}).predict(x), exact, 1e-9));
  EXPECT_TRUE(near(NystromMap{doubled, x.topRows(40)}.transform(x), std::sqrt(2.0) * features, 1e-9));
  EXPECT_TRUE(near(gram(DoubledGaussian{Gaussian{1.0}}, x), 2 * gram(Gaussian{1.0}, x), 1e-14));
}

TEST(Profiles, TellMapsApart) {
  const MatrixXd x = uniform(50, 2, 1);
  const auto sums_with = [&](PairTerm term, double sigma, double power) {
    const KernelProfile kernel{term, sigma, [power](KernelProfile::Values s) { s = (1 + s).pow(-power); }};
    return RidgeAccumulator{NystromMap{kernel, x.topRows(5)}};
  };
  auto sums = sums_with(PairTerm::square, 1, 1);
  EXPECT_NO_THROW(sums.merge(sums_with(PairTerm::square, 1, 1)));
  EXPECT_REFUSED(sums.merge(sums_with(PairTerm::absolute, 1, 1)), "different map");
  EXPECT_REFUSED(sums.merge(sums_with(PairTerm::square, 1.001, 1)), "different map");
  EXPECT_REFUSED(sums.merge(sums_with(PairTerm::square, 1, 1.001)), "different map");
}

TEST(Profiles, AreRefusedWhereTheyMakeNoSense) {
  const auto inverse = [](KernelProfile::Values s) { s = s.inverse(); };
  const MatrixXd x = MatrixXd{{1, 0}, {0, 0}};
  EXPECT_REFUSED(gram(KernelProfile{PairTerm::square, 1.0, inverse}, x), "must be finite");
  EXPECT_REFUSED(gram(KernelProfile{PairTerm::square, VectorXd::Ones(3), inverse}, x), "the number of inputs");
  EXPECT_REFUSED((KernelProfile{PairTerm::square, 0.0, inverse}), "sigma");
  // The padding of a panel stands at the origin, where this one is infinite.
  EXPECT_EQ(gram(KernelProfile{PairTerm::square, 2.0, inverse}, x.topRows(1), x.bottomRows(1))(0), 4);
}

}  // namespace
}  // namespace qmcf::test
