#pragma once

#include "table/layout.hpp"

namespace table {

inline bool is_blank(std::string_view cell) { return trimmed(cell).empty(); }

/// Tells the notes and totals that may close a table from its rows.
class FooterJudge {
 public:
  enum class Sort { row, misfit, note };

  FooterJudge(const Layout& layout, const std::vector<ColumnBuilder>& columns, bool keep_totals)
      : measured_(layout.measured), columns_(columns), keep_totals_(keep_totals) {}

  /// Of a record that is not blank. It is `apart` if a blank line or a note stands between it and the last row.
  [[nodiscard]] Sort sort_of(const Cells& cells, bool apart) const {
    const bool fits = cells.size() == columns_.size();
    if (fits && is_surely_value(cells[0])) return Sort::row;
    if (is_labelled_total(cells)) return Sort::note;
    if (fits &&
        std::ranges::any_of(measured_, [&](const Measured& column) { return is_surely_value(cells[column.place]); }))
      return Sort::row;

    std::size_t names = 0;
    std::size_t values = 0;
    for (const Measured& column : measured_) {
      const std::string text = column.place < cells.size() ? cleaned(cells[column.place]) : "";
      names += !looks_missing(text) && is_new_word(text, column.place) ? 1U : 0U;
      values += read_cell(text).is_word() ? 0U : 1U;
    }
    const auto filled = cells.size() - static_cast<std::size_t>(std::ranges::count_if(cells, is_blank));
    const bool lone = filled == 1 && columns_.size() > 1 &&
                      (!fits || apart || cells[0].find(": ") != std::string_view::npos) && is_new_word(cells[0], 0);
    const bool worded = fits
                            ? values == 0 && (names > 1 || (names > 0 && (apart || 2 * filled <= cells.size())))
                            : names >= std::max<std::size_t>(values, 1) || (apart && values == 0 && !measured_.empty());
    if (lone || worded) return Sort::note;
    return cells.size() > columns_.size() || (!fits && apart) ? Sort::misfit : Sort::row;
  }

  [[nodiscard]] bool is_labelled_total(const Cells& cells) const {
    const std::string_view start = trimmed(*std::ranges::find_if_not(cells, is_blank));
    const std::string label = lower_case(start.substr(0, start.size() - (start.ends_with(':') ? 1 : 0)));
    return !keep_totals_ && is_among(label, {"total", "totals", "grand total", "sum", "summe", "gesamt", "subtotal"}) &&
           !columns_[0].has_seen(std::string(trimmed(cells[0])));
  }

 private:
  /// A quick test, which nearly every row passes.
  static bool is_surely_value(std::string_view cell) {
    return !cell.empty() && (is_digit(cell[0]) || cell[0] == '-') && is_digit(cell.back());
  }

  [[nodiscard]] bool is_new_word(std::string_view cell, std::size_t place) const {
    const std::string text = cleaned(cell);
    return !text.empty() && read_cell(text).is_word() && !columns_[place].has_seen(text);
  }

  const std::vector<Measured>& measured_;
  const std::vector<ColumnBuilder>& columns_;
  bool keep_totals_;
};

}  // namespace table
