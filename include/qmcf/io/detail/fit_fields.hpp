#pragma once

#include <qmcf/io/fields.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/detail/sums.hpp>

// The fields of models and accumulators that do not depend on their map. T is the precision of the features.
namespace qmcf::detail {

void write_triangle(FieldWriter& out, const Triangle<double>& values);

Triangle<double> read_triangle(FieldReader& in, Index size);

/// A triangle with a positive diagonal.
Triangle<double> read_factor(FieldReader& in, Index size);

/// One column per output. The bound keeps predictions finite.
template <Real T>
Eigen::MatrixXd read_coefficients(FieldReader& in, Index rows);

void write_fit(FieldWriter& out, const LinearFit& fit);

template <Real T>
LinearFit read_fit(FieldReader& in, Index columns);

template <Real T>
void write_sums(FieldWriter& out, const RidgeSums<T>& sums);

template <Real T>
RidgeSums<T> read_sums(FieldReader& in, Index columns);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/detail/fit_fields.ipp>
#endif
