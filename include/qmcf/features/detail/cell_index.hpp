#pragma once

#include <cstdint>
#include <qmcf/features/detail/cell_matrix.hpp>
#include <qmcf/features/detail/fingerprint.hpp>
#include <vector>

namespace qmcf::detail {

/// A row of each matrix is a grid. The cell of x along input j is the floor of x * density + shift.
struct ShiftedGrids {
  Eigen::MatrixXd densities;
  Eigen::MatrixXd shifts;
};

/// The grids in which two rows share a cell with the chance that the Laplacian kernel gives.
ShiftedGrids laplacian_grids(const Eigen::VectorXd& sigma, const Eigen::MatrixXd& points);

/// Numbers the distinct keys of one grid's cells in the order in which they come. A key is a 64-bit hash, so among a
/// million cells two are confused once in 40 million grids.
class CellNumbers {
 public:
  [[nodiscard]] const std::vector<std::uint64_t>& keys() const { return keys_; }

  /// The key's number, or `CellMatrix::none`.
  [[nodiscard]] int find(std::uint64_t key) const { return slots_[slot_of(key)]; }

  void insert(std::uint64_t key);

  bool operator==(const CellNumbers& other) const { return keys_ == other.keys_; }

 private:
  [[nodiscard]] std::size_t slot_of(std::uint64_t key) const;

  std::vector<std::uint64_t> keys_;
  std::vector<int> slots_{CellMatrix::none};  // A power of two of them, at most half in use.
};

/// Some grids, and the cells of them that held a training row, numbered grid by grid.
class CellIndex {
 public:
  /// Throws std::invalid_argument unless the sizes agree and each grid has a cell.
  CellIndex(ShiftedGrids grids, std::vector<CellNumbers> numbers);

  template <class View>
  CellIndex(std::string_view where, ShiftedGrids grids, const View& x);

  [[nodiscard]] Index inputs() const { return grids_.shifts.cols(); }
  [[nodiscard]] Index grids() const { return grids_.shifts.rows(); }
  [[nodiscard]] Index cells() const { return starts_.back(); }
  [[nodiscard]] const ShiftedGrids& layout() const { return grids_; }
  [[nodiscard]] const std::vector<CellNumbers>& numbers() const { return numbers_; }

  template <class View>
  [[nodiscard]] CellMatrix locate(std::string_view where, const View& x) const;

  void add_to(Fingerprint& fingerprint) const;

  bool operator==(const CellIndex& other) const;

 private:
  /// Calls use(grid, keys of all the rows) from several threads, once for each grid.
  template <class View>
  void visit_keys(std::string_view where, const View& x,
                  FunctionRef<void(Index, const Vector<std::uint64_t>&)> use) const;

  void count_cells();

  ShiftedGrids grids_;
  std::vector<CellNumbers> numbers_;
  std::vector<int> starts_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/cell_index.ipp>
#endif
