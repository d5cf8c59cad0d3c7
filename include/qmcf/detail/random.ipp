#pragma once

#include <numeric>
#include <qmcf/detail/random.hpp>

namespace qmcf::detail {

QMCF_INLINE Indices random_prefix(Index size, Index count, const RandomStream& random) {
  Indices order(size);
  std::iota(order.data(), order.data() + size, Index{0});
  for (Index i = 0; i < count; ++i) std::swap(order(i), order(i + random.below(size - i, i)));
  return order.head(count);
}

}  // namespace qmcf::detail
