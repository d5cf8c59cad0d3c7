#include "table/read_table.hpp"
#include "table/arff.hpp"
#include "table/body.hpp"
#include "table/libsvm.hpp"
#include "table/summary_rows.hpp"

namespace table {
namespace {

/// The text of a stream that can seek, as often as it is needed.
class Text {
 public:
  Text(std::istream& in, const ReadOptions& options) : in_(in), options_(options) {
    head_ = restart(options.skip);
    if (more_) head_.resize(std::min(head_.find_last_of("\r\n"), head_.size()));
    if (trimmed(head_).empty())
      fail(options.skip + options.skip_last > 0 ? "no line is left after those that are skipped" : "the file is empty");
    if (20 * std::count(head_.begin(), head_.end(), '\0') > std::ssize(head_) + 200) fail("this is not a text file");
  }

  /// Its first lines.
  [[nodiscard]] const std::string& head() const { return head_; }
  [[nodiscard]] const TextSource& source() const { return source_->source(); }

  /// Any earlier reader of the whole may no longer be used.
  RecordReader records(bool whole, char separator, bool quotes, Index skip) {
    std::string start = whole ? restart(skip) : head_;
    if (!whole) empty_lines(start, skip);
    return {std::move(start), whole && more_ ? &*source_ : nullptr, separator, quotes};
  }

 private:
  std::string restart(Index skip) {
    constexpr std::size_t head_bytes = 1U << 18U;
    in_.clear();
    in_.seekg(0);
    source_.emplace(TextSource(in_, options_.encoding), skip, options_.skip_last);
    std::string start;
    for (more_ = true; more_ && start.size() < head_bytes + static_cast<std::size_t>(skip);)
      more_ = source_->append_to(start);
    return start;
  }

  std::istream& in_;
  const ReadOptions& options_;
  std::optional<LineWindow> source_;
  bool more_ = false;
  std::string head_;
};

std::string describe(const Layout& layout, std::string_view encoding, char decimal) {
  const char c = layout.separator;
  const std::string separators = c == ','    ? "commas"
                                 : c == ';'  ? "semicolons"
                                 : c == '\t' ? "tabs"
                                 : c == ' '  ? "spaces"
                                             : shown({&c, 1});
  return concat(encoding, ", separated by ", separators, decimal == ',' ? ", decimal commas" : "",
                layout.header_line > 0 ? concat(", header on line ", layout.header_line) : ", no header");
}

Table read_any_format(Text& text, const ReadOptions& options) {
  if (looks_like_arff(text.head()))
    return read_arff([&](bool whole) { return text.records(whole, ',', false, options.skip); }, options);
  if (options.separator == 0 && looks_like_libsvm(text.head(), options.likely_sparse))
    return read_libsvm(text.records(true, ' ', false, options.skip), options);

  Layout layout = LayoutFinder(text.head(), options).find();
  Table table{.columns = {}, .named = layout.header_line > 0, .notes = layout.notes};
  name_columns(table, layout.names);
  const auto pass = [&](bool whole, std::vector<ColumnBuilder>& columns, Table& counted) {
    RecordReader reader = text.records(whole, layout.separator, options.quotes.value_or(true), layout.skip);
    BodyReader(layout, options, columns, counted).read(reader);
  };
  int reviews = options.keep_totals ? 0 : 3;  // For subtotals, their totals, and statistics.
  const auto review = [&](const std::vector<ColumnBuilder>& columns, const Table& counted) {
    const std::vector<std::size_t> rows = reviews-- > 0 ? derived_rows(columns) : std::vector<std::size_t>();
    for (const std::size_t row : rows) layout.derived_lines.insert(counted.lines[row]);
    return !rows.empty();
  };
  fill_columns(table, options, layout.separator, pass, review);
  table.format = describe(layout, text.source().encoding(), table.decimal);
  return table;
}

}  // namespace

Table read_table(std::istream& in, const ReadOptions& options) {
  Text text(in, options);
  Table table = read_any_format(text, options);
  if (text.source().guessed_encoding())
    table.notes.emplace_back("the text is not UTF-8, and is read as Windows-1252; --encoding names another encoding");
  return table;
}

}  // namespace table
