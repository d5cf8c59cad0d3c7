#pragma once

#include <map>
#include "table/comments.hpp"
#include "table/separator.hpp"
#include "table/table.hpp"

// Works out from the start of a file how its table is laid out.
namespace table {

struct Layout {
  char separator = ',';
  Index skip = 0;                    ///< Lines that are not even split: those that the user skips, and comments.
  std::vector<std::string> names{};  ///< Column numbers, from 1, where there is no header.
  std::vector<Measured> measured{};
  Index header_line = 0;   ///< 0 if there is none.
  Index first_line = 1;    ///< Of the data.
  Index regular_line = 1;  ///< From which on the rows are equally wide.
  std::vector<std::string> notes{};
  std::set<Index> derived_lines{};  ///< Of the totals and the like, as far as they have been found.

  [[nodiscard]] bool is_measured(std::size_t place) const {
    return std::ranges::any_of(measured, [&](const Measured& column) { return column.place == place; });
  }
};

inline std::vector<std::string> column_names(std::vector<std::string> names, std::size_t width, bool last_is_empty) {
  if (!names.empty() && names[0].starts_with("# ")) names[0].erase(0, 2);
  if (names.size() > width && names[0] == "#") names.erase(names.begin());
  if (names.size() + 1 == width && !last_is_empty) names.insert(names.begin(), "");
  names.resize(width);
  std::map<std::string, int> seen;
  for (std::size_t j = 0; j < width; ++j) {
    if (names[j].empty()) names[j] = concat(j + 1);
    if (const int times = ++seen[names[j]]; times > 1) names[j] += concat(" (", times, ")");
  }
  return names;
}

class LayoutFinder {
 public:
  LayoutFinder(Lines head, const ReadOptions& options)
      : head_(head), options_(options), layout_{options.separator, options.skip} {}

  Layout find() && {
    take_declared_separator();
    skip_comments();
    sample_ = sample_below(layout_.skip);
    width_ = usual_width(sample_).first;
    if (layout_.separator == ' ' && !sample_.empty() && sample_[0].cells.size() == width_ + 1 &&
        is_among(sample_[0].cells[0], {"#", "##", "%", "//"}))
      sample_[0].cells.erase(sample_[0].cells.begin());
    const HeaderFinder finder(sample_, width_);
    const std::optional<bool> told = options_.header_rows ? true : options_.has_header;
    const std::optional<std::size_t> header = finder.find(told);
    const std::size_t first = header ? first_row_under(*header, finder) : first_row(finder);
    if (!told.has_value()) explain_header(header, first, finder);
    for (std::size_t i = 0; i < first; ++i) {
      if (i != header) explain_skipped(sample_[i], header && i > *header ? i - *header : 0);
    }

    const auto rows = sample_.begin() + static_cast<std::ptrdiff_t>(first);
    const bool last_is_empty =
        std::all_of(rows, sample_.end(), [](const SampleRecord& r) { return r.cells.back().empty(); });
    layout_.names = column_names(header ? sample_[*header].cells : std::vector<std::string>{}, width_, last_is_empty);
    layout_.measured = finder.measured();
    layout_.header_line = header ? sample_[*header].line : 0;
    layout_.first_line = rows != sample_.end() ? rows->line : first > 0 ? sample_.back().line + 1 : 1;
    constexpr int run = 5;
    const auto regular = std::search_n(rows, sample_.end(), run, width_, [](const SampleRecord& r, std::size_t width) {
      return r.cells.size() == width;
    });
    layout_.regular_line = regular != sample_.end() ? regular->line : 1;
    return std::move(layout_);
  }

 private:
  [[nodiscard]] bool quotes() const { return options_.quotes.value_or(true); }

  [[nodiscard]] Sample sample_below(Index lines) const {
    return with_whole_rows(sample_records(head_.after(lines), layout_.separator, quotes()), layout_.separator);
  }

  /// Excel's first line, such as sep=;
  void take_declared_separator() {
    const std::string opening = lower_case(head_.text.substr(head_.text.starts_with('"') ? 1 : 0, 5));
    if (opening.size() < 5 || !opening.starts_with("sep=")) return;
    if (layout_.separator == 0) layout_.separator = opening[4];
    head_ = head_.after(layout_.skip = head_.first);
  }

  /// The separator is found on the way, from what follows them.
  void skip_comments() {
    const Index marked = leading_comments(head_);
    if (layout_.separator == 0) layout_.separator = find_separator(head_.after(marked), quotes());
    const Index comments =
        marked > 0 ? comments_above_table(head_, marked, sample_below(marked), layout_.separator) : 0;
    if (comments <= layout_.skip) return;
    layout_.notes.push_back(concat("the comments up to line ", comments, " are skipped"));
    layout_.skip = comments;
  }

  /// Past the rows of units and the like. A subheading gives the names that the header lacks.
  std::size_t first_row_under(std::size_t header, const HeaderFinder& finder) {
    if (options_.header_rows) return std::min(header + static_cast<std::size_t>(*options_.header_rows), sample_.size());
    std::size_t first = header + 1;
    for (; first < sample_.size(); ++first) {
      const std::vector<std::string>& cells = sample_[first].cells;
      const auto [names, values] = finder.count(sample_[first]);
      if (is_rule(cells) && (first == header + 1 || cells.size() != width_)) continue;
      const bool worded = names > 0 && values == 0;
      if (worded ? !cells[0].empty() && finder.shares_a_word(first, 1) : !finder.is_subheading(first, header)) break;
      if (options_.strict && (!worded || (names == 1 && sample_[first].filled() > 1)))
        fail("line ", sample_[first].line, " may be a second heading or a row; pass --header-rows ", first - header + 1,
             " to skip it, or --header-rows ", first - header, " to read it");
      if (worded) continue;
      std::vector<std::string>& own = sample_[header].cells;
      for (std::size_t j = 0; j < std::min(own.size(), cells.size()); ++j) own[j] = own[j].empty() ? cells[j] : own[j];
    }
    return first;
  }

  /// Past the titles of a table with no header.
  [[nodiscard]] std::size_t first_row(const HeaderFinder& finder) const {
    const auto is_title = [&](const SampleRecord& record) {
      const auto [names, values] = finder.count(record);
      const bool fits = record.cells.size() == width_;
      return (!fits && names > 0) ||
             (read_cell(record.cells[0]).is_word() && values == 0 && (!fits || (record.filled() == 1 && width_ > 2)));
    };
    const auto first = std::ranges::find_if_not(sample_, is_title) - sample_.begin();
    if (first > 0 && sample_[0].cells.size() == 1 && width_ == 2 && layout_.separator == ',' &&
        options_.separator == 0) {
      fail("line ", sample_[0].line,
           " has one cell and the next have two: the comma may be a decimal mark; pass --separator, or --skip ",
           sample_[0].line, " if it is a title");
    }
    return static_cast<std::size_t>(first);
  }

  void explain_header(std::optional<std::size_t> header, std::size_t first, const HeaderFinder& finder) {
    if (header && !finder.is_heading(sample_[*header]) && !sample_[*header].has_only_words()) {
      layout_.notes.push_back(concat("warning: line ", sample_[*header].line,
                                     " is taken for the header, though it holds numbers; --header confirms that, and "
                                     "--no-header reads it as data"));
    }
    if (!header && first < sample_.size())
      layout_.notes.push_back(
          concat("line ", sample_[first].line, " is read as data; if it names the columns, pass --header"));
  }

  void explain_skipped(const SampleRecord& record, std::size_t headings_above) {
    const std::string& start = *std::find_if(record.cells.begin(), record.cells.end() - 1,
                                             [](const std::string& cell) { return !cell.empty(); });
    layout_.notes.push_back(concat("line ", record.line, " is skipped as a title or a second heading: ", shown(start),
                                   headings_above > 0 && !options_.header_rows
                                       ? concat("; --header-rows ", headings_above, " reads it as data")
                                       : ""));
  }

  Lines head_;
  const ReadOptions& options_;
  Layout layout_;
  Sample sample_;
  std::size_t width_ = 1;
};

}  // namespace table
