#pragma once

#include <atomic>
#include <numbers>
#include <qmcf/detail/random.hpp>
#include <qmcf/gp/detail/local_kriging.hpp>
#include <qmcf/gp/detail/vecchia.hpp>

namespace qmcf::detail {

template <Real T>
Vector<T> metric_of(const KernelTree& kernel, const Observations<T>& data, const DataScales<T>& scales) {
  constexpr Index steps = 120;  // Of a quarter of an octave, up to an input's range.
  const auto distance = [&](Index j, T step) { return scales.range(j) * std::exp2((step + 1 - steps) / 4); };
  const Vector<T> corner = data.points.rowwise().minCoeff();
  const auto between = [&](const Vector<T>& a, const Vector<T>& b) {
    T value = 0;
    kernel.evaluate(JetPair{a.data(), b.data(), 1, 1}, &value);
    return value;
  };
  // The largest variogram so far along each input, from just above rounding.
  Matrix<T> variograms(steps, data.inputs());
  const T at_corner = between(corner, corner);
  for (Index j = 0; j < data.inputs(); ++j) {
    Vector<T> other = corner;
    T most = std::max(1e-14 * at_corner, std::numeric_limits<T>::min());
    for (Index step = 0; step < steps; ++step) {
      other(j) = corner(j) + distance(j, static_cast<T>(step));
      variograms(step, j) = most = std::max(most, at_corner + between(other, other) - 2 * between(corner, other));
    }
  }
  // Where it reaches a level. Past the range it is taken to grow as the square.
  const auto reach = [&](Index j, T level) {
    const T* const first = &variograms(0, j);
    const Index above = std::lower_bound(first, first + steps, level) - first;
    if (above == steps) return scales.range(j) * std::sqrt(level / first[steps - 1]);
    return distance(j,
                    static_cast<T>(above) -
                        (above > 0 ? std::log(first[above] / level) / std::log(first[above] / first[above - 1]) : 0));
  };
  // The least level whose box would hold a term's neighbours.
  T level = 2 * variograms.minCoeff();
  const auto rows_within = [&] {
    auto rows = static_cast<T>(data.count());
    for (Index j = 0; j < data.inputs(); ++j)
      rows *= scales.range(j) > 0 ? std::min(reach(j, level) / scales.spread(j), T{1}) : 1;
    return rows;
  };
  while (2 * level < variograms.maxCoeff() && rows_within() < Vecchia<T>::neighbours) level *= 1.5;
  Vector<T> metric(data.inputs());
  for (Index j = 0; j < data.inputs(); ++j)
    metric(j) = scales.range(j) > 0 && is_finite(level) ? 1 / reach(j, level) : 0;
  return metric;
}

template <Real T>
Vecchia<T>::Vecchia(const Observations<T>& data, Trend trend, std::uint64_t seed) : constant_(trend != Trend::none) {
  const Indices order = random_prefix(data.count(), data.count(), RandomStream(seed).substream(3));
  rows_ = data.subset({order.data(), order.data() + order.size()});
  if (trend == Trend::linear) (void)TrendBasis<T>(trend, rows_).take_out(rows_, rows_.y);
}

template <Real T>
void Vecchia<T>::find_neighbours(const Vector<T>& metric, std::vector<Term>& terms) {
  const auto shape = [](const Vector<T>& own) -> Eigen::ArrayX<T> {
    return own.array() / std::max(own.maxCoeff(), std::numeric_limits<T>::min());
  };
  if (!tree_ || ((shape(metric) - shape(tree_->metric())).abs() > shape(metric) / 4).any())
    tree_.emplace(rows_.x(), metric);
  parallel_blocks(std::ssize(terms), 64, [&](Index first, Index count) {
    for (Term& term : std::span(terms).subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(count)))
      term.count = tree_->nearest(&rows_.points(0, term.row), term.row, term.nearest);
  });
}

template <Real T>
Stage Vecchia<T>::stage(const Vector<T>& metric, Index terms) {
  const Index n = rows_.count();
  const auto size_of = [n](Index start) { return std::min(std::max<Index>(start, 1), n - start); };
  T roots = 0;
  for (Index start = 0; start < n; start += size_of(start)) roots += std::sqrt(static_cast<T>(size_of(start)));
  const T scale =
      std::min(static_cast<T>(terms) / static_cast<T>(n), T{1});  // So that the weights add up to the terms.
  std::vector<Term> sample;
  for (Index start = constant_ ? 1 : 0; start < n; start += size_of(start)) {
    const auto size = static_cast<T>(size_of(start));
    const T taken = terms >= n ? size : std::min(size, std::ceil(static_cast<T>(terms) * std::sqrt(size) / roots));
    for (Index k = 0; k < static_cast<Index>(taken); ++k)
      sample.push_back({start + k * size_of(start) / static_cast<Index>(taken), scale * size / taken});
  }
  find_neighbours(metric, sample);
  return {scale * static_cast<T>(n),
          [this, sample = std::move(sample)](const NoisyKernel& covariance, LikelihoodRequest request,
                                             RowsDone /*report*/) { return likelihood(covariance, sample, request); },
          scale};
}

template <Real T>
T Vecchia<T>::whole(const NoisyKernel& covariance, const Vector<T>& metric, const Vector<T>& factors) {
  constexpr Index run = 1 << 16;
  T sum = 0;
  for (Index first = constant_ ? 1 : 0; first < rows_.count(); first += run) {
    std::vector<Term> terms;
    for (Index row = first; row < std::min(first + run, rows_.count()); ++row) terms.push_back({row, 1});
    find_neighbours(metric, terms);
    const std::optional<Errors> found = errors_of(covariance, terms, false);
    if (!found) fail("log_likelihood", "the kernel is not finite and positive definite on these rows");
    const Vector<T> misfit = found->errors.cwiseAbs2().lazyProduct(found->variances.cwiseInverse());
    sum += log_likelihood_of(misfit, found->variances.array().log().sum(), static_cast<T>(terms.size()), factors);
  }
  return sum;
}

template <Real T>
std::optional<typename Vecchia<T>::Errors> Vecchia<T>::errors_of(const NoisyKernel& covariance,
                                                                 const std::vector<Term>& terms, bool keep) const {
  using Local = LocalKriging<T, 1>;
  const Index outputs = rows_.outputs();
  Errors found{Vector<T>(std::ssize(terms)), Matrix<T>(outputs, std::ssize(terms))};
  if (keep) found.kept.resize(1 + (1 + outputs) * neighbours, std::ssize(terms));
  std::atomic<bool> definite = true;
  parallel_blocks(std::ssize(terms), 32, [&](Index first, Index count) {
    for (Index t = first; t < first + count && definite; ++t) {
      const Term& term = terms[static_cast<std::size_t>(t)];
      const std::span<const Index> nearest(term.nearest.data(), static_cast<std::size_t>(term.count));
      const auto gathered = [&](const auto& values) {
        typename Local::Column own(term.count);
        for (Index i = 0; const Index row : nearest) own(i++) = values(row);
        return own;
      };
      Local local(rows_.points, nearest, &rows_.points(0, term.row));
      if (!local.solve(covariance.kernel, covariance.noise(0) * gathered(rows_.weights).cwiseInverse(), constant_))
        return void(definite = false);
      found.variances(t) = local.variance() + covariance.noise(0) / rows_.weights(term.row);
      for (Index o = 0; o < outputs; ++o) {
        const T offset = constant_ ? rows_.y(term.row, o) : 0;
        const typename Local::Column y = gathered(rows_.y.col(o)).array() - offset;
        found.errors(o, t) = rows_.y(term.row, o) - offset - local.weights().dot(y);
        if (keep) found.kept.col(t).segment(1 + (1 + o) * neighbours, term.count) = local.precision_times(y);
      }
      if (!keep) continue;
      found.kept(0, t) = local.share();
      found.kept.col(t).segment(1, term.count) = local.weights();
    }
  });
  return definite && (found.variances.array() > 0).all() ? std::optional(std::move(found)) : std::nullopt;
}

template <Real T>
std::optional<Likelihood> Vecchia<T>::likelihood(const NoisyKernel& covariance, const std::vector<Term>& terms,
                                                 LikelihoodRequest request) const {
  const std::optional<Errors> found = errors_of(covariance, terms, request.slopes);
  if (!found) return std::nullopt;
  Vector<T> weights(std::ssize(terms));
  for (Index t = 0; const Term& term : terms) weights(t++) = request.for_choice ? 1 : term.weight;
  const Vector<T> misfit = found->errors.cwiseAbs2().lazyProduct(weights.cwiseQuotient(found->variances));
  Likelihood result{0, Vector<T>::Ones(misfit.size())};
  if (request.profiled) result.factors = (misfit / weights.sum()).cwiseMax(std::numeric_limits<T>::min());
  result.log_value =
      log_likelihood_of(misfit, weights.dot(found->variances.array().log().matrix()), weights.sum(), result.factors);
  if (request.slopes) result.slopes = slopes(covariance, terms, *found, result.factors);
  return is_finite(result.log_value + result.slopes.squaredNorm()) ? std::optional(std::move(result)) : std::nullopt;
}

/// With v = (-kriging weights, 1), a term's variance is s = v' K v and its error e = v' y. Then ds = v' dK v, and
/// de = -(P y)' dK v. So the term's slope is u' dK v for one vector u.
template <Real T>
Vector<T> Vecchia<T>::slopes(const NoisyKernel& covariance, const std::vector<Term>& terms, const Errors& found,
                             const Vector<T>& factors) const {
  using Local = LocalKriging<T, 1>;
  using Across = Eigen::Matrix<T, Local::width, 1>;
  constexpr Index run = 32;
  const Index parameters = covariance.kernel.parameters();
  Matrix<T> parts(parameters + 1, ceil_div(std::ssize(terms), run));
  parallel_blocks(std::ssize(terms), run, [&](Index first, Index count) {
    Vector<T> sums = Vector<T>::Zero(parameters + 1);
    for (Index t = first; t < first + count; ++t) {
      const Term& term = terms[static_cast<std::size_t>(t)];
      const T variance = found.variances(t);
      Across v = Across::Unit(term.count);
      v.head(term.count) = -found.kept.col(t).segment(1, term.count);
      Across u = Across::Zero();
      for (Index o = 0; o < factors.size(); ++o) {
        const T scaled = found.errors(o, t) / factors(o) / variance;
        u += (scaled * found.errors(o, t) - 1) / (2 * variance) * v;
        u.head(term.count) += scaled * found.kept.col(t).segment(1 + (1 + o) * neighbours, term.count);
      }
      u *= term.weight;
      for (Index i = 0; i <= term.count; ++i)
        sums(parameters) += u(i) * v(i) * covariance.noise(0) /
                            rows_.weights(i < term.count ? term.nearest[static_cast<std::size_t>(i)] : term.row);
      Eigen::Matrix<T, Local::width, Local::width> weights = u.lazyProduct(v.transpose());
      weights(term.count, term.count) += found.kept(0, t) * u.dot(v);
      const Local local(rows_.points, {term.nearest.data(), static_cast<std::size_t>(term.count)},
                        &rows_.points(0, term.row));
      if (parameters > 0)
        local.for_each_block([&](const PanelPairs& pairs, Index /*row*/, Index column) {
          covariance.kernel.add_slopes(pairs, &weights(0, column), sums.data());
        });
    }
    parts.col(first / run) = sums;
  });
  return parts.rowwise().sum();
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::VectorXd metric_of(const KernelTree&, const Observations<>&, const DataScales<>&);
template class Vecchia<double>;
#endif

}  // namespace qmcf::detail
