#pragma once

#include "table/layout.hpp"

namespace table {

/// Passes the records of a delimited file to its columns, and sets aside those that are not data.
class BodyReader {
 public:
  BodyReader(const Layout& layout, const ReadOptions& options, std::vector<ColumnBuilder>& columns, Table& table)
      : layout_(layout), options_(options), columns_(columns), table_(table) {}

  void read(RecordReader& reader) {
    for (Cells cells; reader.next(cells);) {
      const Index line = reader.line();
      if (line == layout_.header_line) header_.assign(cells.begin(), cells.end());
      if (reader.last_line() > line && !options_.quotes.has_value()) check_quotes(cells, line, reader.last_line());
      const bool empty = std::all_of(cells.begin(), cells.end(), is_blank);
      if (empty && line > (layout_.header_line > 0 ? layout_.header_line : layout_.first_line)) {
        if (cells.size() > 1 || columns_.size() == 1) empty_.push_back({line, cells.size() > 1});
      }
      if (empty || line < layout_.first_line) continue;
      while (cells.size() > columns_.size() && is_blank(cells.back())) cells.pop_back();
      if (std::equal(cells.begin(), cells.end(), header_.begin(), header_.end())) {
        note(line, "a repeat of the header", cells[0]);
      } else if (cells[0].starts_with('#') && cells.size() != columns_.size()) {
        note(line, "a comment", cells[0]);
      } else if (may_be_footer(cells)) {
        held_.push_back({line, {cells.begin(), cells.end()}});
      } else {
        for (const SampleRecord& record : std::exchange(held_, {}))
          add(Cells(record.cells.begin(), record.cells.end()), record.line);
        add(cells, line);
      }
    }
    finish();
  }

 private:
  struct EmptyRow {
    Index line;
    bool has_separators;
  };

  static bool is_blank(std::string_view cell) { return trimmed(cell).empty(); }

  /// Two stray quotes make one cell of all that lies between them. Its lines then have the separators of whole rows.
  void check_quotes(const Cells& cells, Index first, Index last) const {
    if (layout_.separator == ' ' || columns_.size() < 2) return;
    std::string text;
    for (const std::string_view cell : cells) text += concat(cell, std::string(1, layout_.separator));
    text.pop_back();
    const Sample lines = sample_records(text, layout_.separator, false);
    const auto rows = std::count_if(lines.begin(), lines.end(), [&](const SampleRecord& record) {
      return record.cells.size() == columns_.size() && !record.has_only_words();
    });
    if (rows >= 2 && 10 * rows >= 9 * std::ssize(lines)) {
      fail("a quote that opens on line ", first, " and closes on line ", last,
           " makes one cell of what look like whole rows; pass --no-quotes if quotes are just text, or --quotes if "
           "that is right");
    }
  }

  /// Such a record is data after all if data follows it.
  [[nodiscard]] bool may_be_footer(const Cells& cells) const {
    if (held_.size() >= 20 ||
        (cells.size() == columns_.size() && !cells[0].empty() && (is_digit(cells[0][0]) || cells[0][0] == '-')))
      return false;
    std::string first = lower_case(trimmed(*std::find_if_not(cells.begin(), cells.end(), is_blank)));
    if (first.ends_with(':')) first.pop_back();
    const bool total = is_among(first, {"total", "totals", "grand total", "sum", "summe", "gesamt", "subtotal"});
    return (total || (cells.size() == 1 && columns_.size() > 1 && read_cell(first).is_word())) &&
           !columns_[0].has_seen(std::string(trimmed(cells[0])));
  }

  void add(const Cells& cells, Index line) {
    if (!empty_.empty()) add_empty_rows(line, options_.empty_rows.value_or(EmptyRows::skip) != EmptyRows::skip);
    const bool lacks_unnamed = cells.size() + 1 == columns_.size() && layout_.header_line > 0 &&
                               layout_.names.back() == concat(columns_.size());
    if (cells.size() != columns_.size() && !lacks_unnamed) {
      const std::string fault =
          concat("line ", line, ", column ", std::min(cells.size(), columns_.size()) + 1, ": the row has ",
                 cells.size(), " cells, but the table has ", columns_.size(), " columns");
      if (cells.size() > columns_.size() || layout_.separator == ' ') fail(fault);
      short_rows_.add(fault, line);
    }
    for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j].add(j < cells.size() ? cells[j] : "", line);
    last_line_ = line;
    ++table_.rows;
  }

  /// Those before a line.
  void add_empty_rows(Index before, bool keep) {
    const auto end = std::find_if(empty_.begin(), empty_.end(), [&](const EmptyRow& row) { return row.line > before; });
    for (auto row = empty_.begin(); keep && row != end; ++row, ++table_.rows) {
      for (ColumnBuilder& column : columns_) column.add("", row->line);
    }
    (keep ? kept_empty_ : skipped_empty_) += end - empty_.begin();
    empty_.erase(empty_.begin(), end);
  }

  void finish() {
    for (const SampleRecord& record : held_) note(record.line, "a total or a footer", record.cells[0]);
    while (!empty_.empty() && !empty_.back().has_separators) empty_.pop_back();
    const bool keep = options_.empty_rows == EmptyRows::keep ||
                      (options_.empty_rows == EmptyRows::keep_unless_padding && empty_.size() == 1 && held_.empty());
    add_empty_rows(std::numeric_limits<Index>::max(), keep);
    if (skipped_empty_ > 0)
      table_.notes.push_back(concat(skipped_empty_, " rows with no values are skipped",
                                    options_.empty_rows ? "; --empty-rows keep keeps them" : ""));
    if (kept_empty_ > 0)
      table_.notes.push_back(concat(kept_empty_, " rows with no values are kept; --empty-rows skip skips them"));
    if (!short_rows_) return;
    if (short_rows_.count == 1 && short_rows_.line == last_line_ && table_.rows > 1)
      fail(short_rows_.text, "; was the file cut short?");
    // If few rows are short, a cell may have been lost anywhere in them.
    table_.notes.push_back(concat(20 * short_rows_.count < table_.rows ? "warning: " : "", short_rows_.count,
                                  " rows end early, the first on line ", short_rows_.line,
                                  "; the cells that they lack are read as empty"));
  }

  void note(Index line, std::string_view what, std::string_view start) {
    table_.notes.push_back(concat("line ", line, " is skipped as ", what, ": ", shown(start)));
  }

  const Layout& layout_;
  const ReadOptions& options_;
  std::vector<ColumnBuilder>& columns_;
  Table& table_;
  std::vector<std::string> header_;
  Sample held_;
  std::vector<EmptyRow> empty_;  // Since the last row of data.
  Index kept_empty_ = 0;
  Index skipped_empty_ = 0;
  Sighting short_rows_;
  Index last_line_ = 0;
};

}  // namespace table
