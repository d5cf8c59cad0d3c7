#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/detail/fft/band.hpp>
// After our own headers, which prepare for Eigen's.
#include <unsupported/Eigen/FFT>

namespace qmcf::detail {

/// Eigen's FFT has butterflies for 2, 3 and 5, and its real form needs a multiple of 4.
QMCF_INLINE Index fft_size(Index least) {
  if (least <= 1) return 1;
  for (Index size = round_up(least, 4);; size += 4) {
    Index rest = size;
    for (const Index factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return size;
  }
}

/// Calls use(fft, line, work, more_work) for some lines of one size. An FFT holds its plans, so each task has its own.
template <Real T, class Use>
void for_each_line(Index lines, Index size, const Use& use) {
  parallel_blocks(lines, std::max<Index>(32, 8192 / size), [&](Index first, Index count) {
    using Fft = Eigen::FFT<T>;
    Fft fft(typename Fft::impl_type(), static_cast<typename Fft::Flag>(Fft::Unscaled | Fft::HalfSpectrum));
    Vector<std::complex<T>> work(size);
    Vector<std::complex<T>> more_work(size);
    for (Index line = first; line < first + count; ++line) use(fft, line, work, more_work);
  });
}

/// Transforms the middle axis of an array [outer][axis][inner], between all its cells and its modes up to a reach.
template <Real T>
Vector<std::complex<T>> along_axis(Vector<std::complex<T>> from, Index inner, Index size, Index reach, bool forward) {
  if (size == 1) return from;
  const Index before = forward ? size : 2 * reach + 1;
  const Index after = forward ? 2 * reach + 1 : size;
  Vector<std::complex<T>> to(from.size() / before * after);
  for_each_line<T>(from.size() / before, size, [&](auto& fft, Index line, auto& cells, auto& modes) {
    const std::complex<T>* const source = &from(line % inner + line / inner * before * inner);
    std::complex<T>* const target = &to(line % inner + line / inner * after * inner);
    if (forward) {
      for (Index l = 0; l < size; ++l) cells(l) = source[l * inner];
      fft.fwd(modes.data(), cells.data(), size);
      for (Index m = -reach; m <= reach; ++m) target[(m + reach) * inner] = modes(m < 0 ? m + size : m);
    } else {
      modes.setZero();
      for (Index m = -reach; m <= reach; ++m) modes(m < 0 ? m + size : m) = source[(m + reach) * inner];
      fft.inv(cells.data(), modes.data(), size);
      for (Index l = 0; l < size; ++l) target[l * inner] = cells(l);
    }
  });
  return to;
}

template <Real T>
Band<T> forward_fft(const Vector<T>& grid, const Triple& shape, const Triple& reach) {
  const Index kept = reach[0] + 1;
  Vector<std::complex<T>> values(kept * shape[1] * shape[2]);
  for_each_line<T>(shape[1] * shape[2], shape[0], [&](auto& fft, Index line, auto& modes, auto& /*unused*/) {
    modes(0) = grid(line * shape[0]);
    if (shape[0] > 1) fft.fwd(modes.data(), &grid(line * shape[0]), shape[0]);
    values.segment(line * kept, kept) = modes.head(kept);
  });
  Band<T> band(reach);
  values = along_axis(std::move(values), kept, shape[1], reach[1], true);
  band.values = along_axis(std::move(values), kept * (2 * reach[1] + 1), shape[2], reach[2], true);
  return band;
}

template <Real T>
Vector<T> inverse_fft(const Band<T>& band, const Triple& shape) {
  const Index kept = band.reach[0] + 1;
  Vector<std::complex<T>> values =
      along_axis(band.values, kept * (2 * band.reach[1] + 1), shape[2], band.reach[2], false);
  values = along_axis(std::move(values), kept, shape[1], band.reach[1], false);
  Vector<T> grid(shape[0] * shape[1] * shape[2]);
  for_each_line<T>(shape[1] * shape[2], shape[0], [&](auto& fft, Index line, auto& modes, auto& /*unused*/) {
    modes.head(shape[0] / 2 + 1).setZero();
    modes.head(kept) = values.segment(line * kept, kept);
    grid(line * shape[0]) = modes(0).real();
    if (shape[0] > 1) fft.inv(&grid(line * shape[0]), modes.data(), shape[0]);
  });
  return grid;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Band<> forward_fft(const Eigen::VectorXd&, const Triple&, const Triple&);
template Eigen::VectorXd inverse_fft(const Band<>&, const Triple&);
#endif

}  // namespace qmcf::detail
