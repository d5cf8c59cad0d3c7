#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <qmcf/ensemble/detail/random_binning/block_solver.hpp>

namespace qmcf::detail {

/// One term w B B' of a kernel, where B is the 0/1 matrix of the rows' cells.
///
/// Where the cells are few, neighbouring rows often share one, and each addition to it would wait for the last. So the
/// rows take turns among several copies of the cells.
struct BinningTerm {
  Grid grid;
  float weight;
  std::uint64_t seed;         ///< Of its draws from the prior.
  std::vector<Code> numbers;  ///< For each key: from 1 up for cells that hold a row, and 0 for the others.
  std::vector<Code> rows;     ///< The place of each row's cell among the copies.
  Index cells;                ///< The count of the numbers, with 0.
  Index places;               ///< That of the cells of all the copies.

  BinningTerm(Grid of, float w, std::uint64_t key, const Ranks& ranks)
      : grid(std::move(of)), weight(w), seed(key), numbers(static_cast<std::size_t>(grid.keys())) {
    constexpr Index cached_places = 2048;
    grid.locate(ranks, rows);
    for (const Code cell : rows) numbers[cell] = 1;
    cells = number_cells(numbers) + 1;
    const Index copies = power_of_two_within(std::min(ranks.rows() / 8, cached_places) / cells, 8);
    places = copies * cells;
    for (Index i = 0; Code & cell : rows) cell = static_cast<Code>(numbers[cell] + (i++ & (copies - 1)) * cells);
  }

  /// B' u, for the first rows.
  template <Real T>
  [[nodiscard]] Quads<T> totals(const Quads<T>& u) const {
    Quads<T> sums = Quads<T>::Zero(4, places);
    const Code* const cell = rows.data();
    for (Index i = 0; i < u.cols(); ++i) sums.col(cell[i]) += u.col(i);
    add_copies(sums.data());
    return sums.leftCols(cells);
  }

  /// Adds the other copies of some quads to the first.
  template <Real T>
  void add_copies(T* quads) const {
    for (Index first = cells; first < places; first += cells)
      Quads<T>::Map(quads, 4, cells) += Quads<T>::Map(quads + 4 * first, 4, cells);
  }

  /// Sets every copy to the first times a factor.
  template <Real T>
  void spread(T* quads, T factor) const {
    for (Index first = places - cells; first >= 0; first -= cells)
      Quads<T>::Map(quads + 4 * first, 4, cells) = factor * Quads<T>::Map(quads, 4, cells);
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
    return sum_of_terms(rows,
                        [&]<std::size_t Count>(std::span<const BinningTerm, Count> some, const Tables<Count>& totals) {
                          scatter(some, u, totals);
                          for (std::size_t k = 0; k < Count; ++k) {
                            some[k].add_copies(totals[k]->data());
                            some[k].spread(totals[k]->data(), T{some[k].weight});
                          }
                        });
  }

  /// Four draws, at the first rows, of a function with this covariance.
  [[nodiscard]] Quads<T> draw(Index rows) const {
    return sum_of_terms(rows, [&](auto some, const auto& values) {
      for (std::size_t k = 0; const BinningTerm& term : some) {
        Quads<T>::Map(values[k]->data(), 4, term.cells) = signs(term.cells, RandomStream(term.seed));
        term.spread(values[k++]->data(), std::sqrt(T{term.weight}));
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
  /// For each of some terms, a quad for each of its places.
  template <std::size_t Count>
  using Tables = std::array<Quad*, Count>;

  /// The memory of one task. Their number is fixed, so that the rounding does not depend on the threads.
  struct Part {
    Quads<T> sum;
    std::vector<Quad> tables;
  };

  /// The sum over the terms of their tables at the first rows. fill(terms, tables) writes a few, which are zero.
  template <class Fill>
  Quads<T> sum_of_terms(Index rows, const Fill& fill) const {
    parallel_for(std::ssize(parts_), [&](Index task) {
      const auto k = static_cast<std::size_t>(task);
      const auto end = [&](std::size_t part) { return terms.data() + terms.size() * part / parts_.size(); };
      parts_[k].sum.setZero(4, rows);
      std::span<const BinningTerm> some(end(k), end(k + 1));
      for (; some.size() >= interleaved; some = some.subspan(interleaved))
        add_terms(some.first<interleaved>(), fill, parts_[k]);
      for (; !some.empty(); some = some.subspan(1)) add_terms(some.first<1>(), fill, parts_[k]);
    });
    return (parts_[0].sum + parts_[1].sum) + (parts_[2].sum + parts_[3].sum);
  }

  template <std::size_t Count, class Fill>
  static void add_terms(std::span<const BinningTerm, Count> some, const Fill& fill, Part& part) {
    Index places = 0;
    for (const BinningTerm& term : some) places += term.places;
    if (std::ssize(part.tables) < places) part.tables.resize(static_cast<std::size_t>(places));
    std::fill_n(part.tables.data(), places, Quad::Zero());
    Tables<Count> tables{part.tables.data()};
    for (std::size_t k = 1; k < Count; ++k) tables[k] = tables[k - 1] + some[k - 1].places;
    fill(some, tables);
    gather(some, tables, part.sum);
  }

  template <std::size_t Count>
  static std::array<const Code*, Count> rows_of(std::span<const BinningTerm, Count> some) {
    std::array<const Code*, Count> rows{};
    for (std::size_t k = 0; k < Count; ++k) rows[k] = some[k].rows.data();
    return rows;
  }

  template <std::size_t Count>
  static void scatter(std::span<const BinningTerm, Count> some, const Quads<T>& u, const Tables<Count> tables) {
    const std::array<const Code*, Count> rows = rows_of(some);
    const T* const in = u.data();
    for (Index i = 0, n = u.cols(); i < n; ++i) {
      const Quad value = Quad::MapAligned(in + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) tables[k][rows[k][i]] += value;
    }
  }

  template <std::size_t Count>
  static void gather(std::span<const BinningTerm, Count> some, const Tables<Count> tables, Quads<T>& sums) {
    const std::array<const Code*, Count> rows = rows_of(some);
    T* const out = sums.data();
    for (Index i = 0, n = sums.cols(); i < n; ++i) {
      Quad sum = Quad::MapAligned(out + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) sum += tables[k][rows[k][i]];
      Quad::MapAligned(out + 4 * i) = sum;
    }
  }

  mutable std::array<Part, 4> parts_;
};

}  // namespace qmcf::detail
