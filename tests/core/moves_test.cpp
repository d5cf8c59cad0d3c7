#include <qmcf/qmcf.hpp>
#include "io/round_trip.hpp"

namespace qmcf::test {
namespace {

/// Makes every call that an object of this type has. Returns a number from each, or NaN if it threw.
template <class T>
std::vector<double> results_of(T& object, const MatrixXd& x) {
  std::vector<double> results;
  const auto attempt = [&](const auto& call) {
    if constexpr (requires { call(object); }) {
      try {
        results.push_back(static_cast<double>(call(object)));
      } catch (const std::exception&) {
        results.push_back(not_a_number);
      }
    }
  };
#define ATTEMPT(...) attempt([&]<class U>(U& it) -> decltype(__VA_ARGS__) { return __VA_ARGS__; })
  const VectorXd row = x.row(0);
  ATTEMPT(it.inputs());
  ATTEMPT(it.features());
  ATTEMPT(it.outputs());
  ATTEMPT(it.points(4, 2).sum());
  ATTEMPT(it(row, row));
  ATTEMPT(it.sigma(0));
  ATTEMPT(it.scaled(2)(row, row));
  ATTEMPT(it.frequencies(x).sum());
  ATTEMPT(it.transform(x).sum());
  ATTEMPT(it.predict(x).size());
  ATTEMPT(it.predict_proba(x).sum());
  ATTEMPT(it.predict_std(x).sum());
  ATTEMPT(it.predict_interval(x).upper.sum());
  ATTEMPT(it.gradient(x).sum());
  ATTEMPT(it.sample(1).predict(x).sum());
  ATTEMPT(it.coefficients().sum());
  ATTEMPT(it.axes().sum());
  ATTEMPT(it.relevance().sum());
  ATTEMPT(it.value(x));
  ATTEMPT(it.quadratic_form(x).constant);
  ATTEMPT(it.cost_of_adding(x)(x.topRows(1)).value);
  ATTEMPT(it.step_basis().sum());
  ATTEMPT(it.monte_carlo_expectation(3));
  ATTEMPT(it.direction(row).sum());
  ATTEMPT(it == it);
  ATTEMPT(it.model.predict(x).size());
  ATTEMPT(it.map.transform(it.scaling.transform(x)).sum());
  ATTEMPT((it.add(x), 0));
  ATTEMPT((it.add(x, x), 0));
  ATTEMPT((it.merge(it), 0));
  ATTEMPT(it.mean().sum());
  ATTEMPT(it.solve().predict(x).sum());
  ATTEMPT(choose_lambda(it).lambda);
  ATTEMPT(mmd_squared(it, it));
  ATTEMPT(fit_ridge(it, x, x).predict(x).sum());
#undef ATTEMPT
  if constexpr (Savable<T>) attempt([](T& it) { return bytes_of(it).size(); });
  return results;
}

/// The source of a move must not crash, by construction or by assignment over a smaller object. The target must work,
/// and so must the source once it is assigned to.
template <class Make>
void expect_survives(const Make& make) {
  using T = decltype(make(2));
  SCOPED_TRACE(typeid(T).name());
  const MatrixXd x = MonteCarlo{.seed = 5}.points(6, 2);
  const T original = make(12);
  const auto expect_whole = [&](T& object) {
    T copy = original;
    const std::vector<double> expected = results_of(copy, x);
    const std::vector<double> actual = results_of(object, x);
    ASSERT_FALSE(expected.empty());
    for (std::size_t k = 0; k < expected.size(); ++k)
      EXPECT_TRUE(actual[k] == expected[k] || (std::isnan(actual[k]) && std::isnan(expected[k]))) << k;
  };
  for (const bool by_assignment : {false, true}) {
    T source = original;
    T target = by_assignment ? make(6) : std::move(source);
    if (by_assignment) target = std::move(source);  // NOLINT(bugprone-use-after-move)
    results_of(source, x);                          // NOLINT(bugprone-use-after-move)
    results_of(source, MatrixXd(x.rows(), 0));
    expect_whole(target);
    source = original;
    expect_whole(source);
  }
}

TEST(Moves, EveryPublicTypeSurvivesThem) {
  const MatrixXd x = MonteCarlo{}.points(20, 2);
  const VectorXd y = smooth_target(x);
  const Eigen::VectorXi labels = (x.col(0).array() > 0.5).cast<int>();
  const auto waves = [](Index n) { return fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = n}); };
  const auto bins = [&](Index n) { return binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = n}); };
  const auto scales = [](Index n) -> VectorXd { return VectorXd::Constant(n == 12 ? 2 : 3, 1.5); };
  const auto filled = [&](auto sums) {
    if constexpr (requires { sums.add(x); }) {
      sums.add(x);
    } else {
      sums.add(x, x);
    }
    return sums;
  };
  const auto ensemble_options = [](Index n) { return EnsembleOptions{.members = 1, .features = n}; };
  std::apply([](const auto&... make) { (expect_survives(make), ...); },
             std::tuple{
                 [](Index) {
                   return Sobol{.directions = {{0, {1}}}};
                 },
                 [](Index) {
                   return Lattice{.vector = {1, 89}, .modulus = 144};
                 },
                 [](Index) { return DigitalNet{}; },
                 [](Index) { return Halton{}; },
                 [](Index) { return MonteCarlo{}; },
                 [&](Index n) { return n == 12 ? Gaussian{1.0} : Gaussian{scales(n)}; },
                 [&](Index n) { return Laplacian{scales(n)}; },
                 [&](Index n) { return Cauchy{scales(n)}; },
                 [&](Index n) {
                   return Matern{1.5, scales(n)};
                 },
                 [](Index) {
                   return Product{MinKernel{}, Iterated{Laplacian{1.0}}};
                 },
                 [](Index) { return PsiKernel{std::function<double(double, double)>(std::plus<>{})}; },
                 [](Index n) { return Lbfgs{n}; },
                 [](Index) { return ConjugateGradients{}; },
                 waves,
                 bins,
                 [](Index n) { return Polynomial{n}; },
                 [](Index n) { return hadamard_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = n}); },
                 [&](Index n) { return nystrom_map(Gaussian{1.0}, x, {.features = n}); },
                 [](Index n) { return integral_map(MinKernel{}, Sobol{}, {.inputs = 2, .features = n}); },
                 [](Index) { return LinearMap{2}; },
                 [&](Index n) { return stack(waves(n), LinearMap{2}); },
                 [&](Index n) {
                   return BoxDiscrepancy{Gaussian{1.0}, scales(n)};
                 },
                 [&](Index n) {
                   return DataDiscrepancy{Gaussian{1.0}, x.topRows(n)};
                 },
                 [&](Index n) { return fit_ridge(waves(n), x, y, {.uncertainty = true}); },
                 [&](Index n) { return fit_ridge(bins(n), x, y); },
                 [&](Index) { return fit_ridge(LinearMap{2}, x, y); },
                 [&](Index n) { return fit_ridge_iterative(waves(n), x, y); },
                 [&](Index n) { return fit_ridge_exact(Gaussian{1.0}, x.topRows(n), y.head(n)); },
                 [&](Index n) { return filled(RidgeAccumulator{waves(n)}); },
                 [&](Index) { return filled(RidgeAccumulator{LinearMap{2}}); },
                 [&](Index n) { return filled(MeanEmbedding{waves(n)}); },
                 [&](Index) { return filled(MeanEmbedding{LinearMap{2}}); },
                 [&](Index n) { return kernel_pca(waves(n), x); },
                 [&](Index n) { return fit_classifier(waves(n), x, labels); },
                 [&](Index) { return fit_logistic(LinearMap{2}, x, labels).model; },
                 [&](Index n) { return fit_logistic(waves(n), x, labels).model.model(); },
                 [&](Index n) { return learn_metric(x, y, {.features = n}); },
                 [&](Index n) { return learn_metric(x, y, {.features = n}).scaling; },
                 [&](Index n) { return auto_ridge(x, y, {.features = n}); },
                 [&](Index n) { return auto_classifier(x, labels, {.features = n}); },
                 [&](Index n) { return fit_ensemble(x, y, ensemble_options(n)); },
                 [&](Index n) { return fit_ensemble_classifier(x, labels, ensemble_options(n)); },
                 [&](Index n) { return fit_ensemble_classifier(x, labels, ensemble_options(n)).model(); },
             });
}

TEST(Moves, TheErrorNamesThem) {
  const MatrixXd x = uniform(9, 2, 1);
  auto model = fit_ridge(LinearMap{2}, x, x);
  const auto other = std::move(model);
  EXPECT_REFUSED(model.predict(x), "predict: the object was moved from");  // NOLINT(bugprone-use-after-move)
  EXPECT_REFUSED(bytes_of(model), "save: the object was moved from");
  static_assert(std::is_nothrow_move_constructible_v<decltype(model)> &&
                std::is_nothrow_move_assignable_v<EnsembleModel>);
}

}  // namespace
}  // namespace qmcf::test
