#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/detail/fft/band.hpp>
#include <vector>

namespace qmcf::detail {

/// Non-uniform FFTs of real values, to about 1e-14 (Barnett, Magland and af Klinteberg, 2019). Rows are spread on a
/// grid twice as fine as the modes need, with the bump exp(beta (sqrt(1 - z^2) - 1)), whose transform is divided out.
/// The angle of mode m at x is 2 pi m (x - lower) / period. All rows must lie in the box.
template <Real T = double>
class Nufft {
 public:
  /// Writes the values of some rows, with a column for each row and a row for each field.
  using Values = FunctionRef<void(Index first, Matrix<T>& values)>;

  /// The grids of a transform of type 1. They add over blocks of rows, and each thread has its own.
  struct Sums {
    Index fields;
    std::vector<Matrix<T>> parts{};
  };

  /// There are up to three axes. It refuses a grid that is too large for that many fields.
  Nufft(std::string_view where, Vector<T> lower, const Vector<T>& upper, const Vector<T>& periods, const Triple& reach,
        Index fields);

  /// The cells of the grid that a transform needs for a reach.
  static T cells_for(const Triple& reach);

  void spread(const DenseView<T>& x, Values values, Sums& sums) const;

  /// Type 1: the sums over the rows of one field's value times exp(-i angle).
  [[nodiscard]] Band<T> modes_of(const Sums& sums, Index field) const;

  /// Type 2: at each row, the value of each of some functions, whose coefficients `band` gives.
  [[nodiscard]] Matrix<T> evaluate(const DenseView<T>& x, Index fields, FunctionRef<Band<T>(Index field)> band) const;

 private:
  /// Rows in the order of their tiles of the grid, so that the cells that they touch stay in the cache.
  struct Sorted {
    std::vector<int> rows;
    Matrix<T> places;
  };

  [[nodiscard]] Sorted sorted(const DenseView<T>& x, Index first, Index count) const;

  template <bool Gather, class Grids>
  void run(const Matrix<T>& places, Matrix<T>& values, Grids& grids) const;

  /// Calls use(cell of the window, the same cell of the periodic grid).
  void for_each_cell(const auto& use) const;

  Vector<T> lower_;
  Vector<T> scales_;  // Cells for each unit of an input.
  Triple reach_;
  Triple shape_{1, 1, 1};
  Triple window_{1, 1, 1};  // The cells that the box and its bumps cover, which may wrap around the period.
  Matrix<T> bump_;
  std::array<Vector<T>, 3> corrections_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/fft/nufft.ipp>
#endif
