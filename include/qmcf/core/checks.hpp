#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <qmcf/core/errors.hpp>
#include <qmcf/core/limits.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

template <Real T>
using Bits = std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>;

/// The bits of |value|, which order as magnitudes do, with infinity and then NaN last.
template <Real T>
Bits<T> magnitude_bits(T value) {
  return std::bit_cast<Bits<T>>(value) & (~Bits<T>{0} >> 1U);
}

/// Unlike std::isfinite, this survives -ffast-math. The volatile hides from the optimiser what the bits came from.
template <Real T>
bool is_finite(T value) {
  const volatile Bits<T> bits = std::bit_cast<Bits<T>>(value);
  return (bits & (~Bits<T>{0} >> 1U)) <= magnitude_bits(std::numeric_limits<T>::max());
}

inline void check_positive(std::string_view where, std::string_view name, double value) {
  if (!is_finite(value) || value <= 0) refuse(where, name, " is ", value, "; it must be positive and finite");
}

inline void check_non_negative(std::string_view where, std::string_view name, double value) {
  if (!is_finite(value) || value < 0) refuse(where, name, " is ", value, "; it must be finite and not negative");
}

inline void check_each_non_negative(std::string_view where, std::string_view name, const Eigen::VectorXd& values) {
  for (Index i = 0; i < values.size(); ++i) {
    if (!is_finite(values(i)) || values(i) < 0) check_non_negative(where, concat(name, "(", i, ")"), values(i));
  }
}

inline void check_range(std::string_view where, std::string_view name, Index value, Index least,
                        Index most = std::numeric_limits<Index>::max()) {
  if (value < least) refuse(where, name, " is ", value, "; it must be at least ", least);
  if (value > most) refuse(where, name, " is ", value, "; the limit is ", most);
}

inline void check_equal(std::string_view where, std::string_view name, Index value, std::string_view other_name,
                        Index other) {
  if (value != other) refuse(where, name, " is ", value, " but ", other_name, " is ", other, "; they must be equal");
}

inline void check_entries(std::string_view where, std::string_view name, Index rows, Index columns) {
  if (columns > 0 && rows > limits::matrix_entries / columns) {
    refuse(where, name, " would be ", rows, " x ", columns, "; the limit is ", limits::matrix_entries, " entries");
  }
}

}  // namespace qmcf::detail
