#pragma once

#include <qmcf/detail/dense/memory.hpp>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace qmcf::detail {

QMCF_INLINE void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  if (std::align(huge_page, huge_page, data, bytes) != nullptr)
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace qmcf::detail
