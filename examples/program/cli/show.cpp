#include <boost/algorithm/string/join.hpp>
#include <iostream>
#include "cli/commands.hpp"
#include "cli/model_file.hpp"
#include "output/columns.hpp"

namespace cli {
namespace {

std::string model_name(const TableModel& fitted) {
  return fitted.with_model([](const auto& model) {
    if constexpr (requires { model.choice(); }) {
      return table::concat(qmcf::to_string(model.choice().metric), ", lambda ",
                           output::rounded(model.choice().lambda, 2));
    } else {
      return table::concat("ensemble, members ", model.members());
    }
  });
}

std::string_view kind_name(table::Kind kind) {
  return kind == table::Kind::text   ? "text"
         : kind == table::Kind::date ? "dates"
         : kind == table::Kind::time ? "times"
                                     : "numbers";
}

bool has_range(const table::EncodedColumn& column) {
  return column.kind == table::Kind::number && column.least > table::EncodedColumn{}.least;
}

std::string listed(const std::vector<std::string>& texts, std::size_t most) {
  std::vector<std::string> items;
  for (const std::string& text : texts) {
    if (items.size() < most) items.push_back(text.empty() ? "missing" : table::shown(text));
  }
  return boost::join(items, ", ") + (texts.size() > most ? table::concat(" and ", texts.size() - most, " more") : "");
}

std::string contents_of(const table::EncodedColumn& column) {
  constexpr std::size_t most_levels = 6;
  std::string text(kind_name(column.kind));
  if (!column.unit.empty()) text += " in " + table::shown(column.unit);
  if (has_range(column))
    text += table::concat(", ", output::rounded(column.least, 6), " to ", output::rounded(column.most, 6));
  if (!column.levels.empty())
    text += ": " + listed(column.levels, most_levels) + (column.pooled ? ", and any others as one" : "");
  for (const table::DatePart& part : column.parts)
    text += table::concat(&part == column.parts.data() ? ": " : ", ", name_of(part));
  return text;
}

void add_fields(const TableModel& fitted, Report& report) {
  const table::Encoding& encoding = fitted.encoding;
  report.field("target", encoding.target.name);
  report.field("task", encoding.classify ? "classification" : "regression");
  if (encoding.classify) report.field("labels", encoding.target.levels);
  report.field("metric", model_name(fitted));
  Json inputs = Json::array();
  for (const auto& [column, share] : fitted.columns_by_relevance()) {
    Json& own = inputs.emplace_back(Json{{"name", column->name},
                                         {"column", column->position + 1},
                                         {"kind", kind_name(column->kind)},
                                         {"relevance", share}});
    if (!column->unit.empty()) own["unit"] = column->unit;
    if (has_range(*column)) own.update({{"least", column->least}, {"most", column->most}});
    if (!column->levels.empty()) own["values"] = column->levels;
  }
  report.field("inputs", inputs);
}

}  // namespace

void summarise(const TableModel& fitted, Report& report) {
  constexpr int most_named = 6;
  std::string lines = "metric: " + model_name(fitted) + "\nmost relevant:";
  for (int named = 0; const auto& [column, share] : fitted.columns_by_relevance()) {
    if (named++ < most_named)
      lines += table::concat(" ", table::shown(column->name), " ", std::lround(100 * share), "%");
  }
  report.show(lines + '\n');
  add_fields(fitted, report);
}

void show(const ShowOptions& options) {
  const TableModel fitted = load_table_model(options.model);
  const table::Encoding& encoding = fitted.encoding;
  const table::EncodedColumn& target = encoding.target;
  Report report(std::cout, {.json = options.json});
  add_fields(fitted, report);
  report.show(table::concat(
      "predicts ", table::shown(target.name), ", ",
      encoding.classify ? table::concat("one of ", target.levels.size(), " classes: ", listed(target.levels, SIZE_MAX))
                        : "a number",
      "\nmetric: ", model_name(fitted), "\nneeds these columns, by ",
      encoding.named ? "name" : table::concat("their places among ", encoding.file_columns), ":\n"));
  std::vector<std::vector<std::string>> lines{{"relevance", "column", "in training"}};
  for (const auto& [column, share] : fitted.columns_by_relevance())
    lines.push_back({output::rounded(std::round(1000 * share) / 10, 4) + '%', output::shortened(column->name, SIZE_MAX),
                     contents_of(*column)});
  report.show(output::aligned(lines, 1));
  report.finish();
}

}  // namespace cli
