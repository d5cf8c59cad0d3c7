#include "table/read_table.hpp"
#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>
#include <filesystem>
#include <fstream>
#include <iostream>
#include "table/arff.hpp"
#include "table/body.hpp"
#include "table/decode.hpp"
#include "table/libsvm.hpp"
#include "table/summary_rows.hpp"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

namespace table {
namespace {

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

Table read_any_format(Lines lines, std::string_view encoding, const ReadOptions& options) {
  if (looks_like_arff(lines)) return read_arff(lines, options);
  if (options.separator == 0 && looks_like_libsvm(lines.head(), options.likely_sparse))
    return read_libsvm(lines, options);

  Layout layout = LayoutFinder(lines.head(), options).find();
  lines = lines.after(layout.skip);
  Table table{.columns = {}, .named = layout.header_line > 0, .notes = layout.notes};
  name_columns(table, layout.names);
  const auto pass = [&](bool whole, std::vector<ColumnBuilder>& columns, Table& counted) {
    RecordReader reader(whole ? lines : lines.head(), layout.separator, options.quotes.value_or(true));
    BodyReader(layout, options, columns, counted).read(reader);
  };
  int reviews = options.keep_totals == true ? 0 : 3;  // For subtotals, their totals, and statistics.
  const auto review = [&](const std::vector<ColumnBuilder>& columns, const Table& counted) {
    const std::vector<std::size_t> rows = reviews-- > 0 ? derived_rows(columns) : std::vector<std::size_t>();
    for (const std::size_t row : rows) layout.derived_lines.insert(counted.lines[row]);
    return !rows.empty();
  };
  fill_columns(table, options, layout.separator, pass, review);
  table.format = describe(layout, encoding, table.decimal);
  return table;
}

}  // namespace

Table read_table(std::string_view bytes, const ReadOptions& options) {
  const std::string encoding = encoding_of(bytes, options.encoding);
  const bool converts = encoding != "UTF-8" || !options.encoding.empty();
  const std::string converted = converts ? to_utf8(bytes, encoding) : "";
  std::string_view text = converts ? converted : bytes;
  take(text, "\uFEFF");
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file.
  const Lines lines = Lines{text}.after(options.skip).without_last(options.skip_last);
  if (trimmed(lines.text).empty())
    fail(options.skip + options.skip_last > 0 ? "no line is left after those that are skipped" : "the file is empty");
  Table table = read_any_format(lines, encoding, options);
  if (options.encoding.empty() && !encoding.starts_with("UTF"))
    table.notes.push_back("the text is not UTF-8, and is read as " + encoding + "; --encoding names another encoding");
  return table;
}

TableFile::TableFile(const std::string& path) : name_(path == "-" ? "standard input" : path) {
  std::ifstream file;
  if (path != "-") {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) fail(path, " is a folder, not a file");
    file.open(path, std::ios::binary);
    if (!file) fail("cannot open ", path, ": ", std::strerror(errno));
    if (std::filesystem::is_regular_file(path) && !std::filesystem::is_empty(path)) return;
  }
#ifdef _WIN32
  if (path == "-") _setmode(0, _O_BINARY);  // Text mode would end at a byte 26, and alter UTF-16.
#endif
  piped_.emplace(std::istreambuf_iterator<char>(path == "-" ? std::cin : file), std::istreambuf_iterator<char>());
}

Table TableFile::read(const ReadOptions& options) const {
  namespace ipc = boost::interprocess;
  return naming(name_, [&] {
    if (piped_) return read_table(*piped_, options);
    const ipc::mapped_region bytes(ipc::file_mapping(name_.c_str(), ipc::read_only), ipc::read_only);
    return read_table({static_cast<const char*>(bytes.get_address()), bytes.get_size()}, options);
  });
}

}  // namespace table
