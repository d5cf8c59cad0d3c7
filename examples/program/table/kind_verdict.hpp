#pragma once

#include <map>
#include <utility>
#include "table/column.hpp"

// Whether a column holds numbers, dates, times or text, by the evidence of all its cells.
namespace table {

struct Verdict {
  Format format;
  std::string unit{};
  std::vector<std::string> marks{};
  std::vector<std::string> notes{};
  std::string error{};  ///< Not thrown at once, as a verdict on the start of a file is only a guess.
};

inline std::string place_of(const Column& column, const Sighting& cell) {
  return concat("line ", cell.line, ", column ", shown(column.name), ": ", shown(cell.text));
}

class KindJudge {
 public:
  KindJudge(const Column& column, const Tally& tally, const MissingMarks& told) : column_(column), tally_(tally) {
    kind_ = *std::ranges::max_element(measures, [&](Kind a, Kind b) { return tally.cells[a] < tally.cells[b]; });
    // Where dates or times were expected, plain numbers get a warning later.
    if (is_measure(column.kind) && (tally.cells[column.kind] > 0 || kind_ != Kind::number)) kind_ = column.kind;
    odd_.merge(tally.further_words);
    odd_.merge(tally.strangers[kind_]);
    if (kind_ == Kind::number) choose_unit();
    if (kind_ == Kind::number) sort_annotations();
    sort_words(told);
  }

  [[nodiscard]] Verdict verdict() const {
    const Index own = tally_.cells[kind_] - other_units_;
    const std::string subject = "column " + shown(column_.name);
    if (column_.kind == Kind::automatic) {
      if (own == 0) return {{odd_ || has_several_marks() ? Kind::text : Kind::automatic}};
      if (are_annotations_names(own)) return {{Kind::text}};
      if (is_mixed_text(own))
        return {.format{Kind::text},
                .notes{subject + " mixes words and numbers, and is read as text; if the words are missing values, pass "
                                 "them to --missing"}};
      if (kind_ == Kind::number && column_.may_be_code && tally_.padded && tally_.only_digits &&
          tally_.fits(Reading::comma) && tally_.fits(Reading::point)) {
        return {.format{Kind::text},
                .notes{concat(subject, " is read as codes, since ", shown(tally_.padded.text),
                              " has a leading zero; --numbers reads it as numbers")}};
      }
    }
    Verdict result{{kind_, readings_of(kind_)[0]}, unit_};
    std::vector<Sighting> marks = marks_;
    if (is_one_recurring_word()) {
      marks.push_back(odd_);
    } else if (odd_) {
      result.error = complaint();
    }
    for (const Sighting& mark : marks) {
      if (is_missing(mark.text)) continue;
      result.marks.push_back(mark.text);
      result.notes.push_back(concat(subject, " has ", shown(mark.text), " in ", mark.count,
                                    " rows, which is read as a missing value",
                                    column_.kind == Kind::automatic ? "; --text reads the column as categories" : ""));
    }
    for (const Annotation annotation : annotations) {
      if (!annotated_[annotation]) continue;
      result.notes.push_back(concat(place_of(column_, annotated_[annotation]), " and its like, in ",
                                    annotated_[annotation].count, " rows, are read ",
                                    annotation_readings[static_cast<std::size_t>(annotation)],
                                    column_.kind == Kind::automatic ? "; --text reads the column as categories" : ""));
    }
    if (!unit_.empty()) result.notes.push_back(concat(subject, " is read as numbers in ", shown(unit_)));
    return result;
  }

 private:
  static constexpr Index several = 5;

  /// The commonest. Numbers in any other are odd cells. Letters that only some numbers have may be flags, not units.
  void choose_unit() {
    std::map<std::string, Sighting> units = tally_.units;
    Sighting bare = tally_.bare;
    const auto is_flag = [](const auto& unit) { return is_flag_letters(unit.first); };
    const bool flagged = bare || (units.contains("p") && units.contains("e"));
    for (const auto& unit : units) {
      if (flagged && is_flag(unit)) annotated_[Annotation::flag].merge(unit.second);
    }
    if (flagged) std::erase_if(units, is_flag);
    bare.merge(annotated_[Annotation::flag]);

    const Sighting* best = &bare;
    for (const auto& [unit, seen] : units) {
      if (seen.count > best->count || (seen.count == best->count && seen.line < best->line))
        std::tie(unit_, best) = std::pair(unit, &seen);
    }
    const auto add_other = [&](const Sighting& seen) {
      if (&seen == best) return;
      odd_.merge(seen);
      other_units_ += seen.count;
    };
    add_other(bare);
    for (const auto& entry : units) add_other(entry.second);
  }

  /// A multiplier that could be a unit needs the company of one that could not, or of a currency.
  void sort_annotations() {
    for (const Annotation annotation : annotations) annotated_[annotation].merge(tally_.annotated[annotation]);
    const Sighting doubtful = std::exchange(annotated_[Annotation::doubtful_multiplier], {});
    if (annotated_[Annotation::multiplier] || !unit_.empty() || column_.kind == Kind::number) {
      annotated_[Annotation::multiplier].merge(doubtful);
    } else {
      odd_.merge(doubtful);
      other_units_ += doubtful.count;
    }
  }

  void sort_words(const MissingMarks& told) {
    for (const auto& [word, seen] : tally_.words) {
      if (contains(told.present, word)) {
        told_present_ = true;
      } else if (looks_missing(word) || contains(column_.marks, word)) {
        marks_.push_back(seen);
        continue;
      }
      odd_.merge(seen);
      ++odd_words_;
    }
    std::ranges::sort(marks_, [](const Sighting& a, const Sighting& b) { return a.line < b.line; });
  }

  [[nodiscard]] bool has_few_values() const { return tally_.distinct.size() <= Tally::few; }
  [[nodiscard]] bool is_infinite() const {
    return plain_number(odd_.text).has_value() && read_cell(odd_.text).is_word();
  }

  /// Such as the stars of a rating.
  [[nodiscard]] bool has_several_marks() const {
    return std::ranges::count_if(marks_, [](const Sighting& mark) { return !is_missing(mark.text); }) > 1;
  }

  [[nodiscard]] bool is_one_recurring_word() const {
    const auto word = tally_.words.find(odd_.text);
    return word != tally_.words.end() && word->second.count == odd_.count && odd_.count > 1 && !is_infinite() &&
           !told_present_;
  }

  /// Like the classes 1, 2 and 3+, or codes of which some end in K.
  [[nodiscard]] bool are_annotations_names(Index own) const {
    Index count = 0;
    for (const Annotation annotation : annotations)
      count += annotation == Annotation::fortran ? 0 : annotated_[annotation].count;
    if (count == 0) return false;
    if (has_few_values()) return count + odd_.count >= several && 20 * count >= own;
    return odd_ && !is_one_recurring_word() && 2 * count + odd_.count > own && odd_words_ > 1;
  }

  /// Like 2, 4 and "more", or tickets of which some have letters.
  [[nodiscard]] bool is_mixed_text(Index own) const {
    if (has_few_values() && (has_several_marks() || (odd_.count >= several && 20 * odd_.count >= own))) return true;
    if (is_one_recurring_word() && !has_few_values()) return false;
    const bool may_be_codes = kind_ != Kind::number || tally_.bare.count == 0 || tally_.largest_digits > 0;
    const bool measured = kind_ == Kind::number && (!tally_.fits(Reading::point) || !tally_.fits(Reading::comma));
    return odd_.count > own || told_present_ || (odd_words_ >= several && may_be_codes && !measured);
  }

  [[nodiscard]] std::string complaint() const {
    const std::string place = place_of(column_, odd_);
    if (is_infinite()) return place + " is infinite; put a number there, or pass it to --missing";
    return concat(place, " is not a ",
                  kind_ == Kind::date   ? "date"
                  : kind_ == Kind::time ? "time"
                                        : "number",
                  unit_.empty() ? "" : " in " + shown(unit_),
                  column_.kind == Kind::automatic ? " like the rest of the column" : ", as the column should be",
                  "; correct it, pass it to --missing",
                  column_.kind == Kind::automatic ? ", or pass --ignore or --text with the column" : "");
  }

  const Column& column_;
  const Tally& tally_;
  Kind kind_;  // The likeliest but for text.
  std::string unit_;
  Sighting odd_;         // The cells that are neither of that kind and unit nor missing.
  Index odd_words_ = 0;  // Different ones.
  Index other_units_ = 0;
  Each<Annotation, Sighting> annotated_;
  std::vector<Sighting> marks_;
  bool told_present_ = false;
};

}  // namespace table
