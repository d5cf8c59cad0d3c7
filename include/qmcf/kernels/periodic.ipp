#pragma once

#include <numbers>
#include <numeric>
#include <qmcf/kernels/detail/term_chain.hpp>
#include <qmcf/kernels/periodic.hpp>

namespace qmcf {
namespace detail {

/// The remainder is exact, so a time stamp loses no digits.
inline double half_phase(double x, double period) { return std::numbers::pi * std::remainder(x, period) / period; }

/// The chances of |m| = 0, 1, ... down to rounding, by Miller's backward recurrence for I_m / I_(m - 1).
/// There are none for so small a sigma that m is normal, with the deviation 1 / sigma, to six digits.
inline std::vector<double> harmonic_weights(double sigma) {
  if (sigma < 1e-3) return {};
  std::vector<double> weights(static_cast<std::size_t>(12 / sigma) + 32, 0);
  for (std::size_t m = weights.size() - 2; m > 0; --m)
    weights[m] = 1 / (2 * static_cast<double>(m) * sigma * sigma + weights[m + 1]);
  weights[0] = 1;
  weights[1] *= 2;
  std::partial_sum(weights.begin(), weights.end(), weights.begin(), std::multiplies<>());
  const double total = std::accumulate(weights.rbegin(), weights.rend(), 0.0);
  for (double& weight : weights) weight /= total;
  while (weights.back() < 1e-18) weights.pop_back();
  return weights;
}

/// k = exp(-s), with the terms 2 sin^2(pi u / period) / sigma^2.
class PeriodicNode {
 public:
  PeriodicNode(Periodic kernel, std::vector<Index> columns)
      : kernel_(std::move(kernel)), columns_(std::move(columns)) {}

  template <std::same_as<PanelPairs> Pairs>
  void evaluate(const Pairs& pairs, double* out) const {
    std::fill_n(out, pairs.size(), 0.0);
    visit(pairs, [&](std::size_t j, Index k, const auto& sines, const auto& /*cosines*/) {
      Across::Map(out + k * pairs.width) += height(j) * sines.square();
    });
    decay(KernelProfile::Values(out, pairs.size()), 1);
  }

  template <std::same_as<PanelPairs> Pairs>
  double add_slopes(const Pairs& pairs, const double* weights, double* slopes) const {
    Eigen::Array<double, Eigen::Dynamic, 1, 0, Pairs::max_rows * Pairs::width> weighted(pairs.size());
    evaluate(pairs, weighted.data());
    weighted *= Eigen::ArrayXd::Map(weights, pairs.size());
    visit(pairs, [&](std::size_t j, Index k, const auto& sines, const auto& cosines) {
      const Across common = 2 * height(j) * sines * Across::Map(&weighted(k * pairs.width));
      const Across u = Across::Map(pairs.panel + columns_[j] * pairs.width) - pairs.rows(k, columns_[j]);
      slopes[own(j)] += std::numbers::pi / period(j) * (common * cosines * u).sum();
      slopes[kernel_.period().size() + own(j)] += (common * sines).sum();
    });
    return weighted.sum();
  }

  template <std::same_as<JetPair> Pair>
  void evaluate(const Pair& pair, double* out) const {
    const TermChain chain(pair, columns_, [&](std::size_t j) { return term(pair, j).jet(); });
    chain.write(outer(chain.sum()), out);
  }

  template <std::same_as<JetPair> Pair>
  double add_slopes(const Pair& pair, const double* weights, double* slopes) const {
    const TermChain chain(pair, columns_, [&](std::size_t j) { return term(pair, j).jet(); });
    return chain.pull_back(outer(chain.sum()), weights, [&](std::size_t j, const TermJet& in_term) {
      slopes[own(j)] += in_term.dot(term(pair, j).scale_slope());
      slopes[kernel_.period().size() + own(j)] -= 2 * in_term.dot(chain.term(j));
    });
  }

 private:
  using Across = Eigen::Array<double, PanelPairs::width, 1>;

  [[nodiscard]] Index own(std::size_t j) const { return kernel_.period().size() > 1 ? static_cast<Index>(j) : 0; }
  [[nodiscard]] double period(std::size_t j) const { return kernel_.period()(own(j)); }
  [[nodiscard]] double height(std::size_t j) const {
    return 2 / std::pow(std::max(kernel_.sigma()(own(j)), 1e-100), 2);
  }

  /// Calls use(j, k, sines, cosines) with pi u / period for input j, between the points and row k. The formulas for a
  /// difference of angles leave one sine and cosine to each point and each row.
  void visit(const auto& pairs, const auto& use) const {
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      Eigen::Array<double, std::remove_cvref_t<decltype(pairs)>::width, 2> of_points;
      for (Index i = 0; i < pairs.width; ++i) {
        const double angle = half_phase(pairs.panel[columns_[j] * pairs.width + i], period(j));
        of_points(i, 0) = std::sin(angle);
        of_points(i, 1) = std::cos(angle);
      }
      for (Index k = 0; k < pairs.rows.rows(); ++k) {
        const double angle = half_phase(pairs.rows(k, columns_[j]), period(j));
        const double sine = std::sin(angle);
        const double cosine = std::cos(angle);
        use(j, k, of_points.col(0) * cosine - of_points.col(1) * sine,
            of_points.col(1) * cosine + of_points.col(0) * sine);
      }
    }
  }

  [[nodiscard]] StationaryTerm term(const JetPair& pair, std::size_t j) const {
    const double u = pair.x[columns_[j]] - pair.z[columns_[j]];
    const double angle = half_phase(u, period(j));
    const double w = 2 * std::numbers::pi / period(j);
    const double slope = height(j) / 2 * w * std::sin(2 * angle);
    return {
        u,
        {height(j) * std::pow(std::sin(angle), 2), slope, height(j) / 2 * w * w * std::cos(2 * angle), -w * w * slope}};
  }

  static TermChain::Outer outer(double s) {
    const double k = std::exp(-s);
    return {k, -k, k, -k};
  }

  Periodic kernel_;
  std::vector<Index> columns_;
};

template <Real T>
KernelTree tree_of(const Periodic& kernel, const KernelInputs& inputs) {
  const auto count = static_cast<std::size_t>(kernel.period().size());
  KernelTree::Traits traits{KernelTree::Derivatives::smooth, {count, {ParameterRole::Kind::period}}};
  for (std::size_t j = 0; j < static_cast<std::size_t>(kernel.coordinates(inputs.size())); ++j)
    traits.roles[count > 1 ? j : 0].inputs.push_back(inputs.columns[j]);
  traits.roles.resize(2 * count);
  return {std::move(traits), PeriodicNode(kernel, inputs.columns)};
}

template <Real T>
SpectralTerms spectrum_of(const Periodic& kernel, const KernelInputs& inputs) {
  SpectralFactor factor = factor_of(kernel, inputs);
  if (inputs.size() == 1) factor.harmonics = harmonic_weights(kernel.sigma()(0));
  factor.fundamental = 2 * std::numbers::pi / kernel.period()(0);
  return {{1, {std::move(factor)}}};
}

#ifdef QMCF_SEPARATE_COMPILATION
template KernelTree tree_of<double>(const Periodic&, const KernelInputs&);
template SpectralTerms spectrum_of<double>(const Periodic&, const KernelInputs&);
#endif

}  // namespace detail

QMCF_INLINE double Periodic::operator()(const Point& x, const Point& z) const {
  detail::check_equal(name, "x.size()", x.size(), "z.size()", z.size());
  period_.check_inputs(x.size());
  double s = 0;
  for (Index j = 0; j < x.size(); ++j)
    s += std::pow(std::sin(detail::half_phase(x(j) - z(j), period_[j])) / sigma_[j], 2);
  return std::exp(-2 * s);
}

QMCF_INLINE Periodic Periodic::with_parameters(std::span<const double> values) const {
  const auto count = static_cast<std::size_t>(period().size());
  detail::check_parameter_count(values, 2 * count);
  Periodic result = *this;
  result.period_ = period_.with_parameters(values.first(count));
  result.sigma_ = sigma_.with_parameters(values.last(count));
  return result;
}

QMCF_INLINE Eigen::MatrixXd Periodic::frequencies(const Eigen::MatrixXd& points) const {
  Eigen::MatrixXd result(points.rows(), coordinates(points.cols()));
  for (Index j = 0; j < points.cols(); ++j) {
    std::vector<double> within = detail::harmonic_weights(sigma_[j]);  // The chance that |m| is at most the index.
    std::partial_sum(within.begin(), within.end(), within.begin());
    for (Index i = 0; i < points.rows(); ++i) {
      const double t = 2 * detail::checked_probability(points(i, j)) - 1;
      const double m =
          within.empty()
              ? std::round(NormalQuantile{}(points(i, j)) / sigma_[j])
              : static_cast<double>(std::upper_bound(within.begin(), within.end() - 1, std::abs(t)) - within.begin());
      result(i, j) = 2 * std::numbers::pi * std::copysign(m, t) / period_[j];
    }
  }
  return result;
}

}  // namespace qmcf
