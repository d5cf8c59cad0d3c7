#pragma once

#include <cstddef>  // Boost's table uses std::size_t and does not include this.
// clang-format off
#include <boost/random/detail/sobol_table.hpp>
// clang-format on
#include <qmcf/points/binary_net.hpp>
#include <vector>

namespace qmcf {

/// What defines one coordinate of a Sobol' sequence, after the first.
struct SobolDirection {
  std::uint64_t polynomial = 0;          ///< Primitive over GF(2); bit k is the coefficient of x^k.
  std::vector<std::uint64_t> initial{};  ///< One odd number per degree; number k, from 1, is below 2^k.
};

namespace detail {

// Only Boost's table is used: its engine skips the origin, which spoils the balance of the first 2^m points.
using SobolTable = boost::random::detail::qrng_tables::sobol;

inline SobolDirection joe_kuo_direction(std::size_t row) {
  SobolDirection direction{.polynomial = SobolTable::polynomial(row)};
  for (std::size_t k = 0; direction.polynomial >> (k + 1) != 0; ++k)
    direction.initial.push_back(SobolTable::minit(row, k));
  return direction;
}

/// Why the direction is unusable, or nothing.
inline std::string direction_fault(const SobolDirection& direction) {
  const std::size_t degree = direction.initial.size();
  if (degree == 0 || degree > point_bits || direction.polynomial >> degree != 1 || direction.polynomial % 2 == 0) {
    return concat("polynomial ", direction.polynomial, " must be odd and of degree ", degree, ", from 1 to 53");
  }
  for (std::size_t k = 0; k < degree; ++k) {
    const std::uint64_t m = direction.initial[k];
    if (m % 2 == 0 || m >> (k + 1) != 0) return concat("initial number ", m, " must be odd and below 2^", k + 1);
  }
  return {};
}

/// Bratley and Fox's recurrence.
inline NetColumns sobol_columns(const SobolDirection& direction) {
  const std::size_t degree = direction.initial.size();
  NetColumns columns{};
  for (std::size_t k = 0; k < degree; ++k) columns[k] = direction.initial[k] << (63 - k);
  for (std::size_t k = degree; k < columns.size(); ++k) {
    columns[k] = columns[k - degree] >> degree;
    for (std::size_t back = 1; back <= degree; ++back) {
      if (((direction.polynomial >> (degree - back)) & 1U) != 0) columns[k] ^= columns[k - back];
    }
  }
  return columns;
}

}  // namespace detail

/// Sobol' points in Gray-code order, as SciPy gives them. The best general choice.
struct Sobol {
  using Scramble = NetScramble;

  std::uint64_t seed = 0;
  Scramble scramble = Scramble::linear_matrix;
  std::vector<SobolDirection> directions{};  ///< Empty for Joe and Kuo's, in 3667 dimensions. See `read_joe_kuo`.

  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const {
    const detail::PointRequest request{count, dimensions, first};
    request.check("Sobol", directions.empty() ? Index{detail::SobolTable::max_dimension} : std::ssize(directions) + 1,
                  Index{1} << detail::point_bits);
    return detail::net_points(request, seed, scramble, [this](Index j) {
      detail::NetColumns columns = columns_of(static_cast<std::size_t>(j));
      // Multiplying by the Gray code i ^ (i >> 1) is multiplying i by the sums of neighbouring columns.
      for (std::size_t k = columns.size() - 1; k > 0; --k) columns[k] ^= columns[k - 1];
      return columns;
    });
  }

 private:
  [[nodiscard]] detail::NetColumns columns_of(std::size_t j) const {
    if (j == 0) return detail::sobol_columns({.initial = std::vector<std::uint64_t>(detail::point_bits, 1)});
    if (directions.empty()) return detail::sobol_columns(detail::joe_kuo_direction(j - 1));
    const std::string fault = detail::direction_fault(directions[j - 1]);
    if (!fault.empty()) detail::refuse("Sobol", "directions[", j - 1, "]: ", fault);
    return detail::sobol_columns(directions[j - 1]);
  }
};

}  // namespace qmcf
