#pragma once

#include <map>
#include "cli/rows.hpp"
#include "table/suspects.hpp"

// Columns that look as if they tie rows together: by an entity that is measured again and again, or by time.
namespace cli {

struct Dependence {
  std::string name;
  std::size_t position;
  bool is_time = false;
  std::vector<double> values{};  ///< Of an entity's training rows. NaN takes a row out of account.
};

inline bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
  const std::vector<std::string> own = table::words_of(name);
  return std::ranges::any_of(own, [&](const std::string& word) { return table::is_among(word, words); });
}

inline bool is_named_like_a_category(const std::string& name) {
  return has_word(name, {"district", "region",     "zone",     "area",         "city",          "town",    "county",
                         "state",    "borough",    "suburb",   "neighborhood", "neighbourhood", "zip",     "zipcode",
                         "postcode", "category",   "type",     "kind",         "class",         "brand",   "colour",
                         "color",    "occupation", "industry", "genre",        "month",         "weekday", "hour"});
}

inline bool is_named_like_an_entity(const std::string& name) {
  const std::vector<std::string> words = table::words_of(name);
  const bool names_one =
      words.size() == 1 || (words.size() == 2 && table::is_among(words[1], {"no", "nr", "number", "code", "name"}));
  return table::is_named_like_an_id(name) ||
         (names_one &&
          table::is_among(words[0], {"patient", "subject",  "subj",      "participant", "person",  "individual",
                                     "user",    "customer", "client",    "student",     "speaker", "player",
                                     "animal",  "machine",  "engine",    "device",      "unit",    "firm",
                                     "company", "pid",      "patientid", "userid"}));
}

/// Dates, and numbers that are named like a time or count the rows. A year of building is neither.
inline bool looks_like_time(const table::Column& column) {
  constexpr Index least_times = 5;
  if (column.kind == table::Kind::text) return false;
  const bool named = has_word(column.name, {"t", "time", "timestamp", "datetime", "date", "day", "week", "year"});
  const bool hinted =
      named || has_word(column.name, {"yr", "quarter", "month", "hour", "seconds", "period", "epoch", "step"});
  const auto never = [&](const auto& step) {
    return std::ranges::adjacent_find(column.values, step) == column.values.end();
  };
  return (column.kind == table::Kind::date || (named && table::words_of(column.name).size() == 1) ||
          (hinted && (never(std::greater{}) || never(std::less{}))) || table::counts_rows(column)) &&
         table::count_distinct(column.values) >= least_times;
}

/// The rows of a table, in groups by one of its columns.
class Grouping {
 public:
  Grouping(const table::Column& column, table::RowList rows) : column_(&column) {
    std::erase_if(rows, [&](std::size_t row) {
      const double value = column.values[row];
      return std::isnan(value) ||
             (column.kind == table::Kind::text && value >= static_cast<double>(column.levels.size()));
    });
    groups_ = grouped_by(column.values, rows);
    rows_ = rows.size();
    for (double last = table::no_value; const std::size_t row : rows)
      runs_ += std::exchange(last, column.values[row]) != column.values[row] ? 1U : 0U;
  }

  [[nodiscard]] std::size_t count() const { return groups_.size(); }

  /// Whether most of all the `rows` are in groups of several, none of which is a large part.
  [[nodiscard]] bool repeats(std::size_t rows) const {
    std::size_t repeated = 0;
    for (const table::RowList& group : groups_) {
      if (3 * group.size() > rows) return false;
      repeated += group.size() > 1 ? group.size() : 0;
    }
    return 2 * repeated >= rows;
  }

  /// Whether the groups stand in blocks, or are more equal in size than chance would make them, as in a study's design.
  [[nodiscard]] bool is_designed() const {
    const double mean = mean_size();
    double squares = 0;
    for (const table::RowList& group : groups_) squares += std::pow(static_cast<double>(group.size()) - mean, 2);
    return 2 * runs_ <= 3 * count() || 3 * squares < static_cast<double>(rows_);
  }

  [[nodiscard]] double mean_size() const { return static_cast<double>(rows_) / static_cast<double>(count()); }

  /// Whether another column differs between the groups, but not within them, as a patient's age does.
  [[nodiscard]] bool has_trait(const table::Column& other) const {
    constexpr std::size_t most_groups = 200;
    constexpr std::size_t most_rows = 20;
    const auto differ = [&](std::size_t a, std::size_t b) {
      return other.values[a] < other.values[b] || other.values[a] > other.values[b];
    };
    const std::size_t groups = std::min(count(), most_groups);
    std::size_t between = 0;
    std::size_t within = 0;
    std::size_t pairs = 0;
    for (std::size_t k = 0; k < groups; ++k) {
      const table::RowList& group = groups_[k];
      between += differ(group[0], groups_[(k + groups / 2) % groups][0]) ? 1U : 0U;
      const std::size_t rows = std::min(group.size(), most_rows);
      for (std::size_t i = 1; i < rows; ++i, ++pairs)
        within += differ(group[0], group[i * (group.size() - 1) / (rows - 1)]) ? 1U : 0U;
    }
    return &other != column_ && 2 * pairs >= groups && groups > 1 && 5 * between >= groups && 50 * within <= pairs;
  }

  /// Whether groups with neighbouring values have like targets. Such values are a measure, and not mere names.
  [[nodiscard]] bool is_ordered_by(const table::Column& target) const {
    std::map<double, double> by_value;
    for (const table::RowList& group : groups_)
      by_value[column_->values[group[0]]] = as_vector(gathered(target.values, group)).mean();
    Eigen::ArrayXd means(std::ssize(groups_));
    for (Index k = 0; const auto& [value, mean] : by_value) means(k++) = mean;
    const Index steps = means.size() - 1;
    return target.kind != table::Kind::text &&
           (means.tail(steps) - means.head(steps)).square().sum() < 0.5 * (means - means.mean()).square().sum();
  }

 private:
  const table::Column* column_;
  std::vector<table::RowList> groups_;  // By their first rows.
  std::size_t rows_ = 0;
  std::size_t runs_ = 0;
};

/// How much speaks for a column being an entity; 0 if too little does. A category also has many rows for each value,
/// but new rows will have the same values.
inline double entity_evidence(const table::Column& column, const table::Column& target,
                              const std::vector<const table::Column*>& inputs, const table::RowList& rows) {
  constexpr std::size_t least_named = 5;
  constexpr std::size_t least = 8;
  constexpr std::size_t many = 20;
  constexpr double most_rows = 50;
  const bool text = column.kind == table::Kind::text;
  if ((!text && !table::has_whole_numbers(column)) || is_named_like_a_category(column.name)) return 0;
  const bool named = is_named_like_an_entity(column.name);
  const Grouping grouping(column, rows);
  if (grouping.count() < (named ? least_named : least) || !grouping.repeats(rows.size())) return 0;
  if (!named && !text && grouping.is_ordered_by(target)) return 0;
  const auto describes = [&](const table::Column* other) {  // A district's population is no more an entity than it is.
    return is_named_like_a_category(other->name) && Grouping(*other, rows).has_trait(column);
  };
  const auto traits = static_cast<double>(
      std::ranges::count_if(inputs, [&](const table::Column* other) { return grouping.has_trait(*other); }));
  const bool numerous = grouping.count() >= many && grouping.mean_size() <= most_rows;
  const double signs = std::min(traits, 2.0) + (numerous ? 1 : 0) + (grouping.is_designed() ? 1 : 0);
  if (!named && (signs < 2 || std::ranges::any_of(inputs, describes))) return 0;
  return (named ? 100 : 0) + (text ? 10 : 0) + signs + traits;
}

/// The times and the likeliest two entities, among the columns at some positions.
inline std::vector<Dependence> suspected_dependence(const table::Table& source,
                                                    const std::vector<std::size_t>& positions,
                                                    const table::Column& target, const table::RowList& rows) {
  std::vector<const table::Column*> inputs(positions.size());
  std::ranges::transform(positions, inputs.begin(), [&](std::size_t j) { return &source.columns[j]; });
  std::vector<Dependence> suspects;
  std::multimap<double, std::size_t, std::greater<>> entities;
  for (const std::size_t j : positions) {
    if (looks_like_time(source.columns[j])) {
      suspects.push_back({source.columns[j].name, j, true});
    } else if (const double evidence = entity_evidence(source.columns[j], target, inputs, rows); evidence > 0) {
      entities.emplace(evidence, j);
    }
  }
  for (int taken = 0; const auto& [evidence, j] : entities) {
    // A patient's age groups the rows too, but only because the patient does.
    if (taken == 0 ||
        (taken == 1 && !Grouping(source.columns[suspects.back().position], rows).has_trait(source.columns[j]))) {
      suspects.push_back({source.columns[j].name, j, false, gathered(source.columns[j].values, rows)});
      ++taken;
    }
  }
  return suspects;
}

}  // namespace cli
