#pragma once

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include "table/libsvm.hpp"

// Reads tables as people have them, in one pass and without holding the text. docs/command-line.md gives the rules.
namespace table {

/// Passes the records of a delimited file to its columns, and sets aside those that are not data.
class BodyReader {
 public:
  BodyReader(const Layout& layout, Table& table) : layout_(layout), table_(table) {
    for (const Column& column : table.columns) columns.emplace_back(column.name, column.kind);
  }

  std::vector<ColumnBuilder> columns;

  void read(RecordReader& reader) {
    Index blanks = 0;
    for (Cells cells; reader.next(cells);) {
      if (reader.line() == layout_.header_line) header_.assign(cells.begin(), cells.end());
      if (reader.line() < layout_.first_line) continue;
      while (cells.size() > columns.size() && trimmed(cells.back()).empty()) cells.pop_back();
      if (std::all_of(cells.begin(), cells.end(), [](std::string_view cell) { return trimmed(cell).empty(); })) {
        blanks += cells.size() > 1 || columns.size() == 1 ? 1 : 0;
      } else if (std::equal(cells.begin(), cells.end(), header_.begin(), header_.end())) {
        note(reader.line(), "a repeat of the header", cells[0]);
      } else if (cells[0].starts_with('#') && cells.size() != columns.size()) {
        note(reader.line(), "a comment", cells[0]);
      } else if (may_be_footer(cells)) {
        held_.push_back({reader.line(), {cells.begin(), cells.end()}});
      } else {
        for (const SampleRecord& record : std::exchange(held_, {}))
          add(Cells(record.cells.begin(), record.cells.end()), record.line);
        add(cells, reader.line());
      }
    }
    for (const SampleRecord& record : held_) note(record.line, "a total or a footer", record.cells[0]);
    if (blanks > 0) table_.notes.push_back(concat(blanks, " rows with no values are skipped"));
  }

 private:
  /// Such a record is data after all if data follows it.
  [[nodiscard]] bool may_be_footer(const Cells& cells) const {
    if (held_.size() >= 20 ||
        (cells.size() == columns.size() && !cells[0].empty() && (is_digit(cells[0][0]) || cells[0][0] == '-')))
      return false;
    std::string first = lower_case(trimmed(
        *std::find_if(cells.begin(), cells.end(), [](std::string_view cell) { return !trimmed(cell).empty(); })));
    if (first.ends_with(':')) first.pop_back();
    constexpr std::array<std::string_view, 7> totals{"total", "totals", "grand total", "sum",
                                                     "summe", "gesamt", "subtotal"};
    if (std::find(totals.begin(), totals.end(), first) != totals.end())
      return !columns[0].has_level(std::string(trimmed(cells[0])));
    return cells.size() == 1 && columns.size() > 1 && !parse_number(first) &&
           !columns[0].has_level(std::string(trimmed(cells[0])));
  }

  void add(const Cells& cells, Index line) {
    if (cells.size() != columns.size() &&
        !(cells.size() + 1 == columns.size() && layout_.names.back() == concat(columns.size()) &&
          layout_.header_line > 0)) {
      fail("line ", line, ", column ", std::min(cells.size(), columns.size()) + 1, ": the row has ", cells.size(),
           " cells, but the table has ", columns.size(), " columns");
    }
    for (std::size_t j = 0; j < columns.size(); ++j) columns[j].add(j < cells.size() ? cells[j] : "", line);
    ++table_.rows;
  }

  void note(Index line, std::string_view what, std::string_view start) {
    table_.notes.push_back(concat("line ", line, " is skipped as ", what, ": ", shown(start)));
  }

  const Layout& layout_;
  Table& table_;
  std::vector<std::string> header_;
  Sample held_;
};

inline std::string describe(const Layout& layout, bool utf16, bool legacy, char decimal) {
  const char c = layout.separator;
  return concat(utf16    ? "UTF-16"
                : legacy ? "Windows-1252"
                         : "UTF-8",
                ", separated by ",
                c == ','    ? "commas"
                : c == ';'  ? "semicolons"
                : c == '\t' ? "tabs"
                : c == ' '  ? "spaces"
                            : shown({&c, 1}),
                decimal == ',' ? ", decimal commas" : "",
                layout.header_line > 0 ? concat(", header on line ", layout.header_line) : ", no header");
}

/// The stream must be able to seek.
inline Table read_table(std::istream& in, const ReadOptions& options = {},
                        const std::set<std::size_t>& known_text = {}) {
  TextSource source(in);
  std::string text;
  bool more = true;
  while (more && text.size() < (1U << 18U)) more = source.append_to(text);
  if (!more && text.ends_with('\x1A')) text.pop_back();  // DOS's end of file.
  if (trimmed(text).empty()) fail("the file is empty");
  const std::string head = text.substr(0, more ? text.find_last_of("\r\n") : text.size());
  if (20 * std::count(head.begin(), head.end(), '\0') > std::ssize(head) + 200) fail("this is not a text file");
  if (options.separator == 0 && looks_like_libsvm(head))
    return read_libsvm({std::move(text), more ? &source : nullptr, ' '}, options);

  const Layout layout = find_layout(head, options.separator, options.has_header);
  Table table{.columns = {}, .named = layout.header_line > 0, .notes = layout.notes};
  name_columns(table, layout.names, options);
  for (const std::size_t j : known_text) table.columns[j].kind = Kind::text;
  RecordReader reader(std::move(text), more ? &source : nullptr, layout.separator);
  BodyReader body(layout, table);
  body.read(reader);
  if (table.rows == 0) fail("the file has no rows of data");

  std::set<std::size_t> mixed;
  bool legacy = false;
  cleaned(head, legacy);
  for (std::size_t j = 0; j < body.columns.size(); ++j) {
    if (body.columns[j].is_text_with_numbers()) mixed.insert(j);
    legacy = legacy || body.columns[j].saw_legacy_bytes();
    for (const char mark : {'.', ','}) {
      if (body.columns[j].proves(mark)) table.decimal = table.decimal == 0 || table.decimal == mark ? mark : '?';
    }
  }
  if (!mixed.empty()) {
    body.columns.clear();
    in.clear();
    in.seekg(0);
    return read_table(in, options, mixed);
  }
  for (const std::size_t j : known_text)
    table.notes.push_back(concat("column ", shown(layout.names[j]), " mixes words and numbers, and is read as text"));
  table.decimal = options.decimal != 0 ? options.decimal : table.decimal != 0 ? table.decimal : options.likely_decimal;
  for (std::size_t j = 0; j < body.columns.size(); ++j)
    table.columns[j] = std::move(body.columns[j]).finish(table.decimal, table.notes);
  table.format = describe(layout, source.utf16(), legacy, table.decimal);
  return table;
}

inline Table read_table(const std::filesystem::path& path, const ReadOptions& options = {}) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    fail(path.string(), " is a folder, not a file");
  std::ifstream file(path, std::ios::binary);
  if (!file) fail("cannot open ", path.string(), ": ", std::strerror(errno));
  try {
    if (std::filesystem::is_regular_file(path)) return read_table(file, options);
    std::stringstream piped;
    piped << file.rdbuf();
    piped.clear();
    return read_table(piped, options);
  } catch (const std::runtime_error& error) {
    fail(path.string(), ": ", error.what());
  }
}

}  // namespace table
