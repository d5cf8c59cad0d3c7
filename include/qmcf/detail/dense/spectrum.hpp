#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Of a symmetric matrix, in rising order.
template <Real T>
struct Spectrum {
  Vector<T> values;
  Matrix<T> vectors;  ///< As columns, if they were asked for.
};

/// Eigen's solver, which takes so long to compile that all the layers share this one copy.
template <Real T>
Spectrum<T> spectrum_of(const Matrix<T>& symmetric, bool with_vectors);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/spectrum.ipp>
#endif
