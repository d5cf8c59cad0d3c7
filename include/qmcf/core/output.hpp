#pragma once

#include <qmcf/core/input.hpp>

namespace qmcf {

/// A matrix, map or block of the caller's that results are written into. It must have their size already.
template <class Out, class Scalar>
concept Storage = std::same_as<typename std::remove_reference_t<Out>::Scalar, Scalar> &&
    requires(Out& out, Scalar value) {
  *out.data() = value;
};

namespace detail {

template <class Scalar>
using Output = Eigen::Map<Matrix<Scalar>, Eigen::Unaligned, AnyStride>;

template <class Out>
Output<typename Out::Scalar> output_of(Out& out) {
  return {out.data(), out.rows(), out.cols(), AnyStride{out.colStride(), out.rowStride()}};
}

template <class Scalar>
void check_output(std::string_view where, const Output<Scalar>& out, Index rows, Index columns) {
  check_equal(where, "out.rows()", out.rows(), "x.rows()", rows);
  check_equal(where, "out.cols()", out.cols(), "the number of columns of the result", columns);
}

}  // namespace detail
}  // namespace qmcf
