#pragma once

#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/io/fields.hpp>

// Whole numbers are most of an ensemble's file, so they are packed into texts, seven bits to a byte.
namespace qmcf::detail {

inline void pack(std::string& bytes, Index value) {
  for (; value >= 128; value /= 128) bytes.push_back(static_cast<char>(128 + value % 128));
  bytes.push_back(static_cast<char>(value));
}

/// Takes a number from 0 to `most` off the front.
inline Index unpack(std::string_view& bytes, std::string_view name, Index most) {
  Index value = 0;
  for (Index unit = 1, byte = 128; byte >= 128; unit *= 128) {
    if (bytes.empty() || unit > Index{1} << 35) refuse(FieldReader::where, name, " has no end");
    byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    value += byte % 128 * unit;
  }
  check_range(FieldReader::where, name, value, 0, most);
  return value;
}

/// Zigzag coding, which keeps small negative numbers short.
template <Real T>
void pack_signed(std::string& bytes, T whole) {
  pack(bytes, static_cast<Index>(std::abs(whole)) * 2 - (whole < 0 ? 1 : 0));
}

template <Real T>
T unpack_signed(std::string_view& bytes, std::string_view name) {
  const Index folded = unpack(bytes, name, 2 * static_cast<Index>(largest_whole));
  const Index whole = folded % 2 == 0 ? folded / 2 : -(folded + 1) / 2;
  return static_cast<T>(whole);
}

}  // namespace qmcf::detail
