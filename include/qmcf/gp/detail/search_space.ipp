#pragma once

#include <numbers>
#include <qmcf/gp/detail/search_space.hpp>

namespace qmcf::detail {

template <Real T>
DataScales<T>::DataScales(const Observations<T>& data, Trend trend)
    : range(data.inputs()), spread(data.inputs()), spacing(data.inputs()), variances(data.components()) {
  for (Index j = 0; j < data.inputs(); ++j) {
    Vector<T> values = data.points.row(j);
    std::sort(values.data(), values.data() + values.size());
    const Index last = values.size() - 1;
    spacing(j) = range(j) = values(last) - values(0);
    for (Index i = 0; i < last; ++i) {
      if (values(i + 1) > values(i)) spacing(j) = std::min(spacing(j), values(i + 1) - values(i));
    }
    const T middle = values(last - last / 10) - values(last / 10);
    spread(j) = middle > 0 ? std::min(range(j), 2 * middle) : range(j);
  }
  variances.setZero();
  for (Index o = 0; o < data.outputs(); ++o) {
    const Vector<T> y = data.y.col(o).array() - (trend == Trend::none ? 0 : data.y(0, o));
    variances(0) = std::max(variances(0), (y.array() - (trend == Trend::none ? 0 : y.mean())).square().mean());
    for (Index j = 0; j + 1 < data.components(); ++j)
      variances(1 + j) = std::max(variances(1 + j), data.gradients.col(o * data.inputs() + j).array().square().mean());
  }
  // Values and slopes stand in for each other where one kind says nothing, as at a single point.
  const auto extent = [&](Index j) { return range(j) > 0 ? range(j) : 1; };
  for (Index j = 0; j + 1 < data.components(); ++j)
    variances(0) = std::max(variances(0), variances(1 + j) * std::pow(extent(j) / 100, 2));
  if (variances(0) == 0) variances(0) = 1;
  for (Index j = 0; j + 1 < data.components(); ++j) {
    if (variances(1 + j) == 0) variances(1 + j) = variances(0) / std::pow(extent(j), 2);
  }
}

template <Real T>
SearchSpace<T>::SearchSpace(ParametricKernel family, KnownNoise noise, const Observations<T>& data,
                            const DataScales<T>& scales)
    : family_(std::move(family)), noise_(std::move(noise)) {
  const KernelParameters& parameters = family_.parameters;
  std::vector<double> values;
  for (const KernelParameter& parameter : parameters) values.push_back(parameter.value);
  const KernelTree kernel = family_.tree_at(values);
  roles_ = kernel.traits().roles;
  const auto unbounded = [&](Index i) {
    const KernelParameter& parameter = parameters[static_cast<std::size_t>(i)];
    return parameter.lower == 0 && parameter.upper >= KernelParameter{}.upper;
  };
  for (const std::vector<Index>& scaling : kernel.traits().scalings) {
    if (scaling_.empty() && std::all_of(scaling.begin(), scaling.end(), unbounded)) scaling_ = scaling;
  }
  profiled_ = !scaling_.empty() &&
              std::all_of(noise_.begin(), noise_.end(), [](const auto& known) { return known.value_or(0) == 0; });
  const T prior_variance = prior_variances(kernel, data)(0);
  if (is_finite(prior_variance) && prior_variance > 0)
    log_mismatch_ = std::log(scales.variances(0)) - std::log(prior_variance);

  const Index size = kernel.parameters() + data.components();
  lower_ = upper_ = prior_means_ = prior_precisions_ = Vector<T>::Zero(size);
  curvatures_ = Vector<T>::Ones(size);
  for (Index i = 0; const auto& [name, value, lower, upper] : parameters) {
    const auto& [kind, inputs] = roles_[static_cast<std::size_t>(i)];
    T range = 0;
    T spacing = std::numeric_limits<T>::max();
    for (const Index j : inputs) {
      range = std::max(range, scales.range(j));
      if (scales.range(j) > 0) spacing = std::min(spacing, scales.spacing(j));
    }
    T least = value * 1e-6;
    T most = value * 1e6;
    if (kind == ParameterRole::Kind::variance) {
      least = value * 1e-15 * std::exp(profiled_ ? 0 : std::min(log_mismatch_, T{0}));
      most = value * 1e15 * std::exp(profiled_ ? 0 : std::max(log_mismatch_, T{0}));
    } else if (range > 0) {  // Rows are unrelated far below their spacing, and an input is idle far above its range.
      least = std::min(value, std::max(spacing / 4, range * 1e-12));
      most = std::max(value, range * 1e5);
      if (kind == ParameterRole::Kind::period) curvatures_(i) += std::pow(2 * std::numbers::pi * range / value, 2);
    }
    lower_(i) = std::log(std::max(least, lower));
    upper_(i++) = std::log(std::min(most, upper));
  }
  log_units_ = scales.variances.array().log() + std::log(data.weights.mean()) - (profiled_ ? log_mismatch_ : 0);
  for (Index c = 0; c < data.components(); ++c) {
    if (noise_[static_cast<std::size_t>(c)]) continue;
    lower_(kernel.parameters() + c) = log_units_(c) + std::log(1e-16);
    upper_(kernel.parameters() + c) = log_units_(c) + std::log(1e6);
  }
}

template <Real T>
BfgsState SearchSpace<T>::start(T noise_share) const {
  BfgsState state{lower_, curvatures_.asDiagonal()};
  for (Index i = 0; const KernelParameter& parameter : family_.parameters) state.x(i++) = std::log(parameter.value);
  state.x.tail(log_units_.size()) = log_units_.array() + std::log(noise_share);
  return state;
}

template <Real T>
void SearchSpace<T>::match_variance(BfgsState& state) const {
  for (const Index i : scaling_) state.x(i) += profiled_ ? 0 : log_mismatch_;
}

template <Real T>
void SearchSpace<T>::set_prior(Index i, T mean, T deviation) {
  prior_means_(i) = mean;
  prior_precisions_(i) = 1 / (deviation * deviation);
}

template <Real T>
T SearchSpace<T>::penalty(const Vector<T>& x, T scale, Vector<T>& gradient) const {
  const Vector<T> slopes = scale * prior_precisions_.cwiseProduct(x - prior_means_);
  if (gradient.size() > 0) gradient += slopes;
  return slopes.dot(x - prior_means_) / 2;
}

template <Real T>
std::vector<double> SearchSpace<T>::parameters_at(const Vector<T>& x, T factor) const {
  std::vector<double> values;
  // The logarithm and back may round a value past its bound.
  for (Index i = 0; const KernelParameter& parameter : family_.parameters)
    values.push_back(std::clamp(std::exp(x(i++)), parameter.lower, parameter.upper));
  for (const Index i : scaling_) values[static_cast<std::size_t>(i)] *= factor;
  return values;
}

template <Real T>
NoisyKernel SearchSpace<T>::covariance_at(const Vector<T>& x, T factor) const {
  NoisyKernel covariance{family_.tree_at(parameters_at(x, factor)), Vector<T>(std::ssize(noise_))};
  for (Index c = 0; const std::optional<double>& known : noise_) {
    covariance.noise(c) = known.value_or(factor * std::exp(x(covariance.kernel.parameters() + c)));
    ++c;
  }
  return covariance;
}

#ifdef QMCF_SEPARATE_COMPILATION
template struct DataScales<double>;
template class SearchSpace<double>;
#endif

}  // namespace qmcf::detail
