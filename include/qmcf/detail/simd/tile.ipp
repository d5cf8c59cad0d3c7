#pragma once

#include <qmcf/detail/simd/tile.hpp>

namespace qmcf::detail::simd {

// Every layer uses the tile, so it is compiled here alone.
#ifdef QMCF_SEPARATE_COMPILATION
template void run(const Tile<float>&);
template void run(const Tile<double>&);
#endif

}  // namespace qmcf::detail::simd
