#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/gp/sample.hpp>
#include <qmcf/points/monte_carlo.hpp>
#include <qmcf/points/sobol.hpp>

namespace qmcf::detail {

/// Each seed scrambles the frequencies anew, so that over the seeds the covariance is the kernel's own.
template <Real T>
RidgeModel<FourierMap<T>> draw_from_prior(const Process<T>& process, const RandomStream& random, Index features) {
  const std::string_view where = "sample";
  const Observations<T>& data = process.distinct();
  const SpectralTerms& spectrum = process.prior().spectrum;
  const Index count = checked_frequency_count(where, {data.inputs(), features}, true);
  check_entries(where, "its coefficients", features, data.outputs());
  const Matrix<T> points = points_past_origin(where, Sobol{.seed = random.bits(0)}, count, coordinates_of(spectrum));
  auto [frequencies, weights] = spectral_rule<T>(where, spectrum, points, data.inputs(), SpectralUse::sample);
  const T variance = weights.sum();  // It goes into the coefficients, which have no limit on their size.
  Matrix<T> coefficients =
      apply_quantile(NormalQuantile{}, MonteCarlo{.seed = random.bits(1)}.points(features * data.outputs(), 1));
  coefficients.resize(features, data.outputs());
  for (Index o = 0; o < data.outputs(); ++o)
    coefficients.col(o) *= std::sqrt(variance) * std::sqrt(process.prior().factors(o));
  return {FourierMap<T>(std::move(frequencies), weights / variance),
          {std::move(coefficients), Vector<T>::Zero(data.outputs())}};
}

template <Real T>
SamplePath<T>::SamplePath(std::shared_ptr<const Process<T>> process, std::uint64_t seed, Index features)
    : process_(std::move(process)), prior_(draw_from_prior(*process_, RandomStream(seed), features)) {
  Observations<T> rest = process_->distinct();
  const Matrix<T> x = centred(rest.x());
  rest.y -= prior_.predict(x);
  for (Index o = 0; rest.has_gradients() && o < rest.outputs(); ++o)
    rest.gradients.middleCols(o * rest.inputs(), rest.inputs()) -= prior_.gradient(x.topRows(rest.gradients.rows()), o);
  Matrix<T> stacked = rest.stacked();
  const RandomStream random = RandomStream(seed).substream(2);
  const ProcessPrior& prior = process_->prior();
  rest.for_each_row([&](Index row, Index point, Index component) {
    const T variance = prior.covariance.noise(component) / rest.weights(point) + process_->jitter(component);
    for (Index o = 0; o < rest.outputs(); ++o)
      stacked(row, o) -=
          std::sqrt(variance * prior.factors(o)) * NormalQuantile{}(random.uniform(row * rest.outputs() + o));
  });
  update_ = process_->solve(std::move(stacked));
}

template <Real T>
Matrix<T> SamplePath<T>::centred(const DenseView<T>& x) const {
  return x.rowwise() - process_->distinct().points.col(0).transpose();
}

template <Real T>
Matrix<T> SamplePath<T>::predict(const DenseView<T>& x) const {
  Matrix<T> values = process_->result_for("predict", x.rows());
  process_->predict(&update_, x, output_of(values));
  return values += prior_.predict(centred(x));
}

template <Real T>
Matrix<T> SamplePath<T>::gradient(const DenseView<T>& x, Index output) const {
  Matrix<T> slopes = process_->gradient(&update_, x, output);
  return slopes += prior_.gradient(centred(x), output);
}

#ifdef QMCF_SEPARATE_COMPILATION
template class SamplePath<double>;
#endif

}  // namespace qmcf::detail
