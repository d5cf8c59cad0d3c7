#include <unistd.h>
#include "cli/assessment.hpp"
#include "cli/commands.hpp"
#include "cli/destination.hpp"
#include "cli/effects.hpp"
#include "cli/leak_probe.hpp"
#include "cli/model_file.hpp"
#include "cli/progress_bar.hpp"

namespace cli {
namespace {

namespace limits = qmcf::limits;

/// The fields that the options of both learners have.
template <class Settings>
requires requires(Settings settings) { settings.weights_are_counts; }
Settings settings_for(const Dataset& data, const FitOptions& options, ProgressBar& bar) {
  Settings settings{.seed = options.data.seed,
                    .progress = bar.callback(),
                    .groups = data.train.groups,
                    .ordered = !options.data.time.empty(),
                    .weights_are_counts = options.counts,
                    .cap_targets = !options.no_cap};
  settings.features = options.features.value_or(settings.features);
  return settings;
}

/// An ensemble if the inputs kept their gaps for one.
TableModel fit_model(const Dataset& data, const FitOptions& options, const std::string& label) {
  const Rows& rows = data.train;
  if (rows.x.cols() > limits::learned_inputs)
    fail("the columns give ", rows.x.cols(), " inputs, and the limit is ", limits::learned_inputs,
         "; leave some out with --ignore");
  ProgressBar bar(label, isatty(STDERR_FILENO) != 0 && !options.report.quiet);
  const Eigen::VectorXd weights = rows.weights_or_ones();
  if (data.encoding.keeps_gaps) {
    auto settings = settings_for<qmcf::EnsembleOptions>(data, options, bar);
    settings.members = options.members;
    settings.categorical = data.encoding.categorical();
    if (data.encoding.classify)
      return {data.encoding, qmcf::fit_ensemble_classifier(rows.x, rows.labels, weights, settings)};
    return {data.encoding, qmcf::fit_ensemble(rows.x, rows.y, weights, settings)};
  }
  auto settings = settings_for<qmcf::AutoOptions>(data, options, bar);
  settings.features_per_class = 0;  // The flag alone sets the features.
  if (data.encoding.classify) return {data.encoding, qmcf::auto_classifier(rows.x, rows.labels, weights, settings)};
  return {data.encoding, qmcf::auto_ridge(rows.x, rows.y, weights, settings)};
}

void check_options(const FitOptions& options) {
  const DataOptions& data = options.data;
  check_destination("--save", options.save, {data.file, data.test_file});
  check_picture("--plot", options.plot, {data.file, data.test_file, options.save});
  check_picture("--effects", options.effects, {data.file, data.test_file, options.save, options.plot});
  const Index features = options.features.value_or(2);
  if (features < 2 || features % 2 != 0 || features > limits::direct_order)
    fail("--features is ", features, "; it must be even and at least 2, and the limit is ", limits::direct_order);
  if (std::isnan(data.holdout)) fail("--holdout is NaN");
}

void announce(const Dataset& data, const FitOptions& options, Report& report) {
  const Index fitted = data.train.x.rows();
  const std::size_t folds = options.data.folds;
  if (!options.plot.empty() && data.test.x.rows() == 0 && folds == 0)
    fail("--plot needs test rows, and there are none");
  if (options.counts && data.train.weights.size() == 0) fail("--counts needs the column of --weight");
  report.show(concat(data.encoding.classify ? "classifying " : "predicting ", shown(data.encoding.target.name),
                     " from ", data.train.x.cols(), " inputs: ", fitted, " rows to fit, ",
                     folds > 0 ? concat("tested in ", folds, " folds\n") : concat(data.test.x.rows(), " to test\n")));
  report.field("rows_fitted", fitted);
  report.field(folds > 0 ? "folds" : "rows_tested", folds > 0 ? static_cast<Index>(folds) : data.test.x.rows());
  if (!options.quick && !data.encoding.keeps_gaps) {
    report.note(concat("an ensemble takes at least ", limits::least_ensemble_rows, " rows and at most ",
                       limits::ensemble_features, " features, so this is a single model, as with --quick"));
  }
}

Assessment cross_validate(TrainingTable& source, const std::vector<Split>& folds, const FitOptions& options) {
  Assessment assessment;
  for (std::size_t k = 0; k < folds.size(); ++k) {
    const std::string label = concat("fold ", k + 1, " of ", folds.size());
    try {
      const Dataset data = source.fold_dataset(folds[k]);
      assessment.add(fit_model(data, options, label + ' '), data);
    } catch (const std::invalid_argument& error) {
      fail("in ", label, ", ", without_caller(error.what()));
    }
  }
  return assessment;
}

void save_model(const TableModel& fitted, const std::string& path, Index rows, std::size_t all_rows, Report& report) {
  uninterrupted([&] { qmcf::save(fitted, path); });
  const bool whole = rows == static_cast<Index>(all_rows);
  report.show(concat("saved the model to ", path, "; it was fitted to ", whole ? "all " : concat(rows, " of the "),
                     all_rows, " rows", whole ? "\n" : ", and --folds 5 or --holdout 0 would fit them all\n"));
  report.field("saved", path);
}

/// A score rests on a time if what that input explains is large beside the error that is left.
void warn_of_inputs(const std::vector<ColumnRelevance>& columns, const Dataset& data, const Assessment& assessment,
                    Report& report) {
  if (assessment.is_exactly_linear() && columns.size() > 1 && columns[0].share < 0.9) {
    report.warn(
        concat("a sum of inputs such as ", shown(columns[0].column->name), " and ", shown(columns[1].column->name),
               " gives the target away; pass those to --ignore that are not known when a prediction is needed"));
  }
  for (const auto& [column, share] : columns) {
    const auto suspect = std::ranges::find(data.suspects, column->position, &Dependence::position);
    if (suspect == data.suspects.end() || !suspect->is_time || share < 0.02 || share * assessment.signal_to_noise() < 1)
      continue;
    return report.warn(concat("the scores seem to rest on time: the model leans on ", shown(column->name),
                              ", and test rows lie between training rows in it; to score a forecast, pass --time ",
                              shown(column->name)));
  }
}

void fit_and_save(const FitOptions& options, Report& report) {
  std::optional<TrainingTable> source(options.data);
  const std::size_t rows = source->rows();
  const std::vector<Split> folds = source->folds();
  const Dataset data = source->main_dataset(report);
  announce(data, options, report);
  if (data.train.x.cols() <= limits::learned_inputs) warn_of_entity(data, options.data.seed, report);
  Assessment assessment = cross_validate(*source, folds, options);
  source.reset();

  const TableModel fitted = fit_model(data, options, "");
  if (const Index capped = fitted.capped_targets(); capped > 0) {
    report.note(concat("capped ", capped, " of the training values of ", shown(data.encoding.target.name),
                       ", which lie absurdly far from the others; if they are right, give --no-cap"));
  }
  if (!options.save.empty()) save_model(fitted, options.save, data.train.x.rows(), rows, report);
  summarise(fitted, report);
  if (data.test.x.rows() > 0) assessment.add(fitted, data);
  if (!assessment.empty()) assessment.report_to(report);
  if (!assessment.empty()) warn_of_inputs(fitted.columns_by_relevance(), data, assessment, report);
  if (!options.plot.empty()) uninterrupted([&] { assessment.plot(options.plot); });
  if (!options.effects.empty())
    uninterrupted([&] { output::save_svg(effect_charts(fitted, data.train, report), options.effects); });
}

}  // namespace

void fit(FitOptions options) {
  check_options(options);
  if (!options.quick && options.features.value_or(2) <= limits::ensemble_features)
    options.data.ensemble_from = limits::least_ensemble_rows;
  options.data.finds_leaks = true;
  Report report(std::cout, options.report);
#ifdef SIGPIPE
  deferring({SIGPIPE}, [&] { fit_and_save(options, report); });  // The files are written even if nobody reads on.
#else
  fit_and_save(options, report);
#endif
  report.finish();
}

}  // namespace cli
