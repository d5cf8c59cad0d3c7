#pragma once

#include <bit>
#include <qmcf/detail/random.hpp>
#include <qmcf/io/detail/number_lines.hpp>
#include <qmcf/io/point_files.hpp>

namespace qmcf {

namespace detail {

inline constexpr std::uint64_t any_number = std::numeric_limits<std::uint64_t>::max();

inline Lattice parse_lattice(NumberLines lines) {
  lines.refuse_tag("dnet");
  const std::uint64_t dimensions = lines.only_number("the number of dimensions", 1, limits::matrix_entries);
  const std::uint64_t modulus = lines.only_number("the modulus", 1, Lattice::max_modulus);
  Lattice lattice{.modulus = static_cast<Index>(modulus), .extensible = std::has_single_bit(modulus)};
  for (std::uint64_t j = 1; j <= dimensions; ++j) {
    lattice.vector.push_back(lines.only_number(concat("component ", j, " of the vector"), 1, any_number));
  }
  lines.expect_end(dimensions);
  return lattice;
}

inline DigitalNet parse_digital_net(NumberLines lines) {
  lines.refuse_tag("lattice");
  lines.only_number("the base", 2, 2);
  const std::uint64_t dimensions = lines.only_number("the number of dimensions", 1, limits::matrix_entries);
  const std::string_view size_word = lines.only_word("the number of columns");
  const std::uint64_t size =
      size_word == "18446744073709551616" ? 64 : lines.number(size_word, "the number of columns", 1, any_number);
  const std::uint64_t bits = lines.only_number("the number of bits", 1, 64);

  std::vector<std::uint64_t> entries;
  std::size_t columns = 0;
  for (std::uint64_t j = 1; j <= dimensions; ++j) {
    const std::vector<std::string_view> words = lines.required_words(concat("matrix ", j));
    // Published files give the number of points, 2^k, in place of k.
    if (j == 1 && (words.size() == size || (words.size() < 64 && std::uint64_t{1} << words.size() == size)))
      columns = words.size();
    if (words.size() != columns) {
      lines.malformed("matrix ", j, " has ", words.size(), " columns, but the header says ", size_word);
    }
    for (const std::string_view word : words) {
      entries.push_back(lines.number(word, "a column", 0, any_number >> (64 - bits)) << (64 - bits));
    }
  }
  lines.expect_end(dimensions);
  const Eigen::Map<const Matrix<std::uint64_t>> by_column(entries.data(), static_cast<Index>(columns),
                                                          static_cast<Index>(dimensions));
  return {.matrices = by_column.transpose()};
}

inline Sobol parse_joe_kuo(NumberLines lines) {
  Sobol sobol;
  std::vector<std::string_view> words = lines.required_words("the first dimension");
  if (words[0] == "d") words = lines.required_words("the first dimension");
  for (; !words.empty(); words = lines.next_words()) {
    if (words.size() < 4) lines.malformed("expected a dimension, a degree, a polynomial and initial numbers");
    const std::uint64_t dimension = sobol.directions.size() + 2;
    (void)lines.number(words[0], "the dimension", dimension, dimension);
    const std::uint64_t degree = lines.number(words[1], "the degree", 1, point_bits);
    if (words.size() != degree + 3)
      lines.malformed("the degree is ", degree, " but there are ", words.size() - 3, " initial numbers");
    const std::uint64_t top = std::uint64_t{1} << degree;
    SobolDirection direction{.polynomial = top + 2 * lines.number(words[2], "the polynomial", 0, top / 2 - 1) + 1};
    for (std::size_t k = 3; k < words.size(); ++k)
      direction.initial.push_back(lines.number(words[k], "an initial number", 1, any_number));
    if (const std::string fault = direction_fault(direction); !fault.empty()) lines.malformed(fault);
    sobol.directions.push_back(std::move(direction));
  }
  return sobol;
}

inline NumberLines lines_of_file(std::string_view where, const std::filesystem::path& path) {
  std::ifstream file = open_for_reading(where, path);
  return {concat(where, ": ", path.string()), file};
}

}  // namespace detail

QMCF_INLINE Lattice read_lattice(std::istream& in) { return detail::parse_lattice({"read_lattice", in}); }

QMCF_INLINE Lattice read_lattice(const std::filesystem::path& path) {
  return detail::parse_lattice(detail::lines_of_file("read_lattice", path));
}

QMCF_INLINE DigitalNet read_digital_net(std::istream& in) {
  return detail::parse_digital_net({"read_digital_net", in});
}

QMCF_INLINE DigitalNet read_digital_net(const std::filesystem::path& path) {
  return detail::parse_digital_net(detail::lines_of_file("read_digital_net", path));
}

QMCF_INLINE Sobol read_joe_kuo(std::istream& in) { return detail::parse_joe_kuo({"read_joe_kuo", in}); }

QMCF_INLINE Sobol read_joe_kuo(const std::filesystem::path& path) {
  return detail::parse_joe_kuo(detail::lines_of_file("read_joe_kuo", path));
}

}  // namespace qmcf
