#pragma once

#include <cmath>
#include <qmcf/points/generator.hpp>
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

}  // namespace detail

/// Coordinate j is the radical inverse of the index in the j-th prime. It loses its lead over Monte Carlo beyond
/// about 10 to 30 dimensions.
struct Halton {
  enum class Scramble {
    permutation,    ///< A random permutation for each dimension and digit position.
    reverse_radix,  ///< RR2, which ignores the seed.
    none,
  };

  static constexpr Index max_dimensions = 100'000;

  std::uint64_t seed = 0;
  Scramble scramble = Scramble::permutation;

  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const {
    detail::check_range("Halton", "dimensions", dimensions, 1, max_dimensions);
    const detail::Indices bases = detail::first_primes(dimensions);
    Index max_points = std::numeric_limits<Index>::max();
    for (const Index base : bases) max_points = std::min(max_points, detail::halton_denominator(base));
    const detail::PointRequest request{count, dimensions, first};
    request.check("Halton", max_dimensions, max_points);
    return request.by_coordinate([&](Index j, double* column) { fill(column, bases(j), first, first + count); });
  }

 private:
  /// What the digits 0 ... count - 1 become at one position.
  [[nodiscard]] detail::Indices permuted_digits(Index base, std::size_t position, Index count) const {
    if (scramble == Scramble::none) return detail::Indices::LinSpaced(count, 0, count - 1);
    if (scramble == Scramble::reverse_radix) return detail::reverse_radix_prefix(base, count);
    const detail::RandomStream random = detail::RandomStream(seed).substream(base).substream(position);
    // The same value as the permutation would give, without building it.
    if (count == 1) return detail::Indices::Constant(1, random.below(base, 0));
    return detail::random_prefix(base, count, random);
  }

  void fill(double* column, Index base, Index first, Index end) const {
    const Index denominator = detail::halton_denominator(base);
    std::vector<detail::Indices> terms;  // terms[k](d) is what digit d at position k adds to the numerator.
    std::vector<Index> digits;
    Index numerator = 0;
    for (Index place = 1; place < denominator; place *= base) {
      const Index used = std::min(base, (end - 1) / place + 1);
      terms.emplace_back(permuted_digits(base, terms.size(), used) * (denominator / place / base));
      digits.push_back(first / place % base);
      numerator += terms.back()(digits.back());
    }
    for (Index i = first;;) {
      *column++ = static_cast<double>(numerator) / static_cast<double>(denominator);
      if (++i == end) return;
      std::size_t k = 0;
      do {  // Count up by one, as an odometer does.
        numerator -= terms[k](digits[k]);
        digits[k] = digits[k] + 1 == base ? 0 : digits[k] + 1;
        numerator += terms[k](digits[k]);
      } while (digits[k++] == 0);
    }
  }
};

}  // namespace qmcf
