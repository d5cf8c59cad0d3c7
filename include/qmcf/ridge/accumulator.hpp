#pragma once

#include <qmcf/ridge/detail/normal_equations.hpp>
#include <qmcf/ridge/detail/sums.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {

/// A fit minimises the weighted mean of (y - c - features * beta)^2, plus lambda |beta|^2.
struct RidgeOptions {
  double lambda = 1e-6;         ///< scikit-learn's alpha is this times the number of rows.
  bool intercept = true;        ///< Whether there is a constant c, which is not penalised.
  bool uncertainty = false;     ///< Keep half a features x features matrix in the model, for `predict_std`.
  ProgressCallback progress{};  ///< Told of the rows done by `fit_ridge`. Cancelling throws `Cancelled`.
};

namespace detail {

template <FeatureMap Map>
RidgeModel<Map> solve_directly(std::string_view where, const Map& map, NormalEquations system,
                               const RidgeOptions& options) {
  check_non_negative(where, "lambda", options.lambda);
  check_non_negative(where, "lambda times the total weight", system.weight * options.lambda);
  auto factor = Cholesky<>::of(std::move(system.gram), system.weight * options.lambda, system.rounding);
  if (!factor) fail_singular(where, options.lambda);
  LinearFit fit{.coefficients = factor->solve(system.moments), .intercept = {}};
  fit.intercept = system.intercepts(fit.coefficients);
  if (options.uncertainty) {
    const Eigen::VectorXd explained = fit.coefficients.cwiseProduct(system.moments).colwise().sum();
    fit.posterior =
        std::make_shared<Posterior>(Posterior{.factor = std::move(*factor),
                                              .feature_means = system.feature_means,
                                              .noise = (system.target_squares - explained).cwiseMax(0) / system.weight,
                                              .intercept_share = options.intercept ? 1 / system.weight : 0});
  }
  return Access::make<RidgeModel<Map>>(map, std::move(fit));
}

template <FeatureMap Map>
void check_direct_order(std::string_view where, const Map& map) {
  check_range(where, "features", map.features(), 1);
  if (real_columns(map) > limits::direct_order) {
    refuse(where, "the map has ", real_columns(map), " real features; the limit of a direct fit is ",
           limits::direct_order, ", so use fit_ridge_iterative");
  }
}

}  // namespace detail

/// The sums that a ridge fit needs, gathered block by block, in memory that does not grow with the rows.
/// A call that throws leaves it as it was. It is not safe to add from several threads: give each its own, and merge.
template <FeatureMap Map>
class RidgeAccumulator {
 public:
  explicit RidgeAccumulator(Map map) : map_(std::move(map)) { detail::check_direct_order("RidgeAccumulator", map_); }

  [[nodiscard]] const Map& map() const { return map_; }
  [[nodiscard]] Index rows() const { return state_.rows; }

  /// `y` has one column per output. A weight of k counts a row k times.
  template <Rows X, DenseRows Y, detail::SampleWeights W = detail::Unweighted>
  void add(const X& x, const Y& y, const W& weights = {}) {
    constexpr std::string_view where = "RidgeAccumulator::add";
    const auto& rows = detail::stored(x);
    const detail::FeatureStream features(where, map_, detail::view_of(rows));
    const detail::Targets targets(where, x.rows(), y, weights);
    if constexpr (detail::Fourier<Map>) {
      state_.add(where, features, targets, {});
    } else {  // The map may yet throw, so the block is summed aside.
      state_.check_outputs(where, "y.cols()", y.cols());
      Sums block;
      block.add(where, features, targets, {});
      state_.merge(where, block);
    }
  }

  /// Adds the rows of another accumulator, which must have an equal map.
  void merge(const RidgeAccumulator& other) {
    constexpr std::string_view where = "RidgeAccumulator::merge";
    detail::check_equal(where, "the other's features", other.map_.features(), "this one's", map_.features());
    if constexpr (std::equality_comparable<Map>) {
      if (map_ != other.map_) detail::refuse(where, "the other accumulator has a different map; both must share one");
    }
    state_.merge(where, other.state_);
  }

  /// The fit to all the rows so far. More may be added afterwards.
  [[nodiscard]] RidgeModel<Map> solve(const RidgeOptions& options = {}) const {
    constexpr std::string_view where = "RidgeAccumulator::solve";
    detail::check_has_rows(where, static_cast<double>(state_.outputs()));
    return detail::solve_directly(
        where, map_, detail::normal_equations<Map>(state_.products.total(), state_.shift, options.intercept), options);
  }

 private:
  friend detail::Access;
  using Sums = detail::RidgeSums<typename Map::Scalar>;

  Map map_;
  Sums state_;
};

}  // namespace qmcf
