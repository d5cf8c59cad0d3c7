#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/gp/detail/exact_process.hpp>
#include <qmcf/gp/detail/search.hpp>
#include <qmcf/transforms/quantiles.hpp>

// The deviations of a process take its hyperparameters as known, and are too small once those are learned.
namespace qmcf::detail {

template <Real T>
ExactProcess<T> process_of(const Candidate<T>& candidate, const Observations<T>& rows, Trend trend) {
  const auto silently = [](const NoisyKernel& covariance, const Observations<T>& own) {
    return factorise(covariance, own, [](Index /*rows*/) {});
  };
  return {"fit_gp", {candidate.space->covariance_at(candidate.state.x), candidate.factors, trend}, rows, silently};
}

/// Random-walk Metropolis from the mode, with steps shaped by its Hessian, and sized so that a quarter are accepted.
/// It moves the candidate to the posterior's mean, and returns some of the draws.
template <Real T>
std::vector<Candidate<T>> sample_posterior(LikelihoodSearch<T>& search, Candidate<T>& mode,
                                           const RandomStream& random) {
  const Index kept = 32;
  const SearchSpace<T>& space = *mode.space;
  const Index size = mode.state.x.size();
  const Index steps = round_up(100 * std::min<Index>(size, 32), kept);
  const Cholesky<T> shape = factor_with_least_shift<T>("fit_gp", Triangle<T>(mode.state.hessian), 0.25);
  Candidate<T> now{&space, {mode.state.x, {}, mode.state.value}, mode.factors};
  std::vector<Candidate<T>> draws;
  Vector<T> sum = Vector<T>::Zero(size);
  T length = 2 / std::sqrt(static_cast<T>(size));
  for (Index step = 1; step <= steps; ++step) {
    const RandomStream own = random.substream(step);
    Vector<T> move(size);
    for (Index i = 0; i < size; ++i) move(i) = own.uniform(i) < 0.5 ? -length : length;
    move = shape.solve_root(move);
    Candidate<T> next = now;
    for (Index i = 0; i < size; ++i) next.state.x(i) += space.is_free(i) ? move(i) : 0;
    bool accepted =
        ((next.state.x.array() >= space.lower().array()) && (next.state.x.array() <= space.upper().array())).all();
    if (accepted) search.score(next);
    accepted = accepted && std::log1p(-own.uniform(size)) < now.state.value - next.state.value;
    if (accepted) now = std::move(next);
    length *= accepted ? 1.06 : 0.98;
    sum += now.state.x;
    if (step % (steps / kept) == 0) draws.push_back(now);
  }
  now.state.x = sum / static_cast<T>(steps);
  search.score(now);
  if (now.state.value != no_value) mode = std::move(now);
  return draws;
}

/// The law of total variance over the draws, as a multiple of the centre's own variance. It is a mean over the rows,
/// each predicted from the others.
template <Real T>
T total_variance_ratio(const std::vector<Candidate<T>>& draws, const Candidate<T>& centre, const Observations<T>& rows,
                       Trend trend) {
  const auto held_out = [&](const Candidate<T>& candidate) {
    return process_of(candidate, rows, trend).leave_one_out([](Index i) { return i; });
  };
  const HeldOut own = held_out(centre);
  const Matrix<T> variances = own.variance.lazyProduct(centre.factors.transpose());
  T sum = 0;
  for (const Candidate<T>& draw : draws) {
    const auto [mean, variance] = held_out(draw);
    sum += ((mean - own.mean).cwiseAbs2() + variance.lazyProduct(draw.factors.transpose()))
               .cwiseQuotient(variances)
               .mean();
  }
  // The posterior takes the kernel's family as right. Akaike's final prediction error, 1 + 2 p / n, allows for its
  // being wrong, in the part of the variance that is not noise.
  const T noise = centre.space->covariance_at(centre.state.x).noise(0);
  const T latent = 1 - (noise / (rows.weights.array() * own.variance.array())).mean();
  const T optimism = 2 * static_cast<T>(centre.state.x.size()) / static_cast<T>(rows.order());
  return sum / static_cast<T>(draws.size()) * (1 + latent * std::min(optimism, T{1}));
}

/// The mean squared standardised error of five folds, each learned again from the start (Bachoc, 2013).
template <Real T>
T cross_validated_ratio(LikelihoodSearch<T>& search, const Candidate<T>& start, const Observations<T>& rows,
                        const GpOptions& options) {
  constexpr Index folds = 5;
  constexpr T most = 400;  // For one row. A fold that lacks a lone spike would miss it by any number of deviations.
  if (rows.count() < folds) return 1;
  const Indices order = random_prefix(rows.count(), rows.count(), RandomStream(options.seed).substream(1));
  T sum = 0;
  for (Index fold = 0; fold < folds; ++fold) {
    std::array<std::vector<Index>, 2> sides;
    for (Index i = 0; i < rows.count(); ++i) sides[order(i) % folds == fold ? 1 : 0].push_back(i);
    const Observations<T> kept = rows.subset(sides[0]);
    const Observations<T> held = rows.subset(sides[1]);
    Candidate<T> own = start;
    search.descend(own, exact_stage(kept, options.trend));
    if (own.state.value == no_value) continue;
    const ExactProcess<T> process = process_of(own, kept, options.trend);
    Matrix<T> mean = held.y;
    Vector<T> variance(held.count());
    process.predict(process.mean(), held.x(), output_of(mean));
    process.variances(held.x(), output_of(variance));
    variance = variance.cwiseMax(process.system().jitter(0)) +
               process.prior().covariance.noise(0) * held.weights.cwiseInverse();
    const Matrix<T> squares = (mean - held.y).cwiseAbs2();
    const Matrix<T> expected = variance.lazyProduct(own.factors.transpose());
    for (Index i = 0; i < squares.size(); ++i)
      sum += (squares(i) < most * expected(i) ? squares(i) / expected(i)
              : squares(i) > 0                ? most
                                              : 0) /
             static_cast<T>(squares.cols());
  }
  return sum / static_cast<T>(rows.count());
}

/// Returns the factor on the covariance. With few rows for its parameters, the mode is a poor summary of the posterior,
/// and `best` is moved to the mean.
template <Real T>
T allow_for_learning(LikelihoodSearch<T>& search, const std::vector<Candidate<T>>& starts, Candidate<T>& best,
                     const GpOptions& options) {
  if (search.is_by_neighbours()) return 1;
  const Observations<T>& data = search.data();
  const Index parameters = best.state.x.size();
  if (data.order() <= std::min<Index>(8 * parameters, 100)) {
    const auto draws = sample_posterior(search, best, RandomStream(options.seed).substream(2));
    const bool can_leave_out = data.count() > 2 && options.trend != Trend::linear;
    return can_leave_out ? std::max(total_variance_ratio(draws, best, data, options.trend), T{1}) : 1;
  }
  const Observations<T>& rows = search.first_part();
  if (data.count() > 4 * rows.count()) return 1;
  const auto start =
      std::find_if(starts.begin(), starts.end(), [&](const Candidate<T>& one) { return one.space == best.space; });
  const T ratio = std::max(cross_validated_ratio(search, *start, rows, options), T{1});
  // The optimism of a fit falls as the inverse of its rows.
  return std::pow(ratio, static_cast<T>(rows.count()) / static_cast<T>(data.count()));
}

}  // namespace qmcf::detail
