#pragma once

#include "table/footer.hpp"

namespace table {

/// Passes the records of a delimited file to its columns, and sets aside those that are not data.
class BodyReader {
 public:
  BodyReader(const Layout& layout, const ReadOptions& options, std::vector<ColumnBuilder>& columns, Table& table)
      : layout_(layout),
        options_(options),
        columns_(columns),
        table_(table),
        judge_(layout, columns, options.keep_totals == true) {}

  void read(RecordReader& reader) {
    for (Cells cells; reader.next(cells);) {
      const Index line = reader.line();
      if (line == layout_.header_line) header_.assign(cells.begin(), cells.end());
      if (reader.last_line() > line && !options_.quotes.has_value()) check_quotes(cells, line, reader.last_line());
      const bool empty = std::ranges::all_of(cells, is_blank);
      if (empty && line > (layout_.header_line > 0 ? layout_.header_line : layout_.first_line)) {
        if (cells.size() > 1 || columns_.size() == 1) empty_.push_back({line, cells.size() > 1});
      }
      if (empty || line < layout_.first_line) continue;
      end_line_ = reader.last_line();
      trim(cells, line);
      if (std::equal(cells.begin(), cells.end(), header_.begin(), header_.end())) {
        note(line, "a repeat of the header", cells[0]);
      } else if (layout_.derived_lines.contains(line)) {
        skip_total(line, "a total or a statistic of other rows", cells[0]);
        previous_line_ = end_line_;
      } else if (is_comment(cells)) {
        note(line, "a comment", cells[0]);
      } else if (cells.size() != columns_.size() && is_rule(cells)) {
        note(line, "a rule", cells[0]);
      } else {
        add_or_hold(cells, line);
      }
    }
    finish();
  }

 private:
  struct Held {
    SampleRecord record;
    bool is_note;
  };

  struct EmptyRow {
    Index line;
    bool has_separators;
  };

  /// Two stray quotes make one cell of all that lies between them. Its lines then have the separators of whole rows.
  void check_quotes(const Cells& cells, Index first, Index last) const {
    if (layout_.separator == ' ' || columns_.size() < 2) return;
    std::string text;
    for (const std::string_view cell : cells) text += concat(cell, std::string(1, layout_.separator));
    text.pop_back();
    const Sample lines = sample_records({text}, layout_.separator, false);
    const auto rows = std::ranges::count_if(lines, [&](const SampleRecord& record) {
      return record.cells.size() == columns_.size() && !record.has_only_words();
    });
    if (rows >= 2 && 10 * rows >= 9 * std::ssize(lines)) {
      fail("a quote that opens on line ", first, " and closes on line ", last,
           " makes one cell of what look like whole rows; pass --no-quotes if quotes are just text, or --quotes if "
           "that is right");
    }
  }

  [[nodiscard]] bool is_comment(const Cells& cells) const {
    return cells[0].starts_with('#') &&
           (cells.size() != columns_.size() || (layout_.separator == ' ' && cells[0] == "#" && layout_.is_measured(0)));
  }

  /// Cuts off what lies past the last column: empty cells, and between spaces some words after a row's last number.
  void trim(Cells& cells, Index line) {
    const std::size_t width = columns_.size();
    while (cells.size() > width && is_blank(cells.back())) cells.pop_back();
    if (cells.size() <= width || layout_.separator != ' ' || !layout_.is_measured(width - 1)) return;
    const auto is_value = [&](const Measured& column) {
      const std::string text = cleaned(cells[column.place]);
      return looks_missing(text) || read_cell(text).may_be(column.kind);
    };
    const std::string remark = cleaned(cells[width]);
    if (!read_cell(remark).is_word() || (remark[0] != '#' && looks_missing(remark)) || cells[0].starts_with('#') ||
        !std::ranges::all_of(layout_.measured, is_value))
      return;
    remarks_.add(remark, line);
    cells.resize(width);
  }

  /// What may be a footer is data after all if a row follows it.
  void add_or_hold(const Cells& cells, Index line) {
    constexpr std::size_t longest_footer = 200;
    const bool apart = table_.rows > 0 && (!held_.empty() || line > previous_line_ + 1);
    const FooterJudge::Sort sort = judge_.sort_of(cells, apart);
    if (sort == FooterJudge::Sort::row || held_.size() == longest_footer) {
      release_held();
      add(cells, line);
    } else {
      held_.push_back({{line, {cells.begin(), cells.end()}}, sort == FooterJudge::Sort::note});
    }
    previous_line_ = end_line_;
  }

  void add(const Cells& cells, Index line) {
    if (!empty_.empty()) add_empty_rows(line, options_.empty_rows.value_or(EmptyRows::skip) != EmptyRows::skip);
    const bool lacks_unnamed = cells.size() + 1 == columns_.size() && layout_.header_line > 0 &&
                               layout_.names.back() == concat(columns_.size());
    if (cells.size() != columns_.size() && !lacks_unnamed) {
      const std::string fault =
          concat("line ", line, ", column ", std::min(cells.size(), columns_.size()) + 1, ": the row has ",
                 cells.size(), " cells, but the table has ", columns_.size(), " columns");
      const bool opens = line < layout_.regular_line && table_.rows < 3;
      if (cells.size() > columns_.size() || layout_.separator == ' ') {
        fail(fault, opens ? concat("; if the table starts on line ", layout_.regular_line, ", pass --skip ",
                                   layout_.regular_line - 1)
                          : footer_advice(line));
      }
      short_rows_.add(fault, line);
    }
    for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j].add(j < cells.size() ? cells[j] : "", line);
    table_.count_row(line);
  }

  /// Those before a line.
  void add_empty_rows(Index before, bool keep) {
    const auto end = std::ranges::find_if(empty_, [&](const EmptyRow& row) { return row.line > before; });
    for (auto row = empty_.begin(); keep && row != end; ++row) {
      table_.count_row(row->line);
      for (ColumnBuilder& column : columns_) column.add("", row->line);
    }
    (keep ? kept_empty_ : skipped_empty_) += end - empty_.begin();
    empty_.erase(empty_.begin(), end);
  }

  void release_held() {
    for (const Held& held : held_) add(Cells(held.record.cells.begin(), held.record.cells.end()), held.record.line);
    held_.clear();
  }

  /// For a fault on a line that no row follows.
  [[nodiscard]] std::string footer_advice(Index line) const {
    return ended_ ? concat("; if the table ends before line ", line, ", pass --skip-last ",
                           options_.skip_last + end_line_ - line + 1)
                  : "";
  }

  void skip_footer() {
    ended_ = true;
    const auto misfit = std::ranges::find_if(held_, [](const Held& held) { return !held.is_note; });
    if (std::ranges::none_of(held_, [](const Held& held) { return held.is_note; })) return release_held();
    if (misfit != held_.end())
      fail("line ", misfit->record.line, " is neither a whole row nor plainly a note",
           footer_advice(held_[0].record.line));
    for (const auto& [record, is_note] : held_) {
      if (judge_.is_labelled_total(Cells(record.cells.begin(), record.cells.end()))) {
        skip_total(record.line, "a total or a footer", record.cells[0]);
      } else if (options_.strict && record.cells.size() == columns_.size() && 2 * record.filled() > columns_.size()) {
        fail("line ", record.line, " may be a note or a row", footer_advice(held_[0].record.line));
      } else {
        note(record.line, "a total or a footer", record.cells[0]);
      }
    }
  }

  void finish() {
    skip_footer();
    if (remarks_)
      table_.notes.push_back(concat(remarks_.count, " rows end in a remark, which is skipped; the first is ",
                                    shown(remarks_.text), " on line ", remarks_.line));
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
    if (short_rows_.count == 1 && short_rows_.line == table_.lines.back() && table_.rows > 1)
      fail(short_rows_.text, "; was the file cut short? If the line is a note, pass --skip-last ",
           options_.skip_last + 1);
    if (short_rows_.count == 1 && short_rows_.line == layout_.first_line && layout_.header_line == 0 &&
        layout_.regular_line > short_rows_.line)
      fail(short_rows_.text, "; if the line is not a row of the table, pass --skip ", short_rows_.line);
    // If few rows are short, a cell may have been lost anywhere in them.
    table_.notes.push_back(concat(20 * short_rows_.count < table_.rows ? "warning: " : "", short_rows_.count,
                                  " rows end early, the first on line ", short_rows_.line,
                                  "; the cells that they lack are read as empty"));
  }

  void skip_total(Index line, std::string_view what, std::string_view start) {
    if (options_.strict && !options_.keep_totals.has_value())
      fail("line ", line, " may be ", what, ", or a row; pass --keep-totals or --no-keep-totals");
    note(line, what, start, "; --keep-totals keeps it");
  }

  void note(Index line, std::string_view what, std::string_view start, std::string_view advice = "") {
    table_.notes.push_back(concat("line ", line, " is skipped as ", what, ": ", shown(start), advice));
  }

  const Layout& layout_;
  const ReadOptions& options_;
  std::vector<ColumnBuilder>& columns_;
  Table& table_;
  FooterJudge judge_;
  std::vector<std::string> header_;
  std::vector<Held> held_;  // Since the last row of data.
  Sighting remarks_;
  Index end_line_ = 0;           // The last that is not blank.
  std::vector<EmptyRow> empty_;  // Since the last row of data.
  Index kept_empty_ = 0;
  Index skipped_empty_ = 0;
  Sighting short_rows_;
  Index previous_line_ = 0;  // Where the last record ended that was added or held.
  bool ended_ = false;
};

}  // namespace table
