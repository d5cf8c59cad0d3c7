#include "cli/fit.hpp"
#include <qmcf/ensemble/fit_ensemble.hpp>
#include <unistd.h>
#include "cli/assessment.hpp"
#include "cli/destination.hpp"
#include "cli/effects.hpp"
#include "cli/model_file.hpp"

namespace cli {
namespace {

namespace limits = qmcf::limits;

bool draw_progress(const qmcf::Progress& progress) {
  const auto filled = static_cast<std::size_t>(30 * progress.done / std::max<Index>(progress.total, 1));
  std::cerr << "\r\x1b[K";
  if (progress.stage != "rows" || progress.done < progress.total) {
    std::cerr << '[' << std::string(filled, '#') << std::string(30 - filled, ' ') << "] " << progress.stage
              << std::flush;
  }
  return true;
}

/// An ensemble if the inputs kept their gaps for one.
TableModel fit_model(const Dataset& data, const FitOptions& options) {
  const auto& [x, y, labels] = data.train;
  const qmcf::ProgressCallback progress = isatty(STDERR_FILENO) != 0 ? draw_progress : qmcf::ProgressCallback();
  if (data.encoding.keeps_gaps) {
    qmcf::EnsembleOptions settings{
        .members = options.members, .seed = options.data.seed, .progress = progress, .cap_targets = !options.no_cap};
    settings.features = options.features.value_or(settings.features);
    if (data.encoding.classify) return {data.encoding, qmcf::fit_ensemble_classifier(x, labels, settings)};
    return {data.encoding, qmcf::fit_ensemble(x, y, settings)};
  }
  if (!options.quick) {
    std::cout << "an ensemble takes at least " << limits::least_ensemble_rows << " rows and at most "
              << limits::ensemble_features << " features, so this is a single model, as with --quick\n";
  }
  qmcf::AutoOptions settings{.seed = options.data.seed, .progress = progress, .cap_targets = !options.no_cap};
  settings.features = options.features.value_or(settings.features);
  if (data.encoding.classify) return {data.encoding, qmcf::auto_classifier(x, labels, settings)};
  return {data.encoding, qmcf::auto_ridge(x, y, settings)};
}

}  // namespace

void fit(FitOptions options) {
  check_destination(options.save, {options.data.file, options.data.test_file});
  check_destination(options.plot, {options.data.file, options.data.test_file, options.save});
  check_destination(options.effects, {options.data.file, options.data.test_file, options.save, options.plot});
  const Index features = options.features.value_or(2);
  if (features < 2 || features % 2 != 0 || features > limits::direct_order)
    fail("--features is ", features, "; it must be even and at least 2, and the limit is ", limits::direct_order);
  if (std::isnan(options.data.holdout)) fail("--holdout is NaN");
  if (!options.quick && features <= limits::ensemble_features) options.data.gaps_from = limits::least_ensemble_rows;

  const Dataset data = load_dataset(options.data, std::cout);
  const bool classify = data.encoding.classify;
  if (!options.plot.empty() && data.test.x.rows() == 0) fail("--plot needs test rows, and there are none");
  if (data.train.x.cols() > limits::learned_inputs)
    fail("the columns give ", data.train.x.cols(), " inputs, and the limit is ", limits::learned_inputs,
         "; leave some out with --ignore");
  std::cout << (classify ? "classifying " : "predicting ") << shown(data.encoding.target.name) << " from "
            << data.train.x.cols() << " inputs: " << data.train.x.rows() << " rows to fit, " << data.test.x.rows()
            << " to test" << std::endl;

  const TableModel fitted = fit_model(data, options);
  if (const Index capped = fitted.capped_targets(); capped > 0) {
    std::cout << "capped " << capped << " of the training values of " << shown(data.encoding.target.name)
              << ", which lie absurdly far from the others; if they are right, give --no-cap\n";
  }
  if (!options.save.empty()) qmcf::save(fitted, options.save);
  describe(fitted);
  if (data.test.x.rows() > 0) (classify ? assess_classes : assess_regression)(fitted, data, options.plot);
  if (!options.effects.empty()) output::save_svg(effect_charts(fitted, data.train), options.effects);
}

}  // namespace cli
