#pragma once

#include <memory>
#include <qmcf/ridge/classifier.hpp>

namespace qmcf {
namespace detail {

template <Real T>
struct Ensemble;

/// What an ensemble tells of itself.
struct EnsembleSummary {
  Index outputs;
  Index members;
  Eigen::VectorXd relevance;
  Index capped_targets = 0;
};

/// A frugal prediction allocates nothing and starts no thread.
enum class Effort { quickest, frugal };

template <Real U, Real T>
void predict_ensemble(const Ensemble<T>& ensemble, const DenseView<U>& x, Effort effort, Output<T> out);

/// Where to write the (1 + c) / 2 quantiles, for a signed level c.
struct WantedQuantile {
  double signed_level;
  Output<double> out;
};

template <Real U, Real T>
void predict_quantiles(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x, Effort effort,
                       std::span<WantedQuantile> wanted);

inline void check_chance(std::string_view where, std::string_view name, double chance) {
  if (!is_finite(chance) || chance <= 0 || chance >= 1)
    refuse(where, name, " is ", chance, "; it must lie strictly between 0 and 1");
}

}  // namespace detail

/// The ends of prediction intervals, each with one row per row of x and one column per output.
struct Interval {
  Eigen::MatrixXd lower;  ///< Of the predictions' shape.
  Eigen::MatrixXd upper;  ///< Of the same shape, and no less than `lower`.
};

/// What `fit_ensemble` returns: a model of raw inputs, in which NaN means a missing value.
///
///     const qmcf::EnsembleModel model = qmcf::fit_ensemble(x, y);
///     const Eigen::MatrixXd prediction = model.predict(x_new);
///     const auto [lower, upper] = model.predict_interval(x_new, 0.9);
///
/// An immutable value, safe to share between threads. Copies share their contents.
class EnsembleModel {
 public:
  using Scalar = double;  ///< The precision of the results.

  /// For the library's own use.
  EnsembleModel(std::shared_ptr<const detail::Ensemble<double>> ensemble, detail::EnsembleSummary summary)
      : ensemble_(std::move(ensemble)), summary_(std::move(summary)) {}

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return summary_.relevance.size(); }

  /// The number of columns that a prediction has.
  [[nodiscard]] Index outputs() const { return summary_.outputs; }

  /// As many as were asked for, unless the distinct rows or the groups were fewer. With groups or an order, at most 8.
  [[nodiscard]] Index members() const { return summary_.members; }

  /// Each input's share, adding up to 1, of how much the predictions change when that input is shuffled. All are zero
  /// if the predictions are constant.
  [[nodiscard]] const Eigen::VectorXd& relevance() const { return summary_.relevance; }

  /// How many training targets were absurd, and were capped. See `EnsembleOptions::cap_targets`.
  [[nodiscard]] Index capped_targets() const { return summary_.capped_targets; }

  /// One row per row of x and one column per output. A row costs a look-up in each of some thousand trees and grids per
  /// member, and a distance to each training row that the model holds. Throws std::invalid_argument unless x has
  /// `inputs()` columns and no infinity.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict(const X& x) const {
    Eigen::MatrixXd prediction = allocate("predict", x.rows());
    detail::predict_ensemble(ensemble("predict"), detail::view_of(detail::stored(x)), Effort::quickest,
                             detail::output_of(prediction));
    return prediction;
  }

  /// The same, into the caller's storage, which must not overlap x. It allocates nothing and starts no thread, so the
  /// form above is the quicker for many rows.
  template <DenseRows X, Storage<double> Out>
  void predict(const X& x, Out&& out) const {
    detail::predict_ensemble(ensemble("predict"), detail::view_of(detail::stored(x)), Effort::frugal,
                             detail::output_of(out));
  }

  /// Intervals that hold a new observation with the chance `level`, and miss it as often on one side as on the other.
  /// They are wider where the noise is larger, an input is missing, a level is new or the data is far, and keep to a
  /// bound that the targets clearly keep to, such as zero.
  ///
  /// They assume that new rows are drawn as the training rows were, and that those were independent of each other. Rows
  /// that share a patient, or follow each other in time, are not: without `EnsembleOptions::groups` or `ordered`, their
  /// intervals are far too narrow. The chance is a mean over new rows, and no promise for each.
  ///
  /// It costs and throws what `predict` does, and also refuses a level that is not strictly between 0 and 1.
  template <DenseRows X>
  [[nodiscard]] Interval predict_interval(const X& x, double level = 0.9) const {
    Interval ends{allocate("predict_interval", x.rows()), allocate("predict_interval", x.rows())};
    write_interval(detail::view_of(detail::stored(x)), level, Effort::quickest, detail::output_of(ends.lower),
                   detail::output_of(ends.upper));
    return ends;
  }

  /// The same, into the caller's storage. It allocates nothing and starts no thread.
  template <DenseRows X, Storage<double> Lower, Storage<double> Upper>
  void predict_interval(const X& x, double level, Lower&& lower, Upper&& upper) const {
    write_interval(detail::view_of(detail::stored(x)), level, Effort::frugal, detail::output_of(lower),
                   detail::output_of(upper));
  }

  /// The values that a new observation stays below with the given `probability`, in the shape of the predictions. They
  /// never fall as it rises, and the ends of a 90% interval are those for 0.05 and 0.95. It assumes, costs and throws
  /// what `predict_interval` does.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict_quantile(const X& x, double probability) const {
    Eigen::MatrixXd quantiles = allocate("predict_quantile", x.rows());
    write_quantile(detail::view_of(detail::stored(x)), probability, Effort::quickest, detail::output_of(quantiles));
    return quantiles;
  }

  /// The same, into the caller's storage. It allocates nothing and starts no thread.
  template <DenseRows X, Storage<double> Out>
  void predict_quantile(const X& x, double probability, Out&& out) const {
    write_quantile(detail::view_of(detail::stored(x)), probability, Effort::frugal, detail::output_of(out));
  }

  QMCF_VALUE_SEMANTICS(EnsembleModel)

 private:
  friend Codec<EnsembleModel>;

  using Effort = detail::Effort;

  [[nodiscard]] Eigen::MatrixXd allocate(std::string_view where, Index rows) const {
    detail::check_entries(where, "the predictions", rows, outputs());
    return Eigen::MatrixXd(rows, outputs());  // NOLINT(modernize-return-braced-init-list): braces would list entries.
  }

  template <Real U>
  void write_interval(const detail::DenseView<U>& x, double level, Effort effort, const detail::Output<double>& lower,
                      const detail::Output<double>& upper) const {
    const std::string_view where = "predict_interval";
    detail::check_chance(where, "level", level);
    std::array<detail::WantedQuantile, 2> ends{{{-level, lower}, {level, upper}}};
    detail::predict_quantiles(where, ensemble(where), x, effort, ends);
  }

  template <Real U>
  void write_quantile(const detail::DenseView<U>& x, double probability, Effort effort,
                      const detail::Output<double>& out) const {
    const std::string_view where = "predict_quantile";
    detail::check_chance(where, "probability", probability);
    detail::WantedQuantile wanted{std::max(2 * probability - 1, std::nextafter(-1.0, 0.0)), out};
    detail::predict_quantiles(where, ensemble(where), x, effort, {&wanted, 1});
  }

  [[nodiscard]] const detail::Ensemble<double>& ensemble(std::string_view where) const {
    move_mark_.check(where);
    return *ensemble_;
  }

  std::shared_ptr<const detail::Ensemble<double>> ensemble_;
  detail::EnsembleSummary summary_;
};

/// The model inside an `EnsembleClassifier`. It is like an `EnsembleModel` whose outputs are the classes'
/// probabilities.
class EnsembleProbabilities : private EnsembleModel {
 public:
  static constexpr bool gives_probabilities = true;  ///< Tells a `Classifier` that it may offer `predict_proba`.

  /// For the library's own use.
  explicit EnsembleProbabilities(EnsembleModel model) : EnsembleModel(std::move(model)) {}

  using EnsembleModel::inputs;  ///< The number of columns that x must have.
  using EnsembleModel::members;
  using EnsembleModel::outputs;  ///< The number of classes.
  using EnsembleModel::predict;
  using EnsembleModel::relevance;
  using EnsembleModel::Scalar;  ///< The precision of the results.

 private:
  friend Codec<EnsembleProbabilities>;
};

/// What `fit_ensemble_classifier` returns.
template <class Label>
using EnsembleClassifier = Classifier<Label, EnsembleProbabilities>;

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/model.ipp>
#endif
