#pragma once

#include <cmath>
#include <numeric>
#include <qmcf/detail/random.hpp>
#include <qmcf/points/detail/request.hpp>
#include <qmcf/points/halton.hpp>
#include <vector>

namespace qmcf {

namespace detail {

inline Indices first_primes(Index count) {
  // Rosser's bound on the n-th prime holds from n = 6.
  const auto n = static_cast<double>(std::max<Index>(count, 6));
  std::vector<bool> composite(static_cast<std::size_t>(n * std::log(n * std::log(n))) + 1);
  Indices primes(count);
  Index found = 0;
  for (std::size_t candidate = 2; found < count; ++candidate) {
    if (composite[candidate]) continue;
    primes(found++) = static_cast<Index>(candidate);
    for (std::size_t i = candidate * candidate; i < composite.size(); i += candidate) composite[i] = true;
  }
  return primes;
}

/// The largest power of the base that a double holds exactly. A coordinate is an integer over it, rounded once.
constexpr Index halton_denominator(Index base) {
  Index power = base;
  while (power <= (Index{1} << point_bits) / base) power *= base;
  return power;
}

/// The first `count` values of Kocis and Whiten's RR2 permutation.
inline Indices reverse_radix_prefix(Index base, Index count) {
  const auto unused = static_cast<unsigned>(std::countl_zero(static_cast<std::uint64_t>(base - 1)));
  Indices digits(count);
  Index found = 0;
  for (std::uint64_t i = 0; found < count; ++i) {
    const auto reversed = static_cast<Index>(reverse_bits(i) >> unused);
    if (reversed < base) digits(found++) = reversed;
  }
  return digits;
}

/// What the digits 0 ... count - 1 become at one position.
inline Indices permuted_digits(const Halton& halton, Index base, std::size_t position, Index count) {
  if (halton.scramble == Halton::Scramble::none) {
    Indices digits(count);
    std::iota(digits.data(), digits.data() + count, Index{0});
    return digits;
  }
  if (halton.scramble == Halton::Scramble::reverse_radix) return reverse_radix_prefix(base, count);
  const RandomStream random = RandomStream(halton.seed).substream(base).substream(position);
  // The same value as the permutation would give, without building it.
  if (count == 1) return Indices::Constant(1, random.below(base, 0));
  return random_prefix(base, count, random);
}

inline void fill_halton(const Halton& halton, double* column, Index base, Index first, Index end) {
  const Index denominator = halton_denominator(base);
  std::vector<Indices> terms;  // terms[k](d) is what digit d at position k adds to the numerator.
  std::vector<Index> digits;
  Index numerator = 0;
  for (Index place = 1; place < denominator; place *= base) {
    const Index used = std::min(base, (end - 1) / place + 1);
    terms.push_back(permuted_digits(halton, base, terms.size(), used));
    for (Index d = 0; d < used; ++d) terms.back()(d) *= denominator / place / base;
    digits.push_back(first / place % base);
    numerator += terms.back()(digits.back());
  }
  for (Index i = first;;) {
    *column++ = static_cast<double>(numerator) / opaque(static_cast<double>(denominator));
    if (++i == end) return;
    std::size_t k = 0;
    do {  // Count up by one, as an odometer does.
      numerator -= terms[k](digits[k]);
      digits[k] = digits[k] + 1 == base ? 0 : digits[k] + 1;
      numerator += terms[k](digits[k]);
    } while (digits[k++] == 0);
  }
}

}  // namespace detail

QMCF_INLINE Eigen::MatrixXd Halton::points(Index count, Index dimensions, Index first) const {
  detail::check_range("Halton", "dimensions", dimensions, 1, max_dimensions);
  const detail::Indices bases = detail::first_primes(dimensions);
  Index max_points = std::numeric_limits<Index>::max();
  for (const Index base : bases) max_points = std::min(max_points, detail::halton_denominator(base));
  const detail::PointRequest request{count, dimensions, first};
  request.check("Halton", max_dimensions, max_points);
  return request.by_coordinate(
      [&](Index j, double* column) { detail::fill_halton(*this, column, bases(j), first, first + count); });
}

}  // namespace qmcf
