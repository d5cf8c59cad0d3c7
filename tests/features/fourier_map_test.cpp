#include <numbers>
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(FeatureMap<FourierMap<float, Complex>> && !FeatureMap<Gaussian>);
static_assert(FeatureForm<CosPhase> && !FeatureForm<double>);
static_assert(DenseRows<Eigen::ArrayXXf> && DenseRows<Eigen::MatrixXi> && !DenseRows<Eigen::MatrixXcd> &&
              !Rows<double>);

/// The definition of each form, entry by entry.
template <class Map>
Eigen::MatrixXcd plain_features(const Map& map, const MatrixXd& x) {
  const Index count = map.frequencies().rows();
  Eigen::MatrixXcd z(x.rows(), map.features());
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index l = 0; l < count; ++l) {
      const double angle = x.row(i).dot(map.frequencies().row(l));
      const double root = std::sqrt(map.weights()(l));
      if constexpr (std::same_as<typename Map::Form, CosSin>) {
        z(i, l) = root * std::cos(angle);
        z(i, count + l) = root * std::sin(angle);
      } else if constexpr (std::same_as<typename Map::Form, CosPhase>) {
        z(i, l) = std::numbers::sqrt2 * root * std::cos(angle + 2 * std::numbers::pi * map.phases()(l));
      } else {
        z(i, l) = std::polar(root, -angle);
      }
    }
  }
  return z;
}

template <class Map>
class EveryForm : public testing::Test {};
using Maps = testing::Types<FourierMap<>, FourierMap<double, CosPhase>, FourierMap<double, Complex>, FourierMap<float>,
                            FourierMap<float, CosPhase>, FourierMap<float, Complex>>;
TYPED_TEST_SUITE(EveryForm, Maps);

TYPED_TEST(EveryForm, EqualsAPlainLoopAtAwkwardSizes) {
  using T = typename TypeParam::Scalar;
  using Form = typename TypeParam::Form;
  for (const auto [rows, inputs, features] : {std::array<Index, 3>{0, 3, 6},
                                              {1, 1, 2},
                                              {7, 1023, 6},
                                              {255, 1, 1002},
                                              {257, 1025, 2},
                                              {1, 1025, 1002},
                                              {257, 5, 1002}}) {
    const Index count = std::same_as<Form, CosSin> ? features / 2 : features;
    const TypeParam map{uniform(count, inputs, 1), uniform(count, 1, 2).cwiseAbs(),
                        uniform(std::same_as<Form, CosPhase> ? count : 0, 1, 3).cwiseAbs()};
    const MatrixXd x = uniform(rows, inputs, 4);
    const Eigen::MatrixXcd expected = plain_features(map, x);
    on_every_instruction_set([&] {
      const Eigen::MatrixXcd z = map.transform(x).template cast<std::complex<double>>();
      EXPECT_TRUE(near(z.real(), expected.real(), 500 * std::numeric_limits<T>::epsilon()));
      EXPECT_TRUE(near(z.imag(), expected.imag(), 500 * std::numeric_limits<T>::epsilon()));
      Matrix<typename TypeParam::Feature> by_rows(map.features(), x.rows());  // Contiguous rows take another loop.
      map.transform(x, by_rows.transpose());
      EXPECT_TRUE(near(by_rows.transpose().real().template cast<double>(), expected.real(),
                       500 * std::numeric_limits<T>::epsilon()));
    });
  }
}

TEST(FourierMap, TakesAnyEigenArgument) {
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 3, .features = 50});
  const MatrixXd wide = uniform(40, 6, 1);
  const MatrixXd x = wide.topLeftCorner(20, 3);
  const auto expected = map.transform(x);
  EXPECT_EQ(map.transform(Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>(x)), expected);
  EXPECT_EQ(map.transform(wide.topLeftCorner(20, 3)), expected);
  EXPECT_EQ(map.transform(0.5 * (x + x)), expected);
  EXPECT_EQ(map.transform(x.array()), expected);
  EXPECT_TRUE(near(map.transform(x.row(3)), expected.row(3), 1e-15));
  const detail::DenseView<double> strided(wide.data(), 20, 3, detail::AnyStride{80, 2});
  EXPECT_EQ(map.transform(strided), map.transform(MatrixXd(strided)));
  EXPECT_EQ(map.transform(Eigen::MatrixXi::Ones(2, 3)), map.transform(MatrixXd::Ones(2, 3)));

  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> storage = MatrixXd::Zero(22, 52);
  map.transform(x, storage.block(1, 1, 20, 50));
  EXPECT_TRUE(near(storage.block(1, 1, 20, 50), expected, 0));
  EXPECT_NEAR(storage.norm(), expected.norm(), 1e-14);
  EXPECT_REFUSED(map.transform(x, storage), "out.rows() is 22");
}

TEST(FourierMap, IsAsAccurateAsTheAngleAllows) {
  const VectorXd stamps = 1.7e9 + 1e3 * uniform(100, 1, 1).array();
  on_every_instruction_set([&] {
    const FourierMap slow{MatrixXd{{1e-3}}};
    EXPECT_TRUE(near(slow.transform(stamps), plain_features(slow, stamps).real(), 1e-9));
    const MatrixXd z = FourierMap{MatrixXd{{1e15}}}.transform(stamps);
    const MatrixXd z_float = FourierMap<float>{MatrixXd{{1e15}}}.transform(stamps).cast<double>();
    EXPECT_TRUE(near(z.rowwise().norm(), VectorXd::Ones(100), 1e-15));
    EXPECT_TRUE(near(z_float.rowwise().norm(), VectorXd::Ones(100), 1e-6));
  });
}

/// A user's generator: a Kronecker sequence, with the two most extreme coordinates thrown in.
struct Kronecker {
  [[nodiscard]] static MatrixXd points(Index count, Index dimensions, Index first) {
    return MatrixXd::NullaryExpr(count, dimensions, [&](Index i, Index j) {
      if (first + i < 3) return first + i == 2 ? 1 - 0x1p-53 : 0.0;
      return std::fmod(static_cast<double>(first + i) * std::sqrt(static_cast<double>(j + 2)), 1.0);
    });
  }
};

/// A user's kernel: uniform frequencies give the sinc.
struct SincKernel {
  double operator()(const Point& x, const Point& z) const { return x == z ? 1 : std::sin(x(0) - z(0)) / (x(0) - z(0)); }
  [[nodiscard]] static Index coordinates(Index inputs) { return inputs; }
  [[nodiscard]] static MatrixXd frequencies(const MatrixXd& points) { return 2 * points.array() - 1; }
};

TEST(FourierMap, TakesAUsersGeneratorAndKernel) {
  const MatrixXd x = 3 * uniform(20, 1, 1);
  const MatrixXd z = fourier_map(SincKernel{}, Kronecker{}, {.inputs = 1, .features = 4096}).transform(x);
  EXPECT_TRUE(near(z.lazyProduct(z.transpose()), gram(SincKernel{}, x), 0.005));
}

TEST(FourierMap, HasFiniteFrequenciesAtTheEndsOfTheCube) {
  const auto map = fourier_map<float>(Laplacian{1.0}, Kronecker{}, {.inputs = 2, .features = 8});
  EXPECT_GT(map.frequencies().cwiseAbs().maxCoeff(), 1e15);
  EXPECT_TRUE(map.transform(uniform(9, 2, 1)).allFinite());
}

TEST(FourierMap, SkipsTheOriginOfAnUnscrambledSequence) {
  const Sobol plain{.scramble = Sobol::Scramble::none};
  EXPECT_EQ(fourier_map(Cauchy{2.0}, plain, {.inputs = 2, .features = 8}).frequencies(),
            Cauchy{2.0}.frequencies(plain.points(4, 2, 1)));
  EXPECT_EQ(fourier_map(Cauchy{2.0}, Sobol{}, {.inputs = 2, .features = 8}).frequencies(),
            Cauchy{2.0}.frequencies(Sobol{}.points(4, 2)));
}

TEST(FourierMap, RefusesBadArguments) {
  const Gaussian kernel{1.0};
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 2, .features = 7}), "features is 7; it must be even");
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.features = 8}), "inputs is 0");
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 3668}), "dimensions is 3668; the limit is 3667");
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 2, .features = 1'000'000'000'000}), "the limit is");
  EXPECT_REFUSED((FourierMap{MatrixXd{{not_a_number}}}), "frequencies(0, 0) is NaN");
  EXPECT_REFUSED((FourierMap{MatrixXd{{1.0}}, VectorXd{{-1.0}}}), "weights(0) is -1");
  EXPECT_REFUSED((FourierMap<double, CosPhase>{MatrixXd{{1.0}}}), "phases.size() is 0");
  EXPECT_REFUSED(FourierMap{MatrixXd{{1.0}}}.transform(uniform(2, 2, 1)), "x.cols() is 2");
  EXPECT_REFUSED(FourierMap<float>{MatrixXd{{1.0}}}.transform(MatrixXd{{1e300}}), "overflow");
}

}  // namespace
}  // namespace qmcf::test
