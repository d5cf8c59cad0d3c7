#include "io/round_trip.hpp"
#include "io/stored_types.hpp"

namespace qmcf::test {
namespace {

const auto everything_of = [](const auto& gp) {
  const MatrixXd z = uniform(3, 2, 9);
  MatrixXd values(3, 3 * gp.outputs() + 3);
  values << gp.predict(z), gp.predict_std(z), gp.leave_one_out().mean.topRows(3), gp.gradient(z),
      VectorXd::Constant(3, gp.log_likelihood());
  return values;
};

TEST(SavedProcesses, KeepTheirKernelsRowsAndPredictions) {
  MatrixXd x = uniform(9, 2, 1);
  x.row(2) = x.row(0);
  VectorXd weights = uniform(9, 1, 2).array() + 1.5;
  weights(1) = 0;
  const auto seasonal = fit_gp(seasonal_kernel(), x, uniform(9, 2, 3), weights, Gradients{uniform(9, 4, 4), 0.5},
                               {.trend = Trend::linear, .noise = 0.1, .learn = false});
  expect_kept("seasonal_process", seasonal, everything_of, 5);
  EXPECT_EQ(from_bytes<SeasonalKernel>(bytes_of(seasonal_kernel())).parameters()[1].upper, 5);

  const AutoKernel kernel = 2 * Gaussian{VectorXd{{0.5, 0.7}}} + 0.1 * Matern{1.5, VectorXd{{0.3, 0.2}}};
  expect_kept("process", fit_gp(kernel, x, smooth_target(x), weights, {.noise = 0, .learn = false}), everything_of, 5);
  const auto learned = fit_gp(x, uniform(9, 2, 5));
  EXPECT_EQ(everything_of(from_bytes<GpModel<AutoKernel>>(bytes_of(learned))), everything_of(learned));
}

TEST(SavedProcesses, KeepTheirNeighboursAndFeatures) {
  const MatrixXd x = uniform(80, 2, 1);
  const auto fit = [&](const auto& kernel, Index rows, GpMethod method) {
    return fit_gp(kernel, x.topRows(rows), smooth_target(x).head(rows),
                  {.trend = Trend::linear, .noise = 0.1, .learn = false, .method = method});
  };
  const AutoKernel kernel = 2 * Gaussian{2.0} + 1e-9 * Matern{2.5, 3.0};
  expect_kept("neighbours_process", fit(kernel, 80, GpMethod::neighbours), everything_of, 5);
  expect_kept("equispaced_process", fit(kernel, 12, GpMethod::features), everything_of, 5);
  expect_kept("landmarks_process", fit(seasonal_kernel(), 12, GpMethod::features), everything_of, 5);
  const EquispacedMap map = equispaced_map(Gaussian{1.0}, -VectorXd::Ones(2), VectorXd::Ones(2), {.features = 16});
  expect_kept(
      "equispaced_model", fit_ridge(map, x, smooth_target(x), {.uncertainty = true}),
      [&](const auto& model) { return model.predict(x.topRows(3)); }, 5);
}

TEST(SavedProcesses, AComposedKernelIsSavedInsideOtherModels) {
  const MatrixXd x = uniform(20, 2, 1);
  const auto model = fit_ridge(nystrom_map(seasonal_kernel(), x, {.features = 8}), x, smooth_target(x));
  EXPECT_EQ(from_bytes<decltype(model)>(bytes_of(model)).predict(x), model.predict(x));
}

}  // namespace
}  // namespace qmcf::test
