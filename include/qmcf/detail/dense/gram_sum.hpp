#pragma once

#include <qmcf/detail/dense/panels.hpp>
#include <utility>

namespace qmcf::detail {

/// Float rows may be rounded further before they are multiplied. See `add_rounded_products`.
enum class Products { exact, rounded };

/// The sum of z z' over a stream of rows z. Blocks are added to a short-lived sum that is emptied into a double
/// total, so float rows get a sum of double precision, and a long stream does not drift.
template <Real T>
class GramSum {
 public:
  static constexpr Index block_rows = 256;

  /// While a triangle fits in cache, one for each run of rows beats passing every block between the cores.
  static constexpr Index largest_unshared = 600;

  /// Writes `count` rows, from `first` on, at depth `offset` of the block. It is called from several threads.
  using Fill = FunctionRef<void(Index first, Index count, Panels<T>& block, Index offset)>;

  GramSum() = default;
  explicit GramSum(Index size) : size_(size) {}
  explicit GramSum(Triangle<double> total) : size_(total.size()), total_(std::move(total)) {}

  [[nodiscard]] Index size() const { return size_; }

  /// Calls `done` on the caller's thread, a few times a second, with the number of rows added so far.
  void add(Index rows, Fill fill, FunctionRef<void(Index)> done, Products products = Products::exact);

  void add(const Triangle<double>& other);

  [[nodiscard]] Triangle<double> total() const&;

  [[nodiscard]] Triangle<double> total() &&;

 private:
  static constexpr Index blocks_per_flush = std::same_as<T, float> ? 32 : 4096;

  void add_blocks(Index first, Index last, Fill fill, Panels<T>& block, Products products);

  Index size_ = 0;
  Triangle<double> total_;  // Both are allocated on first use.
  Triangle<T> recent_;
  Index recent_blocks_ = 0;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/gram_sum.ipp>
#endif
