// The files of the maps and models that came after format 1.
#include "ensemble/fits.hpp"
#include "io/round_trip.hpp"

namespace qmcf::test {
namespace {

/// The rows of the fixtures: what `MonteCarlo{}` gave up to release 1.2.0.
MatrixXd fixture_rows(Index rows, Index columns) {
  using detail::RandomStream;
  return MatrixXd::NullaryExpr(
      rows, columns, [](Index i, Index j) { return detail::to_unit(RandomStream::hash(RandomStream::hash(0, j), i)); });
}

class LearnerFiles : public testing::Test {
 public:
  MatrixXd x = fixture_rows(80, 2);
  VectorXd y = smooth_target(x).array() + (x.col(1).array() - 0.5).sign();
  MatrixXd probe{{0.25, 0.5}, {0.75, 0.125}};
  EnsembleOptions small{.members = 2, .features = 6};
};

TEST_F(LearnerFiles, KeepBinsStacksAndLogisticModels) {
  const auto features = [&](const auto& m) -> MatrixXd { return m.transform(probe).template cast<double>(); };
  const auto bins = binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = 3});
  const auto both = stack(fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 6}), LinearMap{2, 0.5});
  expect_kept("linear_map_float", LinearMap<float>{2, 3.0}, features, 2);
  expect_kept("binning_map", bins, features, 2);
  expect_kept("stack", both, features, 2);
  expect_kept(
      "binned_model", fit_ridge(bins, x, y), [&](const auto& m) { return m.predict(probe); }, 2);
  expect_kept(
      "logistic_classifier", fit_logistic(both, x, whole(y), {.lambda = 1e-3}).model,
      [&](const auto& c) -> MatrixXd { return c.predict_proba(probe).array() + c.classes().back(); }, 2);
}

TEST_F(LearnerFiles, KeepComponentsAndEmbeddings) {
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 6});
  const auto scores = [&](const auto& pca) -> MatrixXd {
    return (pca.transform(probe).rowwise() + pca.variances().transpose()).array() + pca.total_variance();
  };
  expect_kept("kernel_pca", kernel_pca(map, x), scores, 2);
  MeanEmbedding embedding{map};
  EXPECT_EQ(from_bytes<decltype(embedding)>(bytes_of(embedding)).rows(), 0);
  embedding.add(x);
  const auto distance = [&](const auto& reference) {
    MeanEmbedding fresh{reference.map()};
    fresh.add(probe);
    return MatrixXd{{mmd_squared(reference, fresh, {.unbiased = true})}};
  };
  expect_kept("mean_embedding", embedding, distance, 2);
}

TEST_F(LearnerFiles, KeepEnsembles) {
  y += 0.2 * gaussian(80, 1, 1);
  x.col(0).head(5).setConstant(not_a_number);
  x = stacked(x, x);
  y = stacked(y, y);
  const MatrixXd rows = stacked(stacked(probe, x.middleRows(4, 2)), 9 * stacked(probe, probe));
  expect_kept(
      "ensemble", ensemble_of(x, (MatrixXd(160, 2) << y, x.col(1) - y).finished(), small),
      [&](const EnsembleModel& m) -> MatrixXd {
        return stacked(m.predict(rows), half_widths(m, rows, 0.9)).rowwise() + m.relevance().transpose();
      },
      2);
  std::vector<std::string> words;
  words.reserve(160);
  for (const double value : y) words.emplace_back(value < 0 ? "low" : value < 2 ? "middle" : "high");
  expect_kept(
      "ensemble_classifier", fit_ensemble_classifier(x, words, small),
      [&](const auto& c) -> MatrixXd { return c.predict_proba(rows).array() + (c.classes()[0] == "high" ? 0 : 1); }, 2);
}

TEST_F(LearnerFiles, KeepBoundsStrataAndCappedTargets) {
  x = fixture_rows(500, 2);
  y = (x.col(0) - unit(500, 1, 1) / 2).array().max(0.3);
  y(0) = 1e6;
  const MatrixXd rows = stacked(probe, MatrixXd{{not_a_number, 0.5}, {3, 3}});
  const auto tail = [&](const EnsembleModel& m) -> MatrixXd {
    return stacked(m.predict_quantile(rows, 0.02), m.predict_quantile(rows, 0.7)).array() +
           static_cast<double>(m.capped_targets());
  };
  expect_kept("bounded_ensemble", ensemble_of(x, y, small), tail, 3);
  EXPECT_EQ(from_bytes<AutoRidgeModel>(bytes_of(auto_ridge(x, y, {.features = 6}))).capped_targets(), 1);
}

TEST_F(LearnerFiles, KeepCategoriesContrastsAndRoughKernels) {
  x = fixture_rows(900, 5);
  x.leftCols(3) = (x.leftCols(3) * VectorXd{{20, 12, 3}}.asDiagonal()).array().floor();
  x.col(4) = x.col(3) + 0.02 * gaussian(900, 1, 1);
  y = (x.col(0).array() * x.col(1).array()).sin() + x.col(2).array() + (x.col(4) - x.col(3)).array().sign() +
      (6 * x.col(3).array()).sin();
  x.col(2).head(9).setConstant(not_a_number);
  small.categorical = {0, 1, 2};
  const MatrixXd rows = stacked(x.middleRows(7, 4), x.middleRows(7, 4).array() + 0.5);
  const EnsembleModel model = ensemble_of(x, y, small);
  expect_kept(
      "categorical_ensemble", model,
      [&](const EnsembleModel& m) -> MatrixXd { return stacked(m.predict(rows), half_widths(m, rows, 0.9)); }, 4);
  expect_kept(
      "categorical_classifier", fit_ensemble_classifier(x, whole(y.cwiseMax(0).cwiseMin(2)), small),
      [&](const auto& c) -> MatrixXd { return c.predict_proba(rows); }, 4);
}

TEST_F(LearnerFiles, OfVersion2KeepTheirSymmetricIntervalsWhenSavedAgain) {
  const auto old = load<EnsembleModel>(QMCF_TESTS_DIR "/io/version2/ensemble.qmcf");
  const auto [lower, upper] = from_bytes<EnsembleModel>(bytes_of(old)).predict_interval(probe);
  EXPECT_EQ(upper, old.predict_interval(probe).upper);
  EXPECT_TRUE(near((lower + upper) / 2, old.predict(probe), 1e-12));
  EXPECT_EQ(old.predict_quantile(probe, 0.5), old.predict(probe));
}

/// With a checksum that holds, so that the fields themselves are read.
TEST_F(LearnerFiles, OfEnsemblesWithChangedBytesAreRefusedOrStillSafe) {
  const std::array files{bytes_of(load<EnsembleModel>(QMCF_TESTS_DIR "/io/version2/ensemble.qmcf")),
                         bytes_of(load<EnsembleModel>(QMCF_TESTS_DIR "/io/version3/ensemble.qmcf")),
                         bytes_of(load<EnsembleModel>(QMCF_TESTS_DIR "/io/version4/categorical_ensemble.qmcf"))};
  const std::size_t header = detail::file_header(0).size();
  const detail::RandomStream random(1);
  int refused = 0;
  for (Index trial = 0; trial < 500; ++trial) {
    const std::string& sound = files.at(static_cast<std::size_t>(trial % 3));
    std::string fields = sound.substr(header, sound.size() - header - 4);
    fields[random.bits(2 * trial) % fields.size()] = static_cast<char>(random.bits(2 * trial + 1));
    FieldWriter writer(nullptr);
    writer.bytes(fields);
    try {
      const auto model =
          from_bytes<EnsembleModel>(sound.substr(0, header) + fields + detail::little_endian(writer.checksum(), 4));
      EXPECT_EQ(model.predict_interval(MatrixXd::Ones(2, model.inputs())).lower.cols(), trial % 3 == 2 ? 1 : 2);
    } catch (const std::exception&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, 500);
}

}  // namespace
}  // namespace qmcf::test
