#pragma once

#include <cstddef>
#include <qmcf/core/checks.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <span>

namespace qmcf::detail {

/// Deals out matrices from memory that it does not own, so that a prediction need not allocate. It is passed by value,
/// so what a function takes is free again once it returns.
class Workspace {
 public:
  /// Each matrix starts on a cache line, as the memory must.
  static constexpr Index alignment = 64;

  /// A bound on what a function takes for a block of rows.
  struct Size {
    Index per_row = 0;
    Index fixed = 0;

    /// Of one matrix with per_row * rows + fixed entries.
    template <class Scalar>
    static Size of(Index per_row, Index fixed = 0) {
      return {per_row * Index{sizeof(Scalar)}, fixed * Index{sizeof(Scalar)} + alignment};
    }

    [[nodiscard]] Index bytes(Index rows) const { return per_row * rows + fixed; }
    [[nodiscard]] Index rows_within(Index bytes) const { return (bytes - fixed) / per_row; }

    /// For two uses at once.
    Size operator+(Size other) const { return {per_row + other.per_row, fixed + other.fixed}; }

    /// For one use after the other.
    Size operator|(Size other) const { return {std::max(per_row, other.per_row), std::max(fixed, other.fixed)}; }

    [[nodiscard]] Buffer<std::byte> allocate(Index rows) const {
      return Buffer<std::byte>(static_cast<std::size_t>(bytes(rows)));
    }
  };

  /// A `frugal` one also asks its users to allocate nothing of their own.
  explicit Workspace(std::span<std::byte> memory, bool frugal = false) : free_(memory), frugal_(frugal) {}

  [[nodiscard]] bool is_frugal() const { return frugal_; }

  /// Uninitialised.
  template <class Scalar>
  Eigen::Map<Matrix<Scalar>> take(Index rows, Index columns) {
    const Index bytes = round_up(rows * columns * Index{sizeof(Scalar)}, alignment);
    if (bytes > std::ssize(free_)) fail("predict", "the workspace is too small");
    auto* const entries = new (free_.data()) Scalar[static_cast<std::size_t>(rows * columns)];
    free_ = free_.subspan(static_cast<std::size_t>(bytes));
    return {entries, rows, columns};
  }

 private:
  std::span<std::byte> free_;
  bool frugal_;
};

}  // namespace qmcf::detail
