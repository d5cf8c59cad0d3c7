#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include "output/svg.hpp"
#include "table/table.hpp"

namespace cli {

using Json = nlohmann::ordered_json;

/// The library starts its messages with the name of the function that was called, which means nothing to a user here.
inline std::string_view without_caller(std::string_view message) {
  std::string_view rest = message;
  const std::string_view name = table::take_while(rest, [](char c) { return c != ':'; });
  const bool ours = table::is_among(name, {"write_atomically", "save", "load", "fit_ensemble",
                                           "fit_ensemble_classifier", "auto_ridge", "auto_classifier", "fold_splits"});
  return ours && table::take(rest, ": ") ? rest : message;
}

struct ReportOptions {
  bool json = false;
  bool quiet = false;    ///< Only scores and warnings.
  bool verbose = false;  ///< Every note, however many are alike.
};

/// What a command says: as lines while it works, or as one JSON object when it is done.
class Report {
 public:
  explicit Report(std::ostream& out, ReportOptions options = {}) : out_(out), options_(options) {}

  /// How a file was read.
  void describe(const std::string& file, const table::Table& source) {
    show(table::concat(file, ": ", source.rows, " rows, ", source.columns.size(), " columns (", source.format, ")\n"));
    lists_["files"].push_back(
        {{"name", file}, {"rows", source.rows}, {"columns", source.columns.size()}, {"format", source.format}});
    std::set<std::string_view> said;
    std::vector<std::string> notes;
    for (const std::string& note : source.notes) {
      if (said.insert(note).second) notes.push_back(note);
    }
    for (const std::string& note : options_.verbose || options_.json ? notes : folded(notes)) add(note, "  ");
  }

  void note(const std::string& text) { add(text, ""); }
  void warn(const std::string& text) { add(table::concat(warning, text), ""); }

  /// Lines for people. What scripts need of them must also be given as fields.
  void show(const std::string& lines) {
    if (!options_.json && !options_.quiet) out_ << lines << std::flush;
  }

  void field(const std::string& key, Json value) { fields_[key] = std::move(value); }

  void score(const std::string& key, double value, std::optional<double> deviation = {}) {
    field(key, value);
    if (deviation) field(key + "_sd", *deviation);
    if (!options_.json)
      out_ << key << ": " << output::rounded(value, 6) << (deviation ? " ± " + output::rounded(*deviation, 3) : "")
           << '\n';
  }

  void finish() {
    fields_.update(lists_);
    if (options_.json) out_ << fields_.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
    if (!out_.flush()) table::fail("the report could not be written");
  }

 private:
  static constexpr std::string_view warning = "warning: ";

  void add(const std::string& text, std::string_view indent) {
    std::string_view rest = text;
    const bool warns = table::take(rest, warning);
    lists_[warns ? "warnings" : "notes"].push_back(rest);
    if (!options_.json && (warns || !options_.quiet)) out_ << (options_.quiet ? "" : indent) << text << std::endl;
  }

  /// A note without its numbers and its quoted words.
  static std::string wording_of(std::string_view note) {
    std::string wording;
    for (bool quoted = false; const char c : note) {
      quoted = quoted != (c == '\'');
      if (!quoted && table::is_letter(c) && c != 'e') wording += c;
    }
    return wording;
  }

  /// Of very many notes that are alike, as a wide file gives, the first few stand for all.
  static std::vector<std::string> folded(const std::vector<std::string>& notes) {
    constexpr int many = 20;
    constexpr int few = 3;
    std::map<std::string, int> totals;
    for (const std::string& note : notes) ++totals[wording_of(note)];
    std::map<std::string, int> seen;
    std::vector<std::string> kept;
    for (const std::string& note : notes) {
      const int total = totals[wording_of(note)];
      const int place = ++seen[wording_of(note)];
      if (total <= many || place <= few) kept.push_back(note);
      if (total > many && place == few)
        kept.push_back(table::concat(note.starts_with(warning) ? warning : "", "there are ", total - few,
                                     " more notes like that one; --verbose prints them"));
    }
    return kept;
  }

  std::ostream& out_;
  ReportOptions options_;
  Json fields_ = Json::object();
  Json lists_{{"files", Json::array()}, {"notes", Json::array()}, {"warnings", Json::array()}};
};

}  // namespace cli
