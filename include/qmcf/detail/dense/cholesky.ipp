#pragma once

#include <cmath>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/simd/tile.hpp>

namespace qmcf::detail {

/// With AVX-512 a tile reads its panel once, and that need only stay in the level-2 cache for the next slice. With
/// narrower vectors it takes four passes, so the panel must stay in level 1.
inline Index tile_depth() { return simd::active_instruction_set() == simd::InstructionSet::avx512 ? 480 : 96; }

template <Real T>
std::optional<Cholesky<T>> Cholesky<T>::of(Triangle<T> matrix, T shift, T least_pivot) {
  for (Index i = 0; i < matrix.size(); ++i) matrix(i, i) += shift;
  return resume(std::move(matrix), 0, least_pivot, [](Index /*done*/) {});
}

template <Real T>
std::optional<Cholesky<T>> Cholesky<T>::resume(Triangle<T> matrix, Index finished, T least_pivot,
                                               FunctionRef<void(Index)> report) {
  Cholesky result(std::move(matrix));
  Triangle<T>& lower = result.lower_;
  const Index group = result.group();
  const auto with_panels = [&](Index first, Index end, const auto& use) {
    std::array<T*, max_group> panels{};
    first = std::max(first, finished);
    for (Index p = first; p < end; ++p) panels[static_cast<std::size_t>(p - first)] = lower[p].data();
    if (first < end) use(std::span<T* const>(panels.data(), static_cast<std::size_t>(end - first)));
  };
  const auto end_of = [&](Index first) { return std::min(first + group, lower.count()); };
  const auto finish_group = [&](Index first) {
    with_panels(first, end_of(first),
                [&](auto panels) { result.subtract_earlier(panels, first, end_of(first), 0, true); });
    for (Index p = std::max(first, finished); p < end_of(first); ++p) {
      for (Index q = first; q < p; ++q) result.solve_block(lower[p].data(), q, first * width);
      if (!result.finish_diagonal(p, first * width, least_pivot)) return false;
    }
    return true;
  };
  bool definite = finish_group(0);
  for (Index q = 0; definite && q + group < lower.count(); q += group) {
    parallel_for(ceil_div(lower.count() - q, group) - 1, [&](Index task) {
      const Index first = q + (task + 1) * group;
      with_panels(first, end_of(first), [&](auto panels) { result.solve_blocks(panels, q, q + group, 0); });
      // The next step's diagonal blocks are done here, so that no thread has to wait for them.
      if (task == 0) definite = finish_group(first);
    });
    report(q + group);
  }
  return definite ? std::optional(std::move(result)) : std::nullopt;
}

template <Real T>
T Cholesky<T>::log_determinant() const {
  T sum = 0;
  for (Index i = 0; i < size(); ++i) sum += 2 * std::log(lower_(i, i));
  return sum;
}

template <Real T>
Matrix<T> Cholesky<T>::solve(Matrix<T> x) const {
  parallel_for(x.cols(), [&](Index j) {
    Vector<T> padded = Vector<T>::Zero(lower_.count() * width);
    std::copy_n(&x(0, j), size(), padded.data());
    substitute_forward(padded.data());
    substitute_back(padded);
    std::copy_n(padded.data(), size(), &x(0, j));
  });
  return x;
}

template <Real T>
Vector<T> Cholesky<T>::solve_root(const Vector<T>& x) const {
  Vector<T> padded = Vector<T>::Zero(lower_.count() * width);
  std::copy_n(x.data(), size(), padded.data());
  substitute_back(padded);
  padded.conservativeResize(size());
  return padded;
}

template <Real T>
Matrix<T> Cholesky<T>::whiten(const Matrix<T>& z, Index spared_blocks) const {
  return whiten_panels(z.rows(), [&](Index first, Index count, simd::PanelMap<T> panel) {
    panel.topLeftCorner(count, size()) = z.middleRows(first, count);
    return spared_blocks;
  });
}

template <Real T>
void Cholesky<T>::whiten_in_place(T* panel, Index zero_blocks) const {
  for (Index q = zero_blocks; q < lower_.count(); ++q) solve_block(panel, q, zero_blocks * width);
}

template <Real T>
void Cholesky<T>::whiten_in_place(Panels<T>& panels, Index zero_blocks) const {
  std::array<T*, max_group> starts{};
  for (Index p = 0; p < panels.count(); ++p) starts.at(static_cast<std::size_t>(p)) = panels.at(p * width);
  for (Index q = zero_blocks; q < lower_.count(); q += max_group) {
    solve_blocks({starts.data(), static_cast<std::size_t>(panels.count())}, q, std::min(q + max_group, lower_.count()),
                 zero_blocks * width);
  }
}

template <Real T>
void Cholesky<T>::visit_inverse_root(FunctionRef<void(Index, const T*)> use) const {
  parallel_blocks(lower_.count(), ceil_div(group(), 2), [&](Index first, Index count) {
    Panels<T> work(count * width, lower_.count() * width);
    for (Index p = 0; p < count; ++p) {
      std::fill_n(work.at(p * width, first * width), (work.depth() - first * width) * width, T{0});
      for (Index i = p * width; i < p * width + lower_.rows_in(first + p); ++i) *work.at(i, first * width + i) = 1;
    }
    whiten_in_place(work, first);
    for (Index p = 0; p < count; ++p) use(first + p, work.at(p * width, (first + p) * width));
  });
}

template <Real T>
Triangle<T> Cholesky<T>::inverse() const {
  const Index chunk = tile_depth();
  std::vector<Buffer<T>> root(static_cast<std::size_t>(lower_.count()));
  const auto root_at = [&](Index row, Index k) {
    return root[static_cast<std::size_t>(row / width)].data() + (k - row / width * width) * width + row % width;
  };
  visit_inverse_root([&](Index p, const T* panel) {
    Buffer<T>& own = root[static_cast<std::size_t>(p)];
    own.resize(static_cast<std::size_t>((size() - p * width) * width));
    std::copy_n(panel, own.size(), own.data());
  });
  Triangle<T> result(size());
  parallel_blocks(lower_.count(), ceil_div(group(), 2), [&](Index first, Index count) {
    for (Index left = 0; left < first + count; left += max_group) {
      for (Index k = first * width; k < size(); k += chunk) {
        for (Index p = first; p < first + count; ++p) {
          const Index from = std::max(k, p * width);  // Before its diagonal block, a panel of the root is zero.
          const Index depth = std::min(k + chunk, size()) - from;
          for (Index j = left * width; depth > 0 && j < std::min(left + max_group, p + 1) * width; j += simd::slice)
            simd::run(simd::Tile<T>{depth, root_at(p * width, from), root_at(j, from), &result(p * width, j),
                                    simd::Update::add});
        }
      }
    }
  });
  return result;
}

template <Real T>
Vector<T> Cholesky<T>::inverse_diagonal() const {
  Vector<T> diagonal = Vector<T>::Zero(size());
  visit_inverse_root([&](Index p, const T* panel) {
    for (Index k = 0; k < size() - p * width; ++k) {
      for (Index i = 0; i < lower_.rows_in(p); ++i)
        diagonal(p * width + i) += panel[k * width + i] * panel[k * width + i];
    }
  });
  return diagonal;
}

template <Real T>
Matrix<T> Cholesky<T>::inverse_root() const {
  return whiten_panels(size(), [&](Index first, Index count, simd::PanelMap<T> panel) {
    panel.block(0, first, count, count).setIdentity();
    return first / width;
  });
}

template <Real T>
Matrix<T> Cholesky<T>::whiten_panels(Index rows, FunctionRef<Index(Index, Index, simd::PanelMap<T>)> fill) const {
  Matrix<T> result(rows, size());
  parallel_blocks(rows, width, [&](Index first, Index count) {
    Panels<T> work(width, lower_.count() * width);
    work[0].setZero();
    whiten_in_place(work.at(0), fill(first, count, work[0]));
    result.middleRows(first, count) = work[0].topLeftCorner(count, size());
  });
  return result;
}

template <Real T>
void Cholesky<T>::subtract_earlier(std::span<T* const> panels, Index first, Index end, Index from,
                                   bool diagonal) const {
  const Index chunk = tile_depth();
  const Index count = std::ssize(panels);
  const auto panel = [&](Index p) { return panels[static_cast<std::size_t>(p)]; };
  for (Index k = from; k < first * width; k += chunk) {
    const Index depth = std::min(chunk, first * width - k);
    const Index fetched = depth / simd::steps_per_fetch * simd::line<T>;  // By one tile.
    const Index fetches = depth * width / std::max<Index>(fetched, 1);    // For one panel's chunk.
    for (Index p = 0; p < count; ++p) {
      const Index last = (diagonal ? end - (count - 1 - p) : end) * width;
      for (Index j = first * width, n = 0; j < last; j += simd::slice, ++n) {
        // Meanwhile it fetches the next panel's chunk, and then one of the next chunks of L.
        const T* const next = n < fetches ? (p + 1 < count ? panel(p + 1) + k * width : panel(0) + (k + depth) * width)
                                          : &lower_((first + p % (end - first)) * width, k + depth);
        const bool inside = k + 2 * depth <= first * width;
        simd::run(simd::Tile<T>{.depth = depth,
                                .a = panel(p) + k * width,
                                .b = &lower_(j, k),
                                .c = panel(p) + j * width,
                                .update = simd::Update::subtract,
                                .upcoming = inside && count > 1 ? next + n % fetches * fetched : nullptr});
      }
    }
  }
}

template <Real T>
void Cholesky<T>::solve_blocks(std::span<T* const> panels, Index first, Index end, Index from) const {
  subtract_earlier(panels, first, end, from);
  for (T* const panel : panels) {
    for (Index q = first; q < end; ++q) solve_block(panel, q, first * width);
  }
}

template <Real T>
void Cholesky<T>::solve_block(T* panel, Index q, Index from) const {
  subtract_earlier({&panel, 1}, q, q + 1, from);
  for (Index j = q * width; j < q * width + lower_.rows_in(q); ++j) {
    if (j % simd::slice == 0 && j > q * width) {
      simd::run(simd::Tile<T>{j - q * width, panel + q * width * width, &lower_(j, q * width), panel + j * width,
                              simd::Update::subtract});
    }
    simd::Column<T> column(panel + j * width);
    for (Index k = j - j % simd::slice; k < j; ++k) column.subtract(panel + k * width, lower_(j, k));
    column.store(panel + j * width, 1 / lower_(j, j));
  }
}

template <Real T>
bool Cholesky<T>::finish_diagonal(Index q, Index from, T least_pivot) {
  T* const panel = lower_[q].data();
  subtract_earlier({&panel, 1}, q, q + 1, from);
  T* const block = &lower_(q * width, q * width);
  for (Index j = 0; j < lower_.rows_in(q); ++j) {
    simd::Column<T> column(block + j * width);
    for (Index k = 0; k < j; ++k) column.subtract(block + k * width, block[k * width + j]);
    const T pivot = column.values[j];
    if (!is_finite(pivot) || pivot <= least_pivot) return false;
    for (Index i = 0; i < width; ++i) block[j * width + i] = i < j ? 0 : column.values[i] / std::sqrt(pivot);
  }
  return true;
}

template <Real T>
void Cholesky<T>::substitute_forward(T* x) const {
  for (Index p = 0; p < lower_.count(); ++p) {
    simd::Column<T> rest(x + p * width);
    for (Index k = 0; k < p * width + lower_.rows_in(p); ++k) {
      if (k >= p * width) x[k] = rest.values[k - p * width] / lower_(k, k);
      rest.subtract(&lower_(p * width, k), x[k]);
    }
  }
}

template <Real T>
void Cholesky<T>::substitute_back(Vector<T>& x) const {
  for (Index p = lower_.count() - 1; p >= 0; --p) {
    simd::Column<T> known;
    for (Index k = p * width + lower_.rows_in(p) - 1; k >= 0; --k) {
      x(k) -= simd::column_dot(known.values, &lower_(p * width, k));
      if (k >= p * width) known.values[k - p * width] = x(k) /= lower_(k, k);
    }
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template class Cholesky<float>;
template class Cholesky<double>;
#endif

}  // namespace qmcf::detail
