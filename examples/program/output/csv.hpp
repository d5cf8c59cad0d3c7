#pragma once

#include "table/numbers.hpp"

namespace output {

/// A cell that every CSV reader, and a spreadsheet, takes as this text. What could run as a formula gets an apostrophe.
inline std::string csv_text(std::string_view text) {
  const std::string_view start = table::trimmed(text).substr(0, 1);
  const bool formula = start.find_first_of("=+-@") == 0 && !table::plain_number(text) && text != "+" && text != "-";
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos) return std::string(text);
  std::string cell = formula ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace output
