#pragma once

#include <qmcf/features/detail/write_waves.hpp>
#include <qmcf/features/hadamard_map.hpp>

namespace qmcf {

template <Real T>
HadamardMap<T>::HadamardMap(Eigen::VectorXd sigma, Eigen::VectorXd radii, std::uint64_t seed)
    : sigma_(std::move(sigma)), radii_(std::move(radii)), seed_(seed) {
  const std::string_view where = "HadamardMap";
  detail::check_range(where, "sigma.size()", sigma_.size(), 1, limits::hadamard_inputs);
  detail::check_range(where, "radii.size()", radii_.size(), 1, limits::features / 2);
  for (Index j = 0; j < sigma_.size(); ++j) detail::check_positive(where, "a length scale", sigma_(j));
  detail::check_each_non_negative(where, "radii", radii_);
  const double limit = std::numeric_limits<T>::max() / static_cast<double>(limits::hadamard_inputs);
  const double longest = std::max(radii_.maxCoeff(), 1.0) / std::min(sigma_.minCoeff(), 1.0);
  if (!detail::is_finite(longest) || longest > limit)
    detail::refuse(where, "a radius over a length scale is ", longest, "; the limit is ", limit);
  bank_ = {sigma_, radii_, seed_};
}

template <Real T>
template <class View>
void HadamardMap<T>::write(const View& x, detail::Output<T> out) const {
  const std::string_view where = "transform";
  detail::check_inputs(where, *this, x);
  detail::check_output(where, out, x.rows(), features());
  detail::write_waves<T, CosSin>(where, bank_, x, out);
}

#ifdef QMCF_SEPARATE_COMPILATION
template class HadamardMap<float>;
template class HadamardMap<double>;

#define QMCF_INSTANTIATE_WRITES(VIEW)                                                        \
  template void HadamardMap<float>::write(const detail::VIEW&, detail::Output<float>) const; \
  template void HadamardMap<double>::write(const detail::VIEW&, detail::Output<double>) const;
QMCF_INSTANTIATE_WRITES(DenseView<float>)
QMCF_INSTANTIATE_WRITES(DenseView<double>)
QMCF_INSTANTIATE_WRITES(SparseView<float>)
QMCF_INSTANTIATE_WRITES(SparseView<double>)
#undef QMCF_INSTANTIATE_WRITES
#endif

}  // namespace qmcf
