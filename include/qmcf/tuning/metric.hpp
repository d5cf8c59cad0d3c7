#pragma once

#include <array>
#include <string_view>

namespace qmcf {

/// How much of the kernel is learned. Each kind includes those before it.
enum class Metric {
  single,    ///< One bandwidth.
  diagonal,  ///< A scale and a warp for each input, and the shape of the spectrum.
  full,      ///< A matrix that mixes the inputs.
  free,      ///< Each frequency.
};

/// Its name, as it is spelled in code.
constexpr std::string_view to_string(Metric metric) {
  constexpr std::array<std::string_view, 4> names{"single", "diagonal", "full", "free"};
  return names.at(static_cast<std::size_t>(metric));
}

}  // namespace qmcf
