#pragma once

#include <numeric>
#include <qmcf/detail/random.hpp>
#include <qmcf/gp/detail/search.hpp>

namespace qmcf::detail {

/// The last are enough to tell two smoothnesses apart.
inline constexpr std::array<Index, 3> vecchia_terms{768, 4096, 32768};

/// Most of the points are drawn at random. The others are the nearest to a few of those, so that the part shows the
/// short distances too, and a fine structure is not taken for noise.
template <Real T>
std::vector<Index> part_of(const Observations<T>& data, Index size, const RandomStream& random) {
  constexpr Index clusters = 4;
  const Indices order = random_prefix(data.count(), data.count(), random);
  std::vector<Index> points(order.data(), order.data() + order.size());
  const Index cluster = size / 4 / clusters;
  const Vector<T> range = data.points.rowwise().maxCoeff() - data.points.rowwise().minCoeff();
  const Vector<T> scales = (range.array() > 0).select(range.cwiseInverse(), 0);
  Vector<T> distances(data.count());
  for (Index k = 0; k < clusters; ++k) {
    for (Index i = 0; i < data.count(); ++i)
      distances(i) = (data.points.col(i) - data.points.col(order(k))).cwiseProduct(scales).squaredNorm();
    const auto rest = points.begin() + size - (clusters - k) * cluster;
    std::partial_sort(rest, rest + cluster, points.end(),
                      [&](Index a, Index b) { return std::pair(distances(a), a) < std::pair(distances(b), b); });
  }
  points.resize(static_cast<std::size_t>(size));
  std::sort(points.begin(), points.end());
  return points;
}

template <Real T>
LikelihoodSearch<T>::LikelihoodSearch(const Observations<T>& data, const DataScales<T>& scales,
                                      const GpOptions& options, bool by_neighbours, bool precise)
    : data_(data), scales_(scales), options_(options), precise_(precise) {
  if (by_neighbours) vecchia_.emplace(data, options.trend, options.seed);
  // The first part has some rows for each length scale, and a likelihood of it takes about a millisecond.
  const Index least = std::max<Index>(std::max<Index>(192, 8 * data.inputs()) / data.components(), 24);
  const T ratio = static_cast<T>(data.count()) / static_cast<T>(least);
  const int steps = by_neighbours || ratio < 1.5 ? 0 : static_cast<int>(std::ceil(std::log2(ratio)));
  for (int k = 0; k < steps; ++k) {
    const auto size = static_cast<Index>(static_cast<T>(least) * std::pow(ratio, static_cast<T>(k) / steps));
    parts_.push_back(data.subset(part_of(data, size, RandomStream(options.seed).substream(0))));
  }
  enter(0, nullptr);
}

template <Real T>
Index LikelihoodSearch<T>::levels() const {
  return vecchia_ ? std::ssize(vecchia_terms) : std::ssize(parts_) + 1;
}

template <Real T>
void LikelihoodSearch<T>::enter(Index level, const Candidate<T>* best) {
  if (!vecchia_) {
    stage_ = exact_stage(level < std::ssize(parts_) ? parts_[static_cast<std::size_t>(level)] : data_, options_.trend);
    return;
  }
  const Vector<T> metric = best != nullptr
                               ? metric_of(best->space->covariance_at(best->state.x).kernel, data_, scales_)
                               : Vector<T>((scales_.spread.array() > 0).select(scales_.spread.cwiseInverse(), 0));
  stage_ = vecchia_->stage(metric, vecchia_terms.at(static_cast<std::size_t>(level)));
}

template <Real T>
std::optional<Likelihood> LikelihoodSearch<T>::likelihood(const SearchSpace<T>& space, const Vector<T>& x,
                                                          const Stage& stage, bool slopes) {
  constexpr Index long_factorisation = 4096;
  const auto tell = [&] { report("fit_gp", options_.progress, progress_); };
  tell();
  progress_.total = std::max(progress_.total, ++progress_.done);
  return stage.likelihood(space.covariance_at(x), LikelihoodRequest{space.is_profiled(), slopes, !slopes},
                          [&](Index done) {
                            if (done > long_factorisation) tell();
                          });
}

template <Real T>
void LikelihoodSearch<T>::score(Candidate<T>& candidate) {
  Vector<T> none;
  const std::optional<Likelihood> found = likelihood(*candidate.space, candidate.state.x, stage_, false);
  candidate.state.value =
      found ? candidate.space->penalty(candidate.state.x, stage_.scale, none) - found->log_value : no_value;
  if (found) candidate.factors = found->factors;
}

template <Real T>
void LikelihoodSearch<T>::descend(Candidate<T>& candidate, const Stage& stage, T tolerance) {
  constexpr Index max_iterations = 200;
  const SearchSpace<T>& space = *candidate.space;
  Candidate<T> best{&space, {candidate.state.x, {}, no_value}};
  const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) -> std::optional<double> {
    const std::optional<Likelihood> found = likelihood(space, x, stage, true);
    if (!found) return std::nullopt;
    gradient = -found->slopes;
    const T value = space.penalty(x, stage.scale, gradient) - found->log_value;
    for (Index i = 0; i < x.size(); ++i) gradient(i) = space.is_free(i) ? gradient(i) : 0;
    if (value < best.state.value) best = {&space, {x, {}, value}, found->factors};
    progress_.value = found->log_value;
    return value;
  };
  minimise_in_box(objective, candidate.state, {space.lower(), space.upper(), stage.size * tolerance, max_iterations});
  best.state.hessian = std::move(candidate.state.hessian);
  candidate = std::move(best);
}

template <Real T>
bool LikelihoodSearch<T>::scan_periods(Candidate<T>& candidate) {
  constexpr Index farthest = 200;  // Steps to each side.
  const SearchSpace<T>& space = *candidate.space;
  const Vector<T> before = candidate.state.x;
  for (Index i = 0; i < std::ssize(space.roles()); ++i) {
    const auto& [kind, inputs] = space.roles()[static_cast<std::size_t>(i)];
    if (kind != ParameterRole::Kind::period || !space.is_free(i)) continue;
    T range = 0;
    for (const Index j : inputs) range = std::max(range, scales_.range(j));
    const T given = candidate.state.x(i);
    const T step = std::exp(given) / (8 * range);  // It shifts the last cycle by an eighth.
    const auto steps = static_cast<Index>(std::min<T>(std::log(1.5) / step, farthest));
    score(candidate);
    for (Index k = -steps; k <= steps; ++k) {
      Candidate<T> other = candidate;
      other.state.x(i) = given + static_cast<T>(k) * step;
      if (k == 0 || other.state.x(i) < space.lower()(i) || other.state.x(i) > space.upper()(i)) continue;
      score(other);
      if (other.state.value < candidate.state.value) candidate = std::move(other);
    }
  }
  return candidate.state.x != before;
}

template <Real T>
void LikelihoodSearch<T>::scan_lengths(Candidate<T>& candidate) {
  constexpr int steps = 9;
  const SearchSpace<T>& space = *candidate.space;
  Candidate<T> shorter = candidate;
  candidate.state.value = no_value;
  for (int step = 0; step < steps; ++step) {
    for (Index i = 0; const ParameterRole& role : space.roles()) {
      if (role.kind == ParameterRole::Kind::length)
        shorter.state.x(i) = std::max(shorter.state.x(i) - std::log(2.5), space.lower()(i));
      ++i;
    }
    score(shorter);
    if (shorter.state.value < candidate.state.value) candidate = shorter;
  }
}

template <Real T>
Candidate<T> LikelihoodSearch<T>::best_of(std::vector<Candidate<T>> candidates) {
  // Keeps the best few, one from each optimum. The margins are for each row.
  const auto keep_best = [&](std::size_t most, T order) {
    constexpr T hopeless = 0.25;
    constexpr T alike = 0.01;
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const auto& a, const auto& b) { return a.state.value < b.state.value; });
    const T best = candidates.front().state.value;
    if (best == no_value)
      fail("fit_gp",
           "the likelihood is not finite at any start; check that the kernel is positive definite, and its scale");
    std::vector<Candidate<T>> kept;
    for (Candidate<T>& candidate : candidates) {
      const auto same = [&](const Candidate<T>& other) {
        return other.space == candidate.space && candidate.state.value - other.state.value < alike * order;
      };
      if (kept.size() < most && candidate.state.value <= best + hopeless * order &&
          std::none_of(kept.begin(), kept.end(), same))
        kept.push_back(std::move(candidate));
    }
    candidates = std::move(kept);
  };
  T earlier = 0;
  for (Index level = 0; level < levels(); ++level) {
    if (level > 0) enter(level, &candidates.front());
    const T order = stage_.size;
    // Few of Vecchia's terms tell of the long distances, so its gains there are small.
    const T tolerance =
        level + 1 == levels() && precise_ ? 1e-6 : rough_tolerance / (vecchia_ ? (level > 0 ? 10 : 2) : 1);
    if (level > 0 && candidates.size() > 1) {
      for (Candidate<T>& candidate : candidates) score(candidate);
      keep_best(level > 1 ? 1 : vecchia_ ? 3 : 2, order);
    }
    for (Candidate<T>& candidate : candidates) {
      if (level > 0) candidate.state.hessian *= order / earlier;
      descend(candidate, stage_, tolerance);
    }
    keep_best(4, order);
    earlier = order;
  }
  return candidates.front();
}

#ifdef QMCF_SEPARATE_COMPILATION
template class LikelihoodSearch<double>;
#endif

}  // namespace qmcf::detail
