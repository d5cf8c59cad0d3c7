#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail {

/// A matrix of `size` x `depth`, cut across its rows into panels. The last panel is padded.
template <Real T>
class Panels {
 public:
  static constexpr Index width = simd::width<T>;

  Panels() = default;

  /// Uninitialised. One spare step between panels keeps their starts off the same cache sets.
  Panels(Index size, Index depth)
      : size_(size), depth_(depth), data_(static_cast<std::size_t>(round_up(size, width) * (depth + 1))) {}

  /// A copy of `matrix`, padded with zeros, and with `spare` more columns of them.
  template <Real U>
  explicit Panels(const DenseView<U>& matrix, Index spare = 0);

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index depth() const { return depth_; }
  [[nodiscard]] Index count() const { return ceil_div(size_, width); }
  [[nodiscard]] Index rows_in(Index p) const { return std::min(width, size_ - p * width); }

  [[nodiscard]] T* at(Index row, Index k = 0) { return data_.data() + offset(row, k); }
  [[nodiscard]] const T* at(Index row, Index k = 0) const { return data_.data() + offset(row, k); }

  simd::PanelMap<T> operator[](Index p) { return simd::panel_map(at(p * width), depth_); }
  simd::PanelMap<const T> operator[](Index p) const { return simd::panel_map(at(p * width), depth_); }

  /// All the storage, for sums of whole matrices.
  Eigen::Map<Vector<T>> flat() { return {data_.data(), std::ssize(data_)}; }

  [[nodiscard]] Matrix<T> dense() const;

 private:
  /// A plain loop, as Eigen's own copy is several times slower when it does not know the strides.
  template <Real U>
  static void gather(T* to, const DenseView<U>& matrix, Index first, Index rows);

  [[nodiscard]] Index offset(Index row, Index k) const {
    return (row / width * (depth_ + 1) + k) * width + row % width;
  }

  Index size_ = 0;
  Index depth_ = 0;
  Buffer<T> data_;
};

/// The lower triangle of a square matrix, in panels that each end with their diagonal block. It takes half the memory
/// of the square, and is the layout that the Gram update writes and the Cholesky factorisation reads, so neither packs.
/// Entries above the diagonal, and those past `size`, are finite and mean nothing.
template <Real T>
class Triangle {
 public:
  static constexpr Index width = simd::width<T>;

  Triangle() = default;

  /// All zero.
  explicit Triangle(Index size) : size_(size), data_(static_cast<std::size_t>(start(count()))) { set_zero(); }

  /// The lower triangle of a square matrix.
  explicit Triangle(const Matrix<T>& square);

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index count() const { return ceil_div(size_, width); }
  [[nodiscard]] Index rows_in(Index p) const { return std::min(width, size_ - p * width); }

  T& operator()(Index row, Index column) { return data_[offset(row, column)]; }
  const T& operator()(Index row, Index column) const { return data_[offset(row, column)]; }

  simd::PanelMap<T> operator[](Index p) { return simd::panel_map(data_.data() + start(p), (p + 1) * width); }
  simd::PanelMap<const T> operator[](Index p) const {
    return simd::panel_map(data_.data() + start(p), (p + 1) * width);
  }

  /// All the storage, for sums of whole triangles.
  Eigen::Map<Vector<T>> flat() { return {data_.data(), start(count())}; }
  [[nodiscard]] Eigen::Map<const Vector<T>> flat() const { return {data_.data(), start(count())}; }

  void set_zero();

  /// Keeps the leading `size` rows and columns.
  void shrink(Index size);

  /// Adds `factor` times a triangle of the same size, whose panels may be wider.
  template <Real U>
  void add(const Triangle<U>& other, T factor = 1);

 private:
  static Index start(Index p) { return p * (p + 1) / 2 * width * width; }
  static std::size_t offset(Index row, Index column) {
    return static_cast<std::size_t>(start(row / width) + column * width + row % width);
  }

  Index size_ = 0;
  Buffer<T> data_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/panels.ipp>
#endif
