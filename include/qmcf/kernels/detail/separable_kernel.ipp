#pragma once

#include <numbers>
#include <qmcf/core/threads.hpp>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/kernels/detail/separable_kernel.hpp>

namespace qmcf::detail {

QMCF_INLINE Eigen::MatrixXd apply_quantile(FunctionRef<double(double)> quantile, Eigen::MatrixXd points) {
  parallel_blocks(points.size(), 4096, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) points(i) = quantile(points(i));
  });
  return points;
}

template <Real T>
void decay(Eigen::Map<Eigen::ArrayX<T>> s, double rate, int order) {
  simd::run(simd::Decay<T>{s.size(), s.data(), s.data(), rate * std::numbers::log2e});
  for (int k = 0; k < order; ++k) s *= -rate;
}

template <class Shape>
KernelProfile SeparableKernel<Shape>::profile() const {
  return KernelProfile{Shape::term, scales_, [](KernelProfile::Values s) { Shape::profile(s, 0); }}.with_derivative(
      [](KernelProfile::Values s, int order) { Shape::profile(s, order); });
}

template <class Shape>
double SeparableKernel<Shape>::operator()(const Point& x, const Point& z) const {
  return scales_.of_difference(x, z, Shape{});
}

template <class Shape>
double SeparableKernel<Shape>::factor(Index input, double difference) const {
  return Shape{}(Eigen::Array<double, 1, 1>(difference / scales_[input]));
}

template <class Shape>
Eigen::MatrixXd SeparableKernel<Shape>::frequencies(const Eigen::MatrixXd& points) const {
  return scales_.divide(apply_quantile(typename Shape::Spectrum{}, points));
}

template <class Shape>
double SeparableKernel<Shape>::spectral_density(const Point& frequency) const {
  scales_.check_inputs(frequency.size());
  double density = 1;
  for (Index j = 0; j < frequency.size(); ++j) density *= scales_[j] * Shape::density(scales_[j] * frequency(j));
  return density;
}

#ifdef QMCF_SEPARATE_COMPILATION
template void decay(KernelProfile::Values, double, int);
template class SeparableKernel<GaussianShape>;
template class SeparableKernel<LaplacianShape>;
template class SeparableKernel<CauchyShape>;
#endif

}  // namespace qmcf::detail
