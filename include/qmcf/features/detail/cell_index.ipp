#pragma once

#include <atomic>
#include <cmath>
#include <qmcf/detail/random.hpp>
#include <qmcf/features/detail/cell_index.hpp>

namespace qmcf::detail {

/// The quantile of Gamma(2, 1), by Newton's method on q - log(1 + q) = -log(1 - t). Boost's takes seconds to compile.
inline double gamma_two_quantile(double t) {
  const double level = -std::log1p(-std::max(t, 0x1p-53));
  double q = level + std::sqrt(2 * level);  // Above the root of a convex function, so the steps fall towards it.
  for (int step = 0; step < 6; ++step) q -= (q - std::log1p(q) - level) * (1 + q) / q;
  return q;
}

QMCF_INLINE ShiftedGrids laplacian_grids(const Eigen::VectorXd& sigma, const Eigen::MatrixXd& points) {
  const Index d = points.cols() / 2;
  ShiftedGrids grids{Eigen::MatrixXd(points.rows(), d), Eigen::MatrixXd(points.rows(), d)};
  for (Index j = 0; j < d; ++j) {
    const double scale = sigma(sigma.size() > 1 ? j : 0);
    if (scale < 1e-290) refuse("binning_map", "sigma is ", scale, "; it must be at least 1e-290");
    for (Index r = 0; r < points.rows(); ++r) {
      grids.densities(r, j) = 1 / scale / gamma_two_quantile(points(r, j));
      grids.shifts(r, j) = points(r, d + j);
    }
  }
  return grids;
}

QMCF_INLINE std::size_t CellNumbers::slot_of(std::uint64_t key) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = key & mask;
  while (slots_[slot] != CellMatrix::none && keys_[static_cast<std::size_t>(slots_[slot])] != key)
    slot = (slot + 1) & mask;
  return slot;
}

QMCF_INLINE void CellNumbers::insert(std::uint64_t key) {
  if (find(key) != CellMatrix::none) return;
  keys_.push_back(key);
  std::size_t placed = keys_.size() - 1;
  if (2 * keys_.size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), CellMatrix::none);
    placed = 0;
  }
  for (; placed < keys_.size(); ++placed) slots_[slot_of(keys_[placed])] = static_cast<int>(placed);
}

/// The floor of a number. From 2^52 on, every number is whole and has a cell to itself.
inline std::uint64_t floor_bits(double place) {
  if (magnitude_bits(place) >= magnitude_bits(0x1p52))
    return RandomStream::hash(0, std::bit_cast<std::uint64_t>(place));
  const auto whole = static_cast<std::int64_t>(place);
  return static_cast<std::uint64_t>(whole - (place < static_cast<double>(whole) ? 1 : 0));
}

QMCF_INLINE CellIndex::CellIndex(ShiftedGrids grids, std::vector<CellNumbers> numbers)
    : grids_(std::move(grids)), numbers_(std::move(numbers)) {
  const std::string_view where = "BinningMap";
  check_range(where, "the number of shifts", grids_.shifts.size(), 1);
  check_equal(where, "the number of rows of densities", grids_.densities.rows(), "that of grids", this->grids());
  check_equal(where, "the number of columns of densities", grids_.densities.cols(), "that of inputs", inputs());
  check_equal(where, "the number of lists of cells", std::ssize(numbers_), "that of grids", this->grids());
  for (Index i = 0; i < grids_.shifts.size(); ++i) {
    if (grids_.shifts(i) < 0 || grids_.shifts(i) >= 1)
      refuse(where, "a shift is ", grids_.shifts(i), "; it must lie in [0, 1)");
  }
  count_cells();
}

template <class View>
CellIndex::CellIndex(std::string_view where, ShiftedGrids grids, const View& x)
    : grids_(std::move(grids)), numbers_(static_cast<std::size_t>(this->grids())) {
  std::atomic<Index> cells = 0;
  visit_keys(where, x, [&](Index r, const Vector<std::uint64_t>& keys) {
    CellNumbers& numbers = numbers_[static_cast<std::size_t>(r)];
    for (Index i = 0; i < keys.size() && cells + std::ssize(numbers.keys()) <= limits::features; ++i)
      numbers.insert(keys(i));
    if ((cells += std::ssize(numbers.keys())) > limits::features) {
      refuse(where, "the rows lie in over ", limits::features,
             " cells, which is the limit of a map's features; use fewer grids or a larger sigma");
    }
  });
  count_cells();
}

template <class View>
CellMatrix CellIndex::locate(std::string_view where, const View& x) const {
  check_cell_count(where, x.rows(), grids());
  CellMatrix z(x.rows(), grids(), cells());
  visit_keys(where, x, [&](Index r, const Vector<std::uint64_t>& keys) {
    const auto grid = static_cast<std::size_t>(r);
    for (Index i = 0; i < keys.size(); ++i) {
      const int number = numbers_[grid].find(keys(i));
      z.cells(i, r) = number != CellMatrix::none ? starts_[grid] + number : number;
    }
  });
  return z;
}

template <class View>
void CellIndex::visit_keys(std::string_view where, const View& x,
                           FunctionRef<void(Index, const Vector<std::uint64_t>&)> use) const {
  constexpr Index entries_per_task = 1 << 16;
  check_finite(where, "x", x);
  // A key sums the cells along the inputs, each times an odd number. An input of 0 is in cell 0, and adds nothing.
  const Vector<std::uint64_t> factors =
      Vector<std::uint64_t>::NullaryExpr(inputs(), [](Index j) { return RandomStream::hash(0, j) | 1U; });
  parallel_blocks(grids(), 1 + entries_per_task / (1 + x.size()), [&](Index first, Index count) {
    Vector<std::uint64_t> keys(x.rows());
    for (Index r = first; r < first + count; ++r) {
      std::fill_n(keys.data(), keys.size(), 0);
      for (Index outer = 0; outer < x.outerSize(); ++outer) {
        for (Eigen::InnerIterator<View> entry(x, outer); entry; ++entry) {
          const Index j = entry.col();
          keys(entry.row()) += factors(j) * floor_bits(entry.value() * grids_.densities(r, j) + grids_.shifts(r, j));
        }
      }
      for (Index i = 0; i < keys.size(); ++i) keys(i) = RandomStream::hash(0, keys(i));
      use(r, keys);
    }
  });
}

QMCF_INLINE void CellIndex::count_cells() {
  starts_ = {0};
  for (const CellNumbers& numbers : numbers_) {
    check_range("BinningMap", "a grid's number of cells", std::ssize(numbers.keys()), 1,
                std::numeric_limits<int>::max() - starts_.back());
    starts_.push_back(starts_.back() + static_cast<int>(numbers.keys().size()));
  }
}

QMCF_INLINE void CellIndex::add_to(Fingerprint& fingerprint) const {
  fingerprint.add(grids_.densities);
  fingerprint.add(grids_.shifts);
  for (const CellNumbers& numbers : numbers_) {
    std::uint64_t hash = 0;  // Of the keys in their order, which is that of the features.
    for (const std::uint64_t key : numbers.keys()) hash = RandomStream::hash(hash, key);
    fingerprint.add_exact(hash);
  }
}

QMCF_INLINE bool CellIndex::operator==(const CellIndex& other) const {
  constexpr double rounding = 1e-12;  // Other flags give other last digits.
  return inputs() == other.inputs() && numbers_ == other.numbers_ && grids_.shifts == other.grids_.shifts &&
         ((grids_.densities - other.grids_.densities).array().abs() <= rounding * grids_.densities.array().abs()).all();
}

#ifdef QMCF_SEPARATE_COMPILATION
#define QMCF_INSTANTIATE_CELLS(VIEW)                                          \
  template CellIndex::CellIndex(std::string_view, ShiftedGrids, const VIEW&); \
  template CellMatrix CellIndex::locate(std::string_view, const VIEW&) const;
QMCF_INSTANTIATE_CELLS(DenseView<float>)
QMCF_INSTANTIATE_CELLS(DenseView<double>)
QMCF_INSTANTIATE_CELLS(SparseView<float>)
QMCF_INSTANTIATE_CELLS(SparseView<double>)
#undef QMCF_INSTANTIATE_CELLS
#endif

}  // namespace qmcf::detail
