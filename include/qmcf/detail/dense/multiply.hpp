#pragma once

#include <qmcf/detail/dense/panels.hpp>

namespace qmcf::detail {

/// A B', of two matrices in panels, over the depth of the shallower.
template <Real T>
Matrix<T> multiply_panels(const Panels<T>& a, const Panels<T>& b);

/// A B in precision T on the tuned tile, several times as fast as Eigen's product without -march.
template <Real T = double, InMemory A, InMemory B>
Matrix<T> multiply(const A& a, const B& b) {
  return multiply_panels(Panels<T>(view_of(a)), Panels<T>(view_of(b.transpose())));
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/multiply.ipp>
#endif
