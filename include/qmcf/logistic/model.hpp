#pragma once

#include <qmcf/logistic/detail/softmax.hpp>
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
  using Scalar = typename Map::Scalar;
  static constexpr bool gives_probabilities = true;

  /// For the library's own use.
  LogisticModel(RidgeModel<Map> scores, Index classes) : scores_(std::move(scores)), classes_(classes) {
    detail::check_equal("LogisticModel", "the number of scores", scores_.outputs(), "that which the classes need",
                        detail::score_count(classes));
  }

  [[nodiscard]] Index inputs() const { return scores_.inputs(); }
  [[nodiscard]] Index outputs() const { return classes_; }

  /// The linear model of the scores, with its `map`, `coefficients` and `intercept`.
  [[nodiscard]] const RidgeModel<Map>& scores() const { return scores_; }

  /// One row per row of x and one probability per class. The cost and the errors are those of `RidgeModel::predict`.
  template <Rows X>
  [[nodiscard]] Matrix<Scalar> predict(const X& x) const {
    return detail::softmax<Scalar>(scores_.predict(x), classes_);
  }

  QMCF_ASSIGN_ALL_OR_NONE(LogisticModel)

 private:
  RidgeModel<Map> scores_;
  Index classes_;
};

template <class Label, RealFeatureMap Map>
using LogisticClassifier = Classifier<Label, LogisticModel<Map>>;

}  // namespace qmcf
