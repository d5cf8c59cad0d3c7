#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <new>
#include <qmcf/core/types.hpp>
#include <vector>

namespace qmcf::detail {

/// Page faults on a large fresh matrix cost more than computing its entries, so ask for fewer and larger pages.
void prefer_huge_pages(void* data, std::size_t bytes);

inline void prefetch([[maybe_unused]] const void* data) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(data);
#endif
}

template <class T>
void prefetch_for_writing([[maybe_unused]] const T* data, [[maybe_unused]] Index count) {
#if defined(__GNUC__) || defined(__clang__)
  for (Index i = 0; i < count; i += Index{64 / sizeof(T)}) __builtin_prefetch(data + i, 1, 2);
#endif
}

/// An uninitialised matrix that is about to be written in full.
template <class T>
Matrix<T> fresh_matrix(Index rows, Index columns) {
  Matrix<T> result(rows, columns);
  prefer_huge_pages(result.data(), static_cast<std::size_t>(result.size()) * sizeof(T));
  return result;
}

/// Aligns to cache lines, and leaves new elements uninitialised so that the threads that use them touch them first.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  LineAllocator() = default;
  template <class U>
  explicit LineAllocator(const LineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* const data = ::operator new(count * sizeof(T), alignment);
    prefer_huge_pages(data, count * sizeof(T));
    return static_cast<T*>(data);
  }
  void deallocate(T* data, std::size_t /*count*/) { ::operator delete(data, alignment); }
  void construct(T* /*element*/) {}
  bool operator==(const LineAllocator&) const = default;
};

template <class T>
using Buffer = std::vector<T, LineAllocator<T>>;

/// Uninitialised working space, on the stack up to `Bytes`. Predicting one row must not allocate, nor need a large
/// stack.
template <class T, Index Bytes = 2048>
class Scratch {
 public:
  static constexpr Index stack_size = Bytes / sizeof(T);

  explicit Scratch(Index size) : heap_(size > stack_size ? static_cast<std::size_t>(size) : 0) {}
  T* data() { return heap_.empty() ? stack_.data() : heap_.data(); }

 private:
  alignas(64) std::array<T, stack_size> stack_;
  Buffer<T> heap_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/memory.ipp>
#endif
