#pragma once

#include <vector>
#include "output/svg.hpp"

namespace output {

/// Lines of equally many cells, in aligned columns. The first `to_right` columns are aligned to the right.
inline std::string aligned(const std::vector<std::vector<std::string>>& lines, std::size_t to_right = SIZE_MAX) {
  std::vector<std::size_t> widths(lines[0].size());
  for (const std::vector<std::string>& cells : lines) {
    for (std::size_t j = 0; j < widths.size(); ++j) widths[j] = std::max(widths[j], table::width_of(cells[j]));
  }
  std::string text;
  for (const std::vector<std::string>& cells : lines) {
    for (std::size_t j = 0; j < widths.size(); ++j) {
      const std::string room(j + 1 == widths.size() && j >= to_right ? 0 : widths[j] - table::width_of(cells[j]), ' ');
      text += "  " + (j < to_right ? room + cells[j] : cells[j] + room);
    }
    text += '\n';
  }
  return text;
}

}  // namespace output
