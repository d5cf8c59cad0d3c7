#pragma once

#include <boost/algorithm/string/replace.hpp>
#include "table/cell.hpp"

namespace output {

/// A cell that every CSV reader, and a spreadsheet, takes as this text. What could run as a formula gets an apostrophe.
inline std::string csv_text(std::string_view text) {
  const std::string clean = table::cleaned(text);
  bool formula = clean.find_first_of("=+-@") == 0 && clean != "+" && clean != "-" && !table::plain_number(clean);
  if (const table::Cell cell = formula ? table::read_cell(clean) : table::Cell{}; cell.may_be(table::Kind::number))
    formula =
        cell.may_be_name() || (!cell.unit.empty() && clean.find(' ') != clean.npos);  // Any word passes for a unit.
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos) return std::string(text);
  return table::concat(formula ? "\"'" : "\"", boost::replace_all_copy(std::string(text), "\"", "\"\""), "\"");
}

}  // namespace output
