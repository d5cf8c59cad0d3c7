#pragma once

#include <cmath>
#include <qmcf/kernels/detail/spectral_terms.hpp>

namespace qmcf::detail {

QMCF_INLINE SpectralTerms sum_of(SpectralTerms left, const SpectralTerms& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

QMCF_INLINE SpectralTerms product_of(const SpectralTerms& left, const SpectralTerms& right) {
  SpectralTerms terms;
  for (const SpectralTerm& a : left) {
    for (const SpectralTerm& b : right) {
      SpectralTerm& term = terms.emplace_back(a);
      term.variance *= b.variance;
      term.factors.insert(term.factors.end(), b.factors.begin(), b.factors.end());
    }
  }
  return terms;
}

QMCF_INLINE Index coordinates_of(const SpectralTerms& terms) {
  Index most = 0;
  for (const SpectralTerm& term : terms) {
    Index sum = 0;
    for (const SpectralFactor& factor : term.factors) sum += factor.coordinates;
    most = std::max(most, sum);
  }
  return most;
}

/// The frequencies that make a term exact, or 0 if none do.
inline Index exact_count(const SpectralTerm& term, SpectralUse use) {
  return use != SpectralUse::single && term.factors.size() == 1 ? std::ssize(term.factors[0].harmonics) : 0;
}

struct TermShare {
  const SpectralTerm* term;
  Index count;
};

/// The term with the most variance for each of its frequencies is doubled, while there is room, and the largest come
/// first. So each run of points is a net, which matters more to the Gram error than the exact
/// proportions do. A posterior may rest on any term, so for a sample the variances do not count.
inline std::vector<TermShare> shares_of(const SpectralTerms& terms, Index total, SpectralUse use) {
  std::vector<TermShare> shares;
  for (const SpectralTerm& term : terms) shares.push_back({&term, 1});
  const auto claim = [&](const TermShare& share) {
    const Index enough = exact_count(*share.term, use);
    if (enough > 0 && share.count >= enough) return 0.0;
    return (use == SpectralUse::sample ? 1 : share.term->variance) / static_cast<double>(share.count);
  };
  for (Index left = total - std::ssize(terms); left > 0;) {
    const auto rank = [&](const TermShare& share) {
      return std::tuple(claim(share) > 0, share.count <= left, claim(share));
    };
    TermShare& best = *std::max_element(shares.begin(), shares.end(),
                                        [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    const Index more = std::min(best.count, left);
    best.count += more;
    left -= more;
  }
  std::stable_sort(shares.begin(), shares.end(), [](const auto& a, const auto& b) { return a.count > b.count; });
  return shares;
}

/// Multiple importance sampling with the balance heuristic (Veach and Guibas, 1995). The frequencies of a rotation-
/// invariant factor take turns on a ladder of stretches, and `weights` undo the bias.
template <Real T>
void reach_into_tail(const SpectralFactor& factor, Matrix<T>& frequencies, Vector<T>& weights) {
  constexpr Index rungs = 8;
  const auto inputs = static_cast<T>(frequencies.cols());
  // The last rung reaches a tail of 1e-12 for Matern's power law, and of less for the Gaussian.
  const T log_step =
      std::max(std::log(T{1.2}), factor.nu > 0 ? std::log(T{1e12}) / (2 * std::max(factor.nu, 0.5) * (rungs - 1)) : 0);
  const auto log_density = [&](T square) {
    return factor.nu > 0 ? -(factor.nu + inputs / 2) * std::log1p(square / (2 * factor.nu)) : -square / 2;
  };
  for (Index l = 0; l < frequencies.rows(); ++l) {
    frequencies.row(l) *= std::exp(log_step * static_cast<T>(l * rungs / frequencies.rows()));
    T square = 0;
    for (Index j = 0; j < frequencies.cols(); ++j)
      square += std::pow(frequencies(l, j) * factor.sigma(factor.sigma.size() > 1 ? j : 0), 2);
    T mixture = 0;  // Over the spectrum's own density.
    for (Index rung = 0; rung < rungs; ++rung) {
      const T shift = log_step * static_cast<T>(rung);
      mixture +=
          std::exp(std::min(log_density(square * std::exp(-2 * shift)) - inputs * shift - log_density(square), T{200}));
    }
    weights(l) /= mixture;
  }
}

template <Real T>
SpectralRule spectral_rule(std::string_view where, const SpectralTerms& terms, const Eigen::MatrixXd& points,
                           Index inputs, SpectralUse use) {
  if (points.rows() < std::ssize(terms))
    refuse(where, "the kernel is a sum of ", terms.size(), " terms, and needs a frequency for each; raise features");
  Matrix<T> frequencies = Matrix<T>::Zero(points.rows(), inputs);
  Vector<T> weights(points.rows());
  Index first = 0;
  for (const auto& [term, count] : shares_of(terms, points.rows(), use)) {
    Vector<T> own = Vector<T>::Ones(count);
    Index coordinate = 0;
    bool reaching = use == SpectralUse::sample;  // Only one factor does, so that the weights stay simple.
    for (const SpectralFactor& factor : term->factors) {
      const auto size = std::ssize(factor.columns);
      Matrix<T> part(count, size);
      if (exact_count(*term, use) > 0) {
        for (Index m = 0; m < count; ++m) {
          part(m, 0) = static_cast<T>(m) * factor.fundamental;
          own(m) = m < std::ssize(factor.harmonics) ? factor.harmonics[static_cast<std::size_t>(m)] : 0;
        }
      } else {
        part = factor.frequencies(Matrix<T>(points.block(first, coordinate, count, factor.coordinates)));
        check_equal(where, "the number of frequencies from the kernel", part.rows(), "that of points", count);
        check_equal(where, "their dimension", part.cols(), "inputs", size);
        if (factor.sigma.size() > 0 && std::exchange(reaching, false)) reach_into_tail(factor, part, own);
      }
      for (Index j = 0; const Index column : factor.columns)
        frequencies.col(column).segment(first, count) += part.col(j++);
      coordinate += factor.coordinates;
    }
    weights.segment(first, count) = term->variance / own.sum() * own;
    first += count;
  }
  return {std::move(frequencies), std::move(weights)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template SpectralRule spectral_rule<double>(std::string_view, const SpectralTerms&, const Eigen::MatrixXd&, Index,
                                            SpectralUse);
#endif

}  // namespace qmcf::detail
