#pragma once

#include <qmcf/features/detail/write_waves.hpp>
#include <qmcf/features/fourier_map.hpp>

namespace qmcf {
namespace detail {

inline void check_waves(const Eigen::MatrixXd& frequencies, const Eigen::VectorXd& weights,
                        const Eigen::VectorXd& phases, bool phased, double largest_scalar) {
  const std::string_view where = "FourierMap";
  const Index count = frequencies.rows();
  check_range(where, "frequencies.rows()", count, 1, limits::features);
  check_range(where, "frequencies.cols()", frequencies.cols(), 1);
  check_equal(where, "weights.size()", weights.size(), "frequencies.rows()", count);
  check_each_non_negative(where, "weights", weights);
  check_equal(where, "phases.size()", phases.size(), "the number that this form needs", phased ? count : 0);
  const auto check_size = [&](std::string_view name, double largest, double limit) {
    if (largest > limit) refuse(where, name, " has an entry of size ", largest, "; the limit is ", limit);
  };
  check_size("weights", check_finite(where, "weights", view_of(weights)), 1e12);
  check_size("phases", check_finite(where, "phases", view_of(phases)), 1);
  check_size("frequencies", check_finite(where, "frequencies", view_of(frequencies)),
             largest_scalar / static_cast<double>(frequencies.cols()));
}

}  // namespace detail

template <Real T, FeatureForm F>
FourierMap<T, F>::FourierMap(Eigen::MatrixXd frequencies, Eigen::VectorXd weights, Eigen::VectorXd phases)
    : frequencies_(std::move(frequencies)), weights_(std::move(weights)), phases_(std::move(phases)) {
  if (weights_.size() == 0) weights_ = detail::equal_weights(frequencies_.rows());
  detail::check_waves(frequencies_, weights_, phases_, phased, std::numeric_limits<T>::max());
  Eigen::VectorXd amplitudes = weights_;
  for (Index l = 0; l < amplitudes.size(); ++l) amplitudes(l) = std::sqrt((phased ? 2 : 1) * weights_(l));
  bank_ = {frequencies_, amplitudes, phases_};
}

template <Real T, FeatureForm F>
bool FourierMap<T, F>::operator==(const FourierMap& other) const {
  return features() == other.features() && inputs() == other.inputs() && frequencies_ == other.frequencies_ &&
         weights_ == other.weights_ && phases_ == other.phases_;
}

template <Real T, FeatureForm F>
template <class View>
void FourierMap<T, F>::write(const View& x, detail::Output<Feature> out) const {
  const std::string_view where = "transform";
  detail::check_inputs(where, *this, x);
  detail::check_output(where, out, x.rows(), features());
  detail::write_waves<T, F>(where, bank_, x, out);
}

#ifdef QMCF_SEPARATE_COMPILATION
template class FourierMap<float, CosSin>;
template class FourierMap<float, CosPhase>;
template class FourierMap<float, Complex>;
template class FourierMap<double, CosSin>;
template class FourierMap<double, CosPhase>;
template class FourierMap<double, Complex>;

#define QMCF_INSTANTIATE_WRITE(T, FORM, VIEW) \
  template void FourierMap<T, FORM>::write(const detail::VIEW&, detail::Output<Feature>) const;
#define QMCF_INSTANTIATE_WRITES(T, FORM)             \
  QMCF_INSTANTIATE_WRITE(T, FORM, DenseView<float>)  \
  QMCF_INSTANTIATE_WRITE(T, FORM, DenseView<double>) \
  QMCF_INSTANTIATE_WRITE(T, FORM, SparseView<float>) QMCF_INSTANTIATE_WRITE(T, FORM, SparseView<double>)
QMCF_INSTANTIATE_WRITES(float, CosSin)
QMCF_INSTANTIATE_WRITES(float, CosPhase)
QMCF_INSTANTIATE_WRITES(float, Complex)
QMCF_INSTANTIATE_WRITES(double, CosSin)
QMCF_INSTANTIATE_WRITES(double, CosPhase)
QMCF_INSTANTIATE_WRITES(double, Complex)
#undef QMCF_INSTANTIATE_WRITES
#undef QMCF_INSTANTIATE_WRITE
#endif

}  // namespace qmcf
