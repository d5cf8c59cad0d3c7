#pragma once

#include <cstdint>
#include <qmcf/core/types.hpp>
#include <vector>

namespace qmcf {

/// `count` different indices from 0 ... rows - 1, in random order, as for a test set: `x(sample_rows(n, n / 5), all)`.
/// A seed gives the same ones on every platform, and a larger count starts with those of a smaller.
///
/// It takes 8 x rows bytes. Throws std::invalid_argument unless 0 <= count <= rows <= `limits::matrix_entries`.
[[nodiscard]] std::vector<Index> sample_rows(Index rows, Index count, std::uint64_t seed = 0);

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/points/sample_rows.ipp>
#endif
