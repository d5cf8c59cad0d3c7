#pragma once

#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>

namespace qmcf::detail {

/// Four right-hand sides side by side, with a column for each row or cell. They cost little more than one.
template <Real T>
using Quads = Eigen::Array<T, 4, Eigen::Dynamic>;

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

template <Real T>
struct StoppingRule {
  T tolerance;
  Index iterations;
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
    Quads<T> product = Quads<T>::Zero(4, rows);
    std::size_t first = 0;
    for (; first + interleaved <= terms.size(); first += interleaved) add_product<interleaved>(first, u, product);
    for (; first < terms.size(); ++first) add_product<1>(first, u, product);
    return product;
  }

  /// Four draws, at the first rows, of a function with this covariance.
  [[nodiscard]] Quads<T> draw(Index rows) const {
    Quads<T> sum = Quads<T>::Zero(4, rows);
    for (const BinningTerm& term : terms) {
      const Quads<T> values = std::sqrt(term.weight) * signs(term.cells, RandomStream(term.seed));
      const Code* const cell = term.rows.data();
      for (Index i = 0; i < rows; ++i) sum.col(i) += values.col(cell[i]);
    }
    return sum;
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
    constexpr T tiny = 1e-30F;
    const auto apply = [&](const Quads<T>& v) -> Quads<T> { return v + roots * times(roots * v, v.cols()); };
    Quads<T> x = u / roots;
    Quads<T> residual = b - apply(x);
    Quads<T> direction = Quads<T>::Zero(4, b.cols());
    Quads<T> image = direction;
    Quad last = Quad::Ones();
    for (Index iteration = 0; iteration < rule.iterations; ++iteration) {
      if ((dot(residual, residual) <= rule.tolerance * rule.tolerance * dot(x, x)).all()) break;
      progress.tick();
      const Quads<T> applied = apply(residual);
      const Quad energy = dot(residual, applied);
      const Quad kept = energy / (last + tiny);
      for (Index i = 0; i < b.cols(); ++i) {
        direction.col(i) = residual.col(i) + kept * direction.col(i);
        image.col(i) = applied.col(i) + kept * image.col(i);
      }
      const Quad step = dot(residual, image) / (dot(image, image) + tiny);
      for (Index i = 0; i < b.cols(); ++i) {
        x.col(i) += step * direction.col(i);
        residual.col(i) -= step * image.col(i);
      }
      last = energy;
    }
    u = roots * x;
  }

  static Quad dot(const Quads<T>& a, const Quads<T>& b) {
    Quad sum = Quad::Zero();
    for (Index i = 0; i < a.cols(); ++i) sum += a.col(i) * b.col(i);
    return sum;
  }

 private:
  template <std::size_t Count>
  void add_product(std::size_t first, const Quads<T>& u, Quads<T>& product) const {
    Index cells = 0;
    for (std::size_t k = 0; k < Count; ++k) cells += terms[first + k].cells;
    if (std::ssize(totals_) < cells) totals_.resize(static_cast<std::size_t>(cells));
    std::fill_n(totals_.data(), cells, Quad::Zero());
    std::array<const Code*, Count> rows{};
    std::array<Quad*, Count> totals{};
    std::array<Quad, Count> weights;
    for (std::size_t k = 0; k < Count; ++k) {
      rows[k] = terms[first + k].rows.data();
      totals[k] = k == 0 ? totals_.data() : totals[k - 1] + terms[first + k - 1].cells;
      weights[k].setConstant(terms[first + k].weight);
    }
    const T* const in = u.data();
    for (Index i = 0, n = u.cols(); i < n; ++i) {
      const Quad value = Quad::MapAligned(in + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) totals[k][rows[k][i]] += value;
    }
    T* const out = product.data();
    for (Index i = 0, n = product.cols(); i < n; ++i) {
      Quad sum = Quad::MapAligned(out + 4 * i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) sum += weights[k] * totals[k][rows[k][i]];
      Quad::MapAligned(out + 4 * i) = sum;
    }
  }

  mutable std::vector<Quad> totals_;
};

}  // namespace qmcf::detail
