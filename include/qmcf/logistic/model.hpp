#pragma once

#include <qmcf/losses/detail/softmax.hpp>
#include <qmcf/ridge/classifier.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {

/// Class probabilities from linear scores on a map's features. It is the model inside a `LogisticClassifier`.
///
/// With two classes there is one score, the log odds of the second. Otherwise each class has one, and the probabilities
/// are their softmax.
///
/// An immutable value, safe to share between threads.
template <RealFeatureMap Map>
class LogisticModel {
 public:
  using Scalar = typename Map::Scalar;               ///< The precision of the results.
  static constexpr bool gives_probabilities = true;  ///< Tells a `Classifier` that it may offer `predict_proba`.

  /// For the library's own use.
  LogisticModel(RidgeModel<Map> scores, Index classes) : scores_(std::move(scores)), classes_(classes) {
    detail::check_equal("LogisticModel", "the number of scores", scores_.outputs(), "that which the classes need",
                        detail::score_count(classes));
  }

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return scores_.inputs(); }

  /// The number of classes.
  [[nodiscard]] Index outputs() const { return classes_; }

  /// The linear model of the scores, with its `map`, `coefficients` and `intercept`.
  [[nodiscard]] const RidgeModel<Map>& scores() const { return scores_; }

  /// One row per row of x and one probability per class. The cost and the errors are those of `RidgeModel::predict`.
  template <Rows X>
  [[nodiscard]] Matrix<Scalar> predict(const X& x) const {
    return detail::softmax<Scalar>(scores_.predict(x), classes_);
  }

  /// The same, into the caller's storage. It allocates and starts threads only where `RidgeModel::predict` does.
  template <Rows X, Storage<Scalar> Out>
  void predict(const X& x, Out&& out) const {
    detail::Output<Scalar> all = detail::output_of(out);
    detail::check_output("predict", all, x.rows(), classes_);
    scores_.predict(x, all.rightCols(scores_.outputs()));
    detail::softmax_in_place(all);
  }

  QMCF_VALUE_SEMANTICS(LogisticModel)

 private:
  RidgeModel<Map> scores_;
  Index classes_;
};

/// The model that `fit_logistic` gives.
template <class Label, RealFeatureMap Map>
using LogisticClassifier = Classifier<Label, LogisticModel<Map>>;

}  // namespace qmcf
