#pragma once

#include <algorithm>
#include <qmcf/core/output.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <span>
#include <vector>

namespace qmcf {

class AutoRidgeModel;

/// One label per row, such as a std::vector<std::string> or an Eigen::VectorXi.
template <class L>
concept Labels = std::totally_ordered<typename L::value_type> && !std::is_pointer_v<typename L::value_type> &&
                 requires(const L& labels) {
  labels.begin() != labels.end();
  labels.size();
};

namespace detail {

template <class Model>
concept Probabilistic = Model::gives_probabilities;

}  // namespace detail

/// A model with one output per class, and the classes' labels. Every fit to labels returns one:
///
///     const std::vector<std::string> prediction = qmcf::auto_classifier(x, labels).predict(x_new);
///
/// An immutable value, safe to share between threads.
template <class Label, class Model = AutoRidgeModel>
class Classifier {
 public:
  /// For the library's own use.
  Classifier(Model model, std::vector<Label> classes) : model_(std::move(model)), classes_(std::move(classes)) {}

  /// In rising order, which is the order of the model's outputs.
  [[nodiscard]] const std::vector<Label>& classes() const { return classes_; }

  /// Its predictions are a score per class. Those of least squares add up to about 1, but are not probabilities.
  [[nodiscard]] const Model& model() const { return model_; }

  /// For each row, the class with the highest score. The cost and the errors are those of the model's `predict`.
  template <Rows X>
  [[nodiscard]] std::vector<Label> predict(const X& x) const {
    const auto scores = model_.predict(x);
    std::vector<Label> labels;
    for (Index i = 0, best = 0; i < scores.rows(); ++i) {
      scores.row(i).maxCoeff(&best);
      labels.push_back(classes_[static_cast<std::size_t>(best)]);
    }
    return labels;
  }

  /// The same, into one label of the caller's for each row. Up to 512 classes, it allocates only what the model's
  /// `predict` into storage does for one row, and what assigning a label does. If a row is refused, those before it
  /// have their labels.
  template <DenseRows X>
  void predict(const X& x, std::span<Label> labels) const {
    detail::check_equal("predict", "labels.size()", std::ssize(labels), "x.rows()", x.rows());
    const Index count = std::ssize(classes_);
    detail::Scratch<typename Model::Scalar, 4096> storage(count);
    Eigen::Map<Matrix<typename Model::Scalar>> scores(storage.data(), 1, count);
    const auto& rows = detail::stored(x);
    for (Index i = 0, best = 0; Label & label : labels) {
      try {
        model_.predict(rows.row(i++), scores);
      } catch (const std::invalid_argument&) {
        (void)model_.predict(rows);  // Its error names the row by its place in x.
        throw;
      }
      scores.row(0).maxCoeff(&best);
      label = classes_[static_cast<std::size_t>(best)];
    }
  }

  /// One row per row of x, and one probability for each of `classes()`. Logistic fits and ensembles have them.
  template <Rows X>
  [[nodiscard]] auto predict_proba(const X& x) const requires detail::Probabilistic<Model> {
    return model_.predict(x);
  }

  /// The same, into the caller's storage, as the model's `predict` does it.
  template <Rows X, Storage<typename Model::Scalar> Out>
  void predict_proba(const X& x, Out&& out) const requires detail::Probabilistic<Model> {
    model_.predict(x, out);
  }

  /// That of the model, if it has one.
  [[nodiscard]] const Eigen::VectorXd& relevance() const requires requires(const Model& model) { model.relevance(); }
  { return model_.relevance(); }

  QMCF_VALUE_SEMANTICS(Classifier)

 private:
  Model model_;
  std::vector<Label> classes_;
};

namespace detail {

/// Calls `fit` with the indicator columns, and wraps the model that it returns.
template <Labels L, class Fit>
auto fit_indicators(std::string_view where, Index rows, const L& labels, const Fit& fit) {
  using Label = typename L::value_type;
  std::vector<Label> classes(labels.begin(), labels.end());
  check_equal(where, "labels.size()", std::ssize(classes), "x.rows()", rows);
  if constexpr (Real<Label>)
    check_finite(where, "labels", view_of(Eigen::Map<const Vector<Label>>(classes.data(), rows)));
  std::sort(classes.begin(), classes.end());
  classes.erase(std::unique(classes.begin(), classes.end()), classes.end());
  check_range(where, "the number of classes", std::ssize(classes), 1, limits::outputs);
  check_entries(where, "the indicators", rows, std::ssize(classes));

  Eigen::MatrixXd indicators = Eigen::MatrixXd::Zero(rows, std::ssize(classes));
  for (Index i = 0; const Label& label : labels)
    indicators(i++, std::lower_bound(classes.begin(), classes.end(), label) - classes.begin()) = 1;
  auto model = fit(indicators);
  return Classifier<Label, decltype(model)>(std::move(model), std::move(classes));
}

}  // namespace detail

}  // namespace qmcf
