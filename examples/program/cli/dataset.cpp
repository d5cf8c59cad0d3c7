#include "cli/dataset.hpp"
#include "cli/copies.hpp"
#include "cli/giveaway.hpp"
#include "cli/learn_target.hpp"
#include "cli/test_file.hpp"
#include "table/learn_column.hpp"

namespace cli {

using table::Kind;

TrainingTable::TrainingTable(DataOptions options) : options_(std::move(options)), file_(options_.file) {
  if (options_.file == "-" && options_.test_file == "-") fail("only one of the two tables can be standard input");
  if (options_.folds > 0 || !options_.test_file.empty()) options_.holdout = 0;
  read();
  table::naming(file_.name(), [this] { choose_rows(); });
}

void TrainingTable::plan(table::Table& source) {
  const auto find = [&](const std::string& name) {
    return name.empty() ? std::nullopt : std::optional(table::find_column(source, name));
  };
  for (const std::size_t j : table::find_columns(source, options_.numbers)) source.columns[j].kind = Kind::number;
  for (const std::size_t j : table::find_columns(source, options_.text)) source.columns[j].kind = Kind::text;
  for (const std::size_t j : table::find_columns(source, options_.keep)) kept_.insert(j);
  for (const std::size_t j : table::find_columns(source, options_.ignore)) ignored_.insert(j);
  group_ = table::find_columns(source, options_.group);
  time_ = find(options_.time);
  weight_ = find(options_.weight);
  if (!target_) target_ = find(options_.target);

  for (const std::size_t j : group_) source.columns[j].copies.emplace();
  if (time_) source.columns[*time_].may_be_code = false;
  if (weight_) source.columns[*weight_].kind = Kind::number;
  for (std::size_t j = 0; j < source.columns.size(); ++j) {
    if (j == target_ && (is_withheld(j) || j == time_))
      fail("the target ", shown(source.columns[j].name), " is also ",
           ignored_.contains(j) ? "ignored" : "the group, the time or the weight");
    if (is_withheld(j) && j != time_ && j != weight_) source.columns[j].kind = Kind::skipped;
  }
  if (!target_) return;
  if (options_.classify) source.columns[*target_].kind = Kind::text;
  source.columns[*target_].may_be_code = false;
}

void TrainingTable::read() {
  table::ReadOptions options = options_.read;
  options.plan = [this](table::Table& source) { plan(source); };
  source_ = file_.read(options);
  if (target_) return;
  for (std::size_t j = 0; j < source_.columns.size(); ++j) {
    const table::Column& column = source_.columns[j];
    if (!is_withheld(j) && j != time_ && !column.copies && column.missing < source_.rows) target_ = j;
  }
  if (!target_) fail(file_.name(), ": no column has values to predict");
  // Only now is it known which column to read as a target.
  const table::Column& goal = source_.columns[*target_];
  const bool coded = goal.kind == Kind::text && std::ranges::all_of(goal.levels, table::all_digits);
  if (options_.classify ? goal.kind != Kind::text : coded) source_ = file_.read(options);
}

/// A group tells nothing of new groups, and a weight is seldom known for new rows.
bool TrainingTable::is_withheld(std::size_t position) const {
  const bool has_role = position == weight_ || std::ranges::count(group_, position) > 0;
  return ignored_.contains(position) || (has_role && !kept_.contains(position));
}

/// Beside the target alone, a counter is the time of a series.
bool TrainingTable::only_numbers_rows(std::size_t position) const {
  return !kept_.contains(position) && position != time_ && !source_.sparse && source_.columns.size() > 2 &&
         table::is_identifier(source_.columns[position], position, source_.named);
}

void TrainingTable::choose_rows() {
  const table::Column& goal = source_.columns[*target_];
  rows_ = rows_with_target(source_, *target_);
  if (rows_.empty()) fail("no row has a value of the target ", shown(goal.name));
  weights_ = checked_weights(source_, weight_ ? &source_.columns[*weight_] : nullptr, rows_);
  ties_.seed = options_.seed;
  if (time_) {
    const table::Column& time = source_.columns[*time_];
    if (time.kind == Kind::text)
      fail("--time needs dates or numbers, but ", shown(time.name), " is text, such as ",
           shown(table::text_at(time, rows_[0])));
    if (const std::size_t gone = std::erase_if(rows_, [&](std::size_t row) { return std::isnan(time.values[row]); });
        gone > 0)
      source_.notes.push_back(
          concat("warning: ", gone, " rows have no ", shown(time.name), " and are not fitted or scored"));
    ties_.times = gathered(time.values, rows_);
    if (table::count_distinct(ties_.times) < 2)
      fail("--time needs at least two different values of ", shown(time.name));
  }
  const bool splits = options_.holdout > 0 || options_.folds > 0;
  if (!group_.empty()) groups_ = group_ids();
  if (group_.empty() && !time_ && splits && !options_.split_copies) originals_ = copy_ids();
  ties_.groups = gathered(group_.empty() ? originals_ : groups_, rows_);
  if (goal.kind == Kind::text && splits) ties_.classes = ids_of(gathered(goal.values, rows_));
}

std::vector<Split> TrainingTable::folds() const {
  std::vector<Split> splits;
  if (options_.folds == 0) return splits;
  if (options_.folds + (time_ ? 1 : 0) > rows_.size())
    fail("--folds is ", options_.folds, ", but there are only ", rows_.size(), " rows");
  for (const auto& [train, test] : qmcf::fold_splits(std::ssize(rows_), static_cast<Index>(options_.folds), ties_))
    splits.push_back({gathered(rows_, train), gathered(rows_, test)});
  return splits;
}

/// A row that names no group is one of its own.
std::vector<std::int64_t> TrainingTable::group_ids() {
  std::vector<std::int64_t> ids(static_cast<std::size_t>(source_.rows));
  std::unordered_map<std::string, std::int64_t> known;
  std::size_t alone = 0;
  for (const std::size_t row : rows_) {
    const std::string key = group_key(source_, group_, row, options_.read.marks);
    const auto own = static_cast<std::int64_t>(row);
    ids[row] = key.empty() ? own : known.try_emplace(key, own).first->second;
    alone += key.empty() ? 1U : 0U;
  }
  const std::string name = shown(source_.columns[group_[0]].name);
  if (known.empty()) fail("--group needs groups, but ", name, " has no values");
  source_.notes.push_back(concat(name, " gives ", known.size(), " groups, each of which is held out whole",
                                 alone > 0 ? concat("; each of the ", alone, " rows that name none is one more") : ""));
  return ids;
}

/// Copies may differ in a number or a name that is no input.
std::vector<std::int64_t> TrainingTable::copy_ids() {
  std::vector<const table::Column*> compared;
  for (std::size_t j = 0; j < source_.columns.size(); ++j) {
    const table::Column& column = source_.columns[j];
    const bool names_rows = column.kind == Kind::text && !kept_.contains(j) && table::has_unique_texts(column, rows_);
    if (j == target_ || !(is_withheld(j) || names_rows || only_numbers_rows(j))) compared.push_back(&column);
  }
  std::vector<std::int64_t> ids(static_cast<std::size_t>(source_.rows));
  std::iota(ids.begin(), ids.end(), 0);
  std::size_t copies = 0;
  for (const table::RowList& set : copied_rows(compared, rows_)) {
    for (const std::size_t row : set) ids[row] = static_cast<std::int64_t>(set[0]);
    copies += set.size() - 1;
  }
  if (copies == 0) return {};
  source_.notes.push_back(
      concat(copies, " rows are copies of others, and are not tested on them; --split-copies treats them as any row"));
  return ids;
}

std::vector<table::EncodedColumn> TrainingTable::learn_inputs(const table::RowList& rows, bool for_ensemble) {
  std::vector<std::string>& notes = source_.notes;
  std::vector<table::EncodedColumn> inputs;
  for (std::size_t j = 0; j < source_.columns.size(); ++j) {
    const table::Column& column = source_.columns[j];
    const std::string subject = "column " + shown(column.name);
    if (const std::optional<table::Sighting> suspect = table::suspect_value(column)) {
      notes.push_back(
          concat("warning: ", subject, " has ", suspect->text, " in ", suspect->count,
                 " rows, far from its other values; if that means missing, pass --missing=", suspect->text));
    }
    if (j == target_) continue;
    if (is_withheld(j)) {
      notes.push_back(subject + (ignored_.contains(j)
                                     ? " is ignored, as asked"
                                     : concat(" is no input, as it gives the ", j == weight_ ? "weights" : "groups",
                                              "; --keep makes it one")));
    } else if (only_numbers_rows(j)) {
      notes.push_back(subject + " is left out: it only numbers the rows; --keep keeps it");
    } else if (auto input = table::learn_column(column, j, rows, notes, {kept_.contains(j), for_ensemble})) {
      if (!kept_.contains(j) && j != time_ && table::counts_rows(column))
        notes.push_back(subject +
                        " counts the rows, and is an input; if it is only a row number, pass --ignore with it");
      if (j == time_)
        std::tie(input->least, input->most) =
            std::pair(table::EncodedColumn{}.least, table::EncodedColumn{}.most);  // Later times are no surprise.
      inputs.push_back(std::move(*input));
    }
  }
  if (inputs.empty()) fail("no column is left as an input; if the separator is wrong, pass --separator");
  return inputs;
}

table::Encoding TrainingTable::learn_encoding(const table::RowList& rows) {
  if (rows.empty()) fail("no row is left to fit, as every group has rows among the latest");
  if (const std::size_t left = qmcf::group_members(gathered(groups_, rows)).size(); !group_.empty() && left < 3) {
    const auto all = qmcf::group_members(gathered(groups_, rows_));
    fail("--group needs at least 4 groups, of which 3 are left to fit, but ", left, " of ", all.size(), " are; one ",
         shown(source_.columns[group_[0]].name), " has ", std::ranges::max(all, {}, std::ranges::size).size(),
         " of the ", rows_.size(), " rows");
  }
  table::EncodedColumn target = learn_target(source_, *target_, rows);
  const bool for_ensemble = options_.ensemble_from && std::ssize(rows) >= *options_.ensemble_from;
  return {learn_inputs(rows, for_ensemble),
          std::move(target),
          source_.columns.size(),
          source_.named,
          source_.columns[*target_].kind == Kind::text,
          source_.decimal,
          options_.read.marks,
          for_ensemble};
}

Rows TrainingTable::rows_of(const table::Encoding& encoding, const table::RowList& rows, bool release) {
  Rows result = with_targets(table::encode(encoding, source_, rows, release), source_.columns[*target_], rows);
  result.weights = as_vector(gathered(weights_, rows));
  result.groups = gathered(groups_, rows);
  return result;
}

void TrainingTable::find_leaks(Dataset& data, const Split& split) {
  const table::Column& goal = source_.columns[*target_];
  for (const table::EncodedColumn& input : data.encoding.inputs) {
    if (data.encoding.inputs.size() > 1 && !kept_.contains(input.position) && input.position != time_ &&
        gives_away(source_.columns[input.position], goal, split.train)) {
      source_.notes.push_back(concat("warning: column ", shown(input.name),
                                     " gives the target away; if it is not known when a "
                                     "prediction is needed, pass it to --ignore, and otherwise to --keep"));
    }
  }
  const bool scored = !split.test.empty() || options_.folds > 0 || !options_.test_file.empty();
  if (!scored || !group_.empty() || time_) return;
  std::vector<std::size_t> positions;
  for (std::size_t j = 0; j < source_.columns.size(); ++j) {
    if (j != target_ && !is_withheld(j)) positions.push_back(j);
  }
  data.suspects = suspected_dependence(source_, positions, goal, split.train);
  for (Dependence& suspect : data.suspects) {
    for (std::size_t i = 0; !originals_.empty() && i < suspect.values.size(); ++i) {
      if (originals_[split.train[i]] != static_cast<std::int64_t>(split.train[i])) suspect.values[i] = table::no_value;
    }
  }
}

Dataset TrainingTable::main_dataset(Report& report) {
  const auto [fitted, tested] = qmcf::holdout_split(std::ssize(rows_), options_.holdout, ties_);
  const Split split{gathered(rows_, fitted), gathered(rows_, tested)};
  Dataset data;
  try {
    data.encoding = learn_encoding(split.train);
  } catch (const std::runtime_error& error) {
    report.describe(file_.name(), source_);  // It may well show the cause.
    fail(file_.name(), ": ", error.what());
  }
  if (time_ && !split.test.empty())
    source_.notes.push_back("the latest rows by " + shown(source_.columns[*time_].name) + " are tested");
  if (const std::size_t unused = rows_.size() - split.train.size() - split.test.size(); unused > 0)
    source_.notes.push_back(
        concat(unused, " rows are not used, so that the test rows are both later and of other groups"));
  if (options_.finds_leaks) find_leaks(data, split);

  forecast(data, split.test);

  // A test file is compared with the columns that may tie its rows to these.
  const bool compares = !options_.test_file.empty() && (time_ || !data.suspects.empty());
  data.test = rows_of(data.encoding, split.test, false);
  data.train = rows_of(data.encoding, split.train, options_.folds == 0 && !compares);
  match_labels(data.test.labels, data.encoding.target, source_);
  report.describe(file_.name(), source_);
  if (!options_.test_file.empty()) read_test_rows(data, report);
  return data;
}

void TrainingTable::read_test_rows(Dataset& data, Report& report) {
  std::vector<std::size_t> wanted = group_;
  for (const std::optional<std::size_t>& position : {time_, weight_}) {
    if (position) wanted.push_back(*position);
  }
  for (const Dependence& suspect : data.suspects) wanted.push_back(suspect.position);
  TestFile test(options_.test_file, options_.read, data.encoding, source_, wanted);
  data.test = test.rows(weight_);
  forecast(data, {}, &test);
  if (const double share = test.share_in_groups(group_, rows_); share > 0)
    test.warn(concat(std::ceil(100 * share),
                     "% of these rows are of groups that are also fitted, so the scores are not those of new groups"));
  if (const double share = time_ ? test.share_earlier(*time_, rows_) : 0; share > 0)
    test.warn(
        concat(std::ceil(100 * share),
               "% of these rows are earlier than the last training row, so the scores are not those of a forecast"));
  std::erase_if(data.suspects, [&](const Dependence& suspect) {
    return (suspect.is_time ? test.share_earlier(suspect.position, rows_)
                            : test.share_in_groups({suspect.position}, rows_)) < 0.5;
  });
  if (options_.finds_leaks && repeats_training(data.train, data.test))
    test.warn("these are the training rows, so the scores say nothing of new ones; leave out --test to hold some out");
  test.describe(report);
}

/// Of some of its own rows, or of a file's.
void TrainingTable::forecast(Dataset& data, const table::RowList& tested, const TestFile* file) const {
  if (!time_ || data.encoding.classify) return;
  auto places = group_.empty() ? series_columns(source_, data.encoding, source_.columns[*time_], rows_) : group_;
  places.insert(places.end(), {*time_, *target_});
  const auto own = [&](const table::RowList& rows) { return observations(source_, places, rows, options_.read.marks); };
  data.naive = naive_forecast(own(rows_), file != nullptr ? file->observed(places) : own(tested));
}

Dataset TrainingTable::fold_dataset(const Split& split) {
  Dataset data{learn_encoding(split.train)};
  forecast(data, split.test);
  data.train = rows_of(data.encoding, split.train, false);
  data.test = rows_of(data.encoding, split.test, false);
  data.unseen = respell_labels(data.test.labels, data.encoding.target, source_);
  return data;
}

}  // namespace cli
