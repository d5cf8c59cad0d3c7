#pragma once

#include <array>
#include <complex>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// An integer for each of three axes. An axis that is not used has the mode 0 and the size 1.
using Triple = std::array<Index, 3>;

/// The Fourier coefficients of a real function, for the modes with |m[j]| <= reach[j]. Those with m[0] < 0 are the
/// conjugates of others, and are not stored.
template <Real T = double>
struct Band {
  Triple reach;
  Vector<std::complex<T>> values;

  /// All zero.
  explicit Band(const Triple& own)
      : reach(own), values(Vector<std::complex<T>>::Zero((own[0] + 1) * (2 * own[1] + 1) * (2 * own[2] + 1))) {}

  [[nodiscard]] Index place(const Triple& m) const {
    return m[0] + (reach[0] + 1) * (m[1] + reach[1] + (2 * reach[1] + 1) * (m[2] + reach[2]));
  }

  std::complex<T> operator()(const Triple& m) const {
    return m[0] >= 0 ? values(place(m)) : std::conj(values(place({-m[0], -m[1], -m[2]})));
  }

  /// Adds a value at m, which has m[0] >= 0, and its conjugate at -m.
  void add_pair(const Triple& m, std::complex<T> value) {
    values(place(m)) += value;
    if (m[0] == 0) values(place({0, -m[1], -m[2]})) += std::conj(value);
  }

  /// Multiplies each by the product over the axes of factors[j](|m[j]|).
  void scale(const std::array<Vector<T>, 3>& factors) {
    for (Index c = -reach[2]; c <= reach[2]; ++c) {
      for (Index b = -reach[1]; b <= reach[1]; ++b)
        values.segment(place({0, b, c}), reach[0] + 1).array() *=
            factors[0].head(reach[0] + 1).array() * (factors[1](std::abs(b)) * factors[2](std::abs(c)));
    }
  }

  /// The same coefficients up to a shorter reach.
  [[nodiscard]] Band within(const Triple& shorter) const {
    Band part(shorter);
    for (Index c = -shorter[2]; c <= shorter[2]; ++c) {
      for (Index b = -shorter[1]; b <= shorter[1]; ++b)
        part.values.segment(part.place({0, b, c}), shorter[0] + 1) = values.segment(place({0, b, c}), shorter[0] + 1);
    }
    return part;
  }
};

/// The least size from `least` on at which the FFT is quick, or 1 if that is enough.
Index fft_size(Index least);

/// The sums over a grid of g(l) exp(-2 pi i m l / shape). Axis 0 is contiguous. Lines that hold no wanted mode are not
/// transformed.
template <Real T>
Band<T> forward_fft(const Vector<T>& grid, const Triple& shape, const Triple& reach);

/// The function's values on a grid, which are the sums over all m of c(m) exp(2 pi i m l / shape).
template <Real T>
Vector<T> inverse_fft(const Band<T>& band, const Triple& shape);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/fft/band.ipp>
#endif
