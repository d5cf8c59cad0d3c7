#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Moves a sample of standard normal rows a little, so that their lengths are evenly spaced quantiles of their law, and
/// their second moment is nearly the identity. If the rows are too few for that, they become orthogonal.
template <Real T>
Matrix<T> orthogonalised(Matrix<T> normal);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/orthogonalise.ipp>
#endif
