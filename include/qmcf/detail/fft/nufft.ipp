#pragma once

#include <numbers>
#include <numeric>
#include <qmcf/detail/fft/nufft.hpp>
#include <qmcf/detail/simd/spread.hpp>

namespace qmcf::detail {

/// At a distance in cells.
inline double bump_at(double distance) {
  const double square = std::pow(2 * distance / simd::bump_width, 2);
  return square < 1 ? std::exp(-2.3 * simd::bump_width * square / (1 + std::sqrt(1 - square))) : 0;
}

/// A point's first cell is this far before its own.
inline constexpr Index bump_lead = simd::bump_width / 2 - 1;

/// Interpolates each cell's piece at Chebyshev's nodes, by Bjorck and Pereyra's algorithm.
template <Real T>
Matrix<T> bump_polynomials() {
  constexpr Index terms = simd::bump_terms;
  Vector<T> nodes(terms);
  Matrix<T> table(simd::bump_width, terms);
  for (Index k = 0; k < terms; ++k) {
    nodes(k) = std::cos(std::numbers::pi * (static_cast<T>(k) + 0.5) / terms);
    for (Index i = 0; i < table.rows(); ++i) table(i, k) = bump_at(static_cast<T>(i - bump_lead) - (nodes(k) + 1) / 2);
  }
  for (Index step = 1; step < terms; ++step) {
    for (Index k = terms - 1; k >= step; --k)
      table.col(k) = (table.col(k) - table.col(k - 1)) / (nodes(k) - nodes(k - step));
  }
  for (Index step = terms - 2; step >= 0; --step) {
    for (Index k = step; k + 1 < terms; ++k) table.col(k) -= nodes(step) * table.col(k + 1);
  }
  return table.rowwise().reverse();
}

template <Real T>
T Nufft<T>::cells_for(const Triple& reach) {
  T cells = 1;
  for (const Index own : reach) cells *= own > 0 ? static_cast<T>(4 * own + simd::bump_width) : 1;
  return cells;
}

template <Real T>
Nufft<T>::Nufft(std::string_view where, Vector<T> lower, const Vector<T>& upper, const Vector<T>& periods,
                const Triple& reach, Index fields)
    : lower_(std::move(lower)), scales_(lower_.size()), reach_(reach), bump_(bump_polynomials<T>()) {
  for (Index j = 0; j < 3; ++j) {
    const auto axis = static_cast<std::size_t>(j);
    corrections_[axis] = Vector<T>::Ones(reach[axis] + 1);
    if (j >= lower_.size()) continue;
    shape_[axis] = fft_size(4 * reach[axis] + 2);
    scales_(j) = static_cast<T>(shape_[axis]) / periods(j);
    window_[axis] = static_cast<Index>((upper(j) - lower_(j)) * scales_(j)) + simd::bump_width + 1;
    // The bump's transform, by the trapezoidal rule at half cells.
    corrections_[axis] /= 2;
    for (Index k = 1; k < simd::bump_width; ++k) {
      const T distance = static_cast<T>(k) / 2;
      const T height = bump_at(distance);
      for (Index m = 0; m <= reach[axis]; ++m)
        corrections_[axis](m) +=
            height * std::cos(2 * std::numbers::pi * static_cast<T>(m) * distance / static_cast<T>(shape_[axis]));
    }
    corrections_[axis] = corrections_[axis].cwiseInverse();
  }
  // An odd number of cache lines, so that a bump's lines do not share their sets of the cache.
  window_[0] = (ceil_div(window_[0], simd::line<T>) | 1) * simd::line<T>;
  check_entries(where, "the grid of its FFT", shape_[0] * shape_[1], shape_[2]);
  check_entries(where, "the grids of its FFT", window_[0] * window_[1] * window_[2], fields);
}

template <Real T>
typename Nufft<T>::Sorted Nufft<T>::sorted(const DenseView<T>& x, Index first, Index count) const {
  constexpr std::array<unsigned, 3> tile_bits{6, 4, 3};
  const Index axes = lower_.size();
  Matrix<T> places(axes, count);
  Eigen::VectorXi tiles = Eigen::VectorXi::Zero(count);
  int tile_count = 1;
  for (Index j = 0; j < axes; ++j) {
    const unsigned bits = tile_bits[static_cast<std::size_t>(j)];
    for (Index i = 0; i < count; ++i) {
      places(j, i) = (x(first + i, j) - lower_(j)) * scales_(j);
      tiles(i) += tile_count * (static_cast<int>(places(j, i)) >> bits);
    }
    tile_count *= (static_cast<int>(window_[static_cast<std::size_t>(j)]) >> bits) + 1;
  }
  Eigen::VectorXi starts = Eigen::VectorXi::Zero(tile_count + 1);
  for (Index i = 0; i < count; ++i) ++starts(tiles(i) + 1);
  std::partial_sum(starts.data(), starts.data() + starts.size(), starts.data());
  Sorted result{std::vector<int>(static_cast<std::size_t>(count)), Matrix<T>(axes, count)};
  for (Index i = 0; i < count; ++i) {
    const int to = starts(tiles(i))++;
    result.rows[static_cast<std::size_t>(to)] = static_cast<int>(i);
    for (Index j = 0; j < axes; ++j) result.places(j, to) = places(j, i);
  }
  return result;
}

template <Real T>
template <bool Gather, class Grids>
void Nufft<T>::run(const Matrix<T>& places, Matrix<T>& values, Grids& grids) const {
  const auto with = [&]<int Axes>() {
    simd::run(simd::Spread<Axes, Gather>{places.cols(),
                                         places.data(),
                                         values.data(),
                                         values.rows(),
                                         grids.data(),
                                         {window_[0], window_[0] * window_[1], grids.rows()},
                                         bump_.data()});
  };
  if (lower_.size() == 1) with.template operator()<1>();
  if (lower_.size() == 2) with.template operator()<2>();
  if (lower_.size() == 3) with.template operator()<3>();
}

template <Real T>
void Nufft<T>::for_each_cell(const auto& use) const {
  const auto wrapped = [&](Index cell, std::size_t axis) {
    return (cell + (shape_[axis] - 1) * bump_lead) % shape_[axis];
  };
  for (Index line = 0; line < window_[1] * window_[2]; ++line) {
    const Index start = shape_[0] * (wrapped(line % window_[1], 1) + shape_[1] * wrapped(line / window_[1], 2));
    for (Index i = 0, to = wrapped(0, 0); i < window_[0]; ++i, to = to + 1 == shape_[0] ? 0 : to + 1)
      use(line * window_[0] + i, start + to);
  }
}

/// The rows that are sorted together.
inline Index spread_chunk(Index fields) { return std::max<Index>(1024, (Index{1} << 17) / std::max<Index>(fields, 2)); }

template <Real T>
void Nufft<T>::spread(const DenseView<T>& x, Values values, Sums& sums) const {
  constexpr Index spare_cells = Index{1} << 25;  // What the grids of further threads may take.
  const Index cells = window_[0] * window_[1] * window_[2];
  const Index parts = std::min({thread_count(), 1 + spare_cells / (cells * sums.fields), 1 + x.rows() / 4096});
  if (std::ssize(sums.parts) < parts) sums.parts.resize(static_cast<std::size_t>(parts));
  parallel_for(parts, [&](Index part) {
    Matrix<T>& grids = sums.parts[static_cast<std::size_t>(part)];
    if (grids.size() == 0) grids.setZero(cells, sums.fields);
    const Index end = x.rows() * (part + 1) / parts;
    for (Index first = x.rows() * part / parts; first < end; first += spread_chunk(sums.fields)) {
      Matrix<T> given(sums.fields, std::min(spread_chunk(sums.fields), end - first));
      values(first, given);
      const Sorted order = sorted(x, first, given.cols());
      Matrix<T> own(given.rows(), given.cols());
      for (Index i = 0; const int row : order.rows) {
        for (Index f = 0; f < own.rows(); ++f) own(f, i) = given(f, row);
        ++i;
      }
      run<false>(order.places, own, grids);
    }
  });
}

template <Real T>
Band<T> Nufft<T>::modes_of(const Sums& sums, Index field) const {
  Vector<T> grid = Vector<T>::Zero(shape_[0] * shape_[1] * shape_[2]);
  for (const Matrix<T>& part : sums.parts)
    for_each_cell([&](Index own, Index periodic) { grid(periodic) += part(own, field); });
  Band<T> band = forward_fft(grid, shape_, reach_);
  band.scale(corrections_);
  return band;
}

template <Real T>
Matrix<T> Nufft<T>::evaluate(const DenseView<T>& x, Index fields, FunctionRef<Band<T>(Index)> band) const {
  Matrix<T> grids(window_[0] * window_[1] * window_[2], fields);
  for (Index field = 0; field < fields; ++field) {
    Band<T> own = band(field);
    own.scale(corrections_);
    const Vector<T> grid = inverse_fft(own, shape_);
    for_each_cell([&](Index cell, Index periodic) { grids(cell, field) = grid(periodic); });
  }
  Matrix<T> result(x.rows(), fields);
  parallel_blocks(x.rows(), spread_chunk(fields) / 4, [&](Index first, Index count) {
    const Sorted order = sorted(x, first, count);
    Matrix<T> values(fields, count);
    run<true>(order.places, values, std::as_const(grids));
    for (Index i = 0; const int row : order.rows) result.row(first + row) = values.col(i++);
  });
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template class Nufft<double>;
#endif

}  // namespace qmcf::detail
