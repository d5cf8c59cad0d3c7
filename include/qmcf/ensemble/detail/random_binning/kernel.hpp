#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <qmcf/ensemble/detail/random_binning/block_solver.hpp>

namespace qmcf::detail {

/// One term w B B' of a kernel, where B is the 0/1 matrix of the rows' cells.
struct BinningTerm {
  Grid grid;
  float weight;
  std::uint64_t seed;         ///< Of its draws from the prior.
  std::vector<Code> numbers;  ///< For each key: from 1 up for cells that hold a row, and 0 for the others.
  std::vector<Code> rows;     ///< The number of each row's cell.
  Index cells;                ///< The count of the numbers, with 0.

  BinningTerm(Grid of, float w, std::uint64_t key, const Ranks& ranks)
      : grid(std::move(of)), weight(w), seed(key), numbers(static_cast<std::size_t>(grid.keys())) {
    grid.locate(ranks, rows);
    for (const Code cell : rows) numbers[cell] = 1;
    cells = number_cells(numbers) + 1;
    for (Code& cell : rows) cell = numbers[cell];
  }

  /// B' u, for the first rows.
  template <Real T>
  [[nodiscard]] Quads<T> totals(const Quads<T>& u) const {
    Quads<T> sums = Quads<T>::Zero(4, cells);
    const Code* const cell = rows.data();
    for (Index i = 0; i < u.cols(); ++i) sums.col(cell[i]) += u.col(i);
    return sums;
  }
};

/// The random binning kernel G: the weighted number of grids in which two rows share a cell. A product with it takes
/// two additions for each row and grid.
template <Real T = float>
class BinningKernel {
  using Quad = Eigen::Array<T, 4, 1>;

  static constexpr std::size_t interleaved = 4;  // Grids in one loop, so that no addition waits for the one before.

 public:
  std::vector<BinningTerm> terms;

  /// The first `rows` entries of G u, where u is zero past its end.
  [[nodiscard]] Quads<T> times(const Quads<T>& u, Index rows) const {
    return sum_of_parts(rows, [&](Terms some, Part& part) {
      for (; some.size() >= interleaved; some = some.subspan(interleaved)) add_product<interleaved>(some, u, part);
      for (; !some.empty(); some = some.subspan(1)) add_product<1>(some, u, part);
    });
  }

  /// Four draws, at the first rows, of a function with this covariance.
  [[nodiscard]] Quads<T> draw(Index rows) const {
    return sum_of_parts(rows, [&](Terms some, Part& part) {
      for (const BinningTerm& term : some) {
        const Quads<T> values = std::sqrt(term.weight) * signs(term.cells, RandomStream(term.seed));
        const Code* const cell = term.rows.data();
        for (Index i = 0; i < rows; ++i) part.sum.col(i) += values.col(cell[i]);
      }
    });
  }

  static Quads<T> signs(Index count, RandomStream random) {
    Quads<T> values(4, count);
    std::uint64_t bits = 0;
    for (Index i = 0; i < values.size(); ++i, bits >>= 1U) {
      if (i % 64 == 0) bits = random.bits(i);
      values(i) = static_cast<T>(2 * static_cast<int>(bits & 1U) - 1);
    }
    return values;
  }

  /// Improves u towards the solution of (G + inv(P)) u = z, given the roots of the precisions P and b = sqrt(P) z.
  ///
  /// Conjugate residuals minimise the error of the fitted values. They stop once that is a small share of the noise.
  void solve(const Quads<T>& roots, const Quads<T>& b, Quads<T>& u, StoppingRule<T> rule,
             ProgressTracker& progress) const {
    const auto apply = [&](const Quads<T>& v) -> Quads<T> {
      progress.tick();
      return v + roots * times(roots * v, v.cols());
    };
    Quads<T> x = u / roots;
    BlockConjugateResiduals<T>::solve(apply, b, x, rule);
    u = roots * x;
  }

 private:
  using Terms = std::span<const BinningTerm>;

  /// The memory of one task. Their number is fixed, so that the rounding does not depend on the threads.
  struct Part {
    Quads<T> sum;
    std::vector<Quad> totals;
  };

  Quads<T> sum_of_parts(Index rows, FunctionRef<void(Terms, Part&)> add) const {
    parallel_for(std::ssize(parts_), [&](Index task) {
      const auto k = static_cast<std::size_t>(task);
      const auto end = [&](std::size_t part) { return terms.data() + terms.size() * part / parts_.size(); };
      parts_[k].sum.setZero(4, rows);
      add({end(k), end(k + 1)}, parts_[k]);
    });
    return (parts_[0].sum + parts_[1].sum) + (parts_[2].sum + parts_[3].sum);
  }

  /// For the first `Count` of some terms.
  template <std::size_t Count>
  static void add_product(Terms some, const Quads<T>& u, Part& part) {
    Index cells = 0;
    for (std::size_t k = 0; k < Count; ++k) cells += some[k].cells;
    if (std::ssize(part.totals) < cells) part.totals.resize(static_cast<std::size_t>(cells));
    std::fill_n(part.totals.data(), cells, Quad::Zero());
    std::array<const Code*, Count> rows{};
    std::array<Quad*, Count> totals{};
    std::array<Quad, Count> weights;
    for (std::size_t k = 0; k < Count; ++k) {
      rows[k] = some[k].rows.data();
      totals[k] = k == 0 ? part.totals.data() : totals[k - 1] + some[k - 1].cells;
      weights[k].setConstant(some[k].weight);
    }
    const T* const in = u.data();
    for (Index i = 0, n = u.cols(); i < n; ++i) {
      const Quad value = Quad::MapAligned(in + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) totals[k][rows[k][i]] += value;
    }
    T* const out = part.sum.data();
    for (Index i = 0, n = part.sum.cols(); i < n; ++i) {
      Quad sum = Quad::MapAligned(out + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) sum += weights[k] * totals[k][rows[k][i]];
      Quad::MapAligned(out + 4 * i) = sum;
    }
  }

  mutable std::array<Part, 4> parts_;
};

}  // namespace qmcf::detail
