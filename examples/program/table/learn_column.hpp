#pragma once

#include "table/encoding.hpp"
#include "table/levels.hpp"

// Chooses the inputs that a column gives, from the training rows alone.
namespace table {

inline constexpr std::size_t max_text_inputs = 64;

struct TextOptions {
  bool keep = false;         ///< Insists on text whose values all differ.
  bool categorical = false;  ///< Whether the model takes categories.
};

/// Whether nearly all of a column's texts differ, as names do.
inline bool has_unique_texts(const Column& column, const RowList& rows) {
  const std::vector<Index> counts = level_counts(column, &rows);
  const Index distinct =
      std::count_if(counts.begin(), counts.end() - 1, [](Index count) { return count > 0; }) + counts.back();
  return distinct > 1 && 10 * distinct > 9 * std::accumulate(counts.begin(), counts.end(), Index{0});
}

/// Keeps the levels that get a 0/1 input of their own, and says which inputs there are.
inline std::string choose_indicators(std::vector<std::pair<Index, std::string>>& seen, bool keep,
                                     EncodedColumn& encoded) {
  std::ranges::stable_sort(seen, [](const auto& a, const auto& b) { return a.first > b.first; });
  const auto recurring =
      static_cast<std::size_t>(std::ranges::count_if(seen, [&](const auto& level) { return keep || level.first > 1; }));
  encoded.pooled = seen.size() > max_text_inputs || seen.size() > recurring + 1;
  if (encoded.pooled) seen.resize(std::min(recurring, max_text_inputs - 1));
  encoded.binary = seen.size() == 2 && !encoded.pooled;
  if (!encoded.pooled) return encoded.binary ? "one input" : "one input for each";
  return concat("one input for each of the commonest ", seen.size(), ", and one for all the others");
}

/// Returns false if the column is of no use.
inline bool learn_levels(const Column& column, const RowList& rows, TextOptions options, EncodedColumn& encoded,
                         std::vector<std::string>& notes) {
  const std::string subject = "column " + shown(column.name);
  const std::vector<Index> counts = level_counts(column, &rows);
  std::vector<std::pair<Index, std::string>> seen;
  Index filled = counts.back();
  for (std::size_t k = 0; k < column.levels.size(); ++k) {
    if (counts[k] > 0) seen.emplace_back(counts[k], column.levels[k]);
    filled += counts[k];
  }
  const Index distinct = std::ssize(seen) + counts.back();
  if (!options.keep && has_unique_texts(column, rows)) {
    notes.push_back(concat(subject, " is left out: its values, like ", shown(column.levels[0]),
                           ", are nearly all different; --keep keeps it"));
    return false;
  }
  if (filled < std::ssize(rows)) seen.emplace_back(std::ssize(rows) - filled, "");
  encoded.categorical = options.categorical;
  if (options.categorical && counts.back() > 0) seen.emplace_back(counts.back(), further_levels);
  const std::string inputs =
      options.categorical ? "one categorical input" : choose_indicators(seen, options.keep, encoded);
  for (auto& level : seen) encoded.levels.push_back(std::move(level.second));
  std::ranges::sort(encoded.levels);
  notes.push_back(concat(
      subject, " is text with ", distinct, " values: ", inputs,
      counts.back() > 0 ? concat(", in which all after the first ", max_levels, " count as one") : "",
      contains(encoded.levels, "") ? concat(", with its ", column.missing, " missing cells as one more value") : ""));
  note_similar_levels(column, notes);
  return true;
}

/// The parts of some dates that vary.
inline std::vector<DatePart> varying_parts(const std::vector<double>& days) {
  std::vector<DatePart> parts;
  for (const DatePart part : date_parts) {
    const auto value = [&](double day) { return part == DatePart::day ? std::floor(day) : part_of(day, part); };
    const double first = value(days[0]);
    if (std::ranges::any_of(days, [&](double day) { return value(day) != first; })) parts.push_back(part);
  }
  return parts;
}

/// Nothing, with a note that says why, if the column is of no use.
inline std::optional<EncodedColumn> learn_column(const Column& column, std::size_t position, const RowList& rows,
                                                 std::vector<std::string>& notes, TextOptions text = {}) {
  EncodedColumn encoded{.name = column.name,
                        .position = position,
                        .unit = column.unit,
                        .kind = column.kind,
                        .reading = column.reading,
                        .marks = column.marks};
  const std::string subject = "column " + shown(column.name);
  std::vector<double> known;
  known.reserve(rows.size());
  for (const std::size_t row : rows) {
    if (!std::isnan(column.values[row])) known.push_back(column.values[row]);
  }
  if (known.empty()) {
    notes.push_back(subject + " is left out: it has no values");
    return std::nullopt;
  }
  if (column.kind == Kind::text)
    return learn_levels(column, rows, text, encoded, notes) ? std::optional(encoded) : std::nullopt;

  const auto [least, most] = std::ranges::minmax_element(known);
  std::tie(encoded.least, encoded.most) = std::pair(*least, *most);
  std::nth_element(known.begin(), known.begin() + std::ssize(known) / 2, known.end());
  encoded.fill = known[known.size() / 2];
  if (column.kind == Kind::time)
    notes.push_back(subject + " holds times, read as minutes; --text reads them as categories");
  if (column.kind != Kind::date) return encoded;

  encoded.parts = varying_parts(known);
  if (encoded.parts.empty()) {
    notes.push_back(subject + " is left out: it has only one date");
    return std::nullopt;
  }
  std::string names;
  for (const DatePart part : encoded.parts) names += concat(names.empty() ? "" : ", ", name_of(part));
  notes.push_back(
      concat(subject, " holds dates, which give these inputs: ", names, "; --text or --numbers reads it otherwise"));
  return encoded;
}

}  // namespace table
