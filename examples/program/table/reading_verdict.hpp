#pragma once

#include <set>
#include "table/kind_verdict.hpp"

// Which decimal mark, order of dates or form of time a column has. Its own cells count first, then the user's word, the
// file's other columns, and what a model was fitted to.
namespace table {

struct Habits {
  std::set<Reading> told{};
  std::set<Reading> proved{};  ///< By some column of the file.
  std::set<Reading> likely{};
  char separator = ',';
};

/// The readings of a kind that every cell of that kind allows.
inline std::vector<Reading> fitting_readings(const Tally& tally, Kind kind) {
  std::vector<Reading> fitting(readings_of(kind).begin(), readings_of(kind).end());
  std::erase_if(fitting, [&](Reading reading) { return !tally.fits(reading); });
  if (kind != Kind::date || fitting.size() < 2 || !tally.fits(Reading::year_first) || !tally.ambiguous[kind])
    return fitting;
  // Years of two digits are usually last. Days that were taken for years would spread the dates over decades.
  const auto span = [&](Reading reading) { return tally.ranges[reading]->second - tally.ranges[reading]->first; };
  if (2 * span(Reading::year_first) < span(fitting[0])) return {Reading::year_first};
  fitting.pop_back();
  return fitting;
}

class ReadingJudge {
 public:
  ReadingJudge(const Column& column, const Tally& tally, const Habits& habits, Verdict& verdict)
      : column_(column), tally_(tally), habits_(habits), verdict_(verdict), kind_(verdict.format.kind) {}

  void decide() {
    const std::vector<Reading> fitting = fitting_readings(tally_, kind_);
    if (fitting.empty()) return refuse(conflict());
    verdict_.format.reading = fitting[0];
    if (!tally_.ambiguous[kind_]) return;
    std::optional<Reading> reading = only_one_of(habits_.told);
    if (!reading && fitting.size() == 1 && !(column_.reading && tally_.fits(*column_.reading))) reading = fitting[0];
    if (!reading && kind_ == Kind::number) reading = only_one_of(habits_.proved);
    if (!reading && column_.reading && kind_ != Kind::number) reading = only_one_of({*column_.reading});
    if (!reading && kind_ == Kind::date) reading = only_one_of(habits_.proved);
    if (!reading) reading = only_one_of(habits_.likely);
    if (!reading)
      reading = kind_ == Kind::number ? usual_mark() : kind_ == Kind::time ? fitting[0] : std::optional<Reading>();
    if (!reading) {
      return refuse(place_of(column_, tally_.ambiguous[kind_]) +
                    (kind_ == Kind::date
                         ? " may have the day or the month first; pass --date-order dmy or --date-order mdy"
                         : " may have a decimal mark or a thousands mark; pass --decimal . or --decimal ,"));
    }
    verdict_.format.reading = *reading;
    explain(*reading);
  }

 private:
  void refuse(std::string error) {
    if (verdict_.error.empty()) verdict_.error = std::move(error);
  }

  [[nodiscard]] std::optional<Reading> only_one_of(const std::set<Reading>& candidates) const {
    std::vector<Reading> found;
    for (const Reading reading : readings_of(kind_)) {
      if (candidates.contains(reading) && tally_.fits(reading)) found.push_back(reading);
    }
    return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
  }

  [[nodiscard]] bool shows_comma() const { return tally_.ambiguous[Kind::number].text.find(',') != std::string::npos; }

  /// A file of commas has decimal points. So has any other, unless 2.851 stands beside 950.
  [[nodiscard]] std::optional<Reading> usual_mark() const {
    const bool disputed = habits_.proved.contains(Reading::point) && habits_.proved.contains(Reading::comma);
    const bool out_of_scale = tally_.largest_digits > tally_.largest_ambiguous && tally_.largest_digits < 1000 &&
                              (habits_.separator != ',' || tally_.ambiguous[Kind::number].count > 2);
    if (disputed || (shows_comma() ? habits_.separator != ',' : out_of_scale)) return std::nullopt;
    return Reading::point;
  }

  void explain(Reading reading) {
    const std::string place = place_of(column_, tally_.ambiguous[kind_]);
    if (kind_ == Kind::date) {
      verdict_.notes.push_back(
          concat(place, " and its like are read with ", name_of(reading), "; --date-order sets the order"));
    } else if (kind_ == Kind::time) {
      if (reading == Reading::duration)
        verdict_.notes.push_back(place + " and its like are read as minutes and seconds");
    } else if (shows_comma() != (reading == Reading::comma)) {
      verdict_.notes.push_back(place + " and its like are read as thousands; --decimal sets the decimal mark");
    } else if (!habits_.proved.contains(reading) && !habits_.told.contains(reading)) {
      verdict_.notes.push_back(place + " and its like are read as decimals; --decimal sets the decimal mark");
    }
  }

  static std::string_view name_of(Reading reading) {
    constexpr Each<Reading, std::string_view> names{{"a point", "a decimal comma", "the day first", "the month first",
                                                     "the year first", "a time of day", "a duration"}};
    return names[reading];
  }

  [[nodiscard]] std::string conflict() const {
    const auto shows = [&](const Sighting& sighting) {
      const Cell cell = read_cell(cleaned(sighting.text));
      const std::span<const Reading> own = readings_of(kind_);
      return name_of(
          *std::find_if(own.begin(), own.end() - 1, [&](Reading reading) { return cell.as[reading].has_value(); }));
    };
    const Sighting& first = tally_.misfits[readings_of(kind_)[0]];
    const Sighting& second = tally_.misfits[readings_of(kind_)[1]];
    const Sighting& other = second.line != first.line ? second : tally_.misfits[readings_of(kind_).back()];
    return concat(place_of(column_, first), " has ", shows(first), ", but ", shown(other.text), " on line ", other.line,
                  " has ", shows(other));
  }

  const Column& column_;
  const Tally& tally_;
  const Habits& habits_;
  Verdict& verdict_;
  Kind kind_;
};

/// A verdict for each column. The habits gain what the columns prove.
inline std::vector<Verdict> judge(const std::vector<ColumnBuilder>& columns, const MissingMarks& told, Habits& habits) {
  std::vector<Verdict> verdicts;
  habits.proved.clear();
  for (const ColumnBuilder& built : columns) {
    const Kind planned = built.column.kind;
    const bool settled = planned == Kind::text || planned == Kind::skipped;
    const Kind kind =
        verdicts.emplace_back(settled ? Verdict{{planned}} : KindJudge(built.column, built.tally, told).verdict())
            .format.kind;
    if (!is_measure(kind)) continue;
    if (const std::vector<Reading> fitting = fitting_readings(built.tally, kind); fitting.size() == 1)
      habits.proved.insert(fitting[0]);
  }
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (is_measure(verdicts[j].format.kind))
      ReadingJudge(columns[j].column, columns[j].tally, habits, verdicts[j]).decide();
  }
  return verdicts;
}

}  // namespace table
