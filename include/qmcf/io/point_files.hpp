#pragma once

#include <filesystem>
#include <istream>
#include <qmcf/points/digital_net.hpp>
#include <qmcf/points/lattice.hpp>
#include <qmcf/points/sobol.hpp>

// Readers of published QMC parameters. Each returns a generator whose seed and scramble can then be set, and throws a
// std::runtime_error that names the line if the text is malformed. The time is linear in the text, which may have 256
// MiB.
namespace qmcf {
/// LDData's `lattice` format. A modulus that is a power of two is taken as extensible.
[[nodiscard]] Lattice read_lattice(std::istream& in);

/// The same from a file.
[[nodiscard]] Lattice read_lattice(const std::filesystem::path& path);

/// LDData's `dnet` format, in base 2.
[[nodiscard]] DigitalNet read_digital_net(std::istream& in);

/// The same from a file.
[[nodiscard]] DigitalNet read_digital_net(const std::filesystem::path& path);

/// Joe and Kuo's direction numbers, such as their new-joe-kuo-6.21201.
[[nodiscard]] Sobol read_joe_kuo(std::istream& in);

/// The same from a file.
[[nodiscard]] Sobol read_joe_kuo(const std::filesystem::path& path);

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/point_files.ipp>
#endif
