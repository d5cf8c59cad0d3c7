#pragma once

#include <qmcf/features/detail/basic_maps.hpp>
#include <qmcf/features/detail/kernel_operator.hpp>
#include <qmcf/kernels/gram.hpp>
#include <qmcf/ridge/detail/exact_fit.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>

namespace qmcf {

/// The options of `fit_ridge_exact`.
struct ExactRidgeOptions {
  double lambda = 1e-6;   ///< As in `RidgeOptions`.
  bool intercept = true;  ///< Whether there is a constant term, which is not penalised.
};

/// Kernel ridge regression with the exact kernel: a prediction is intercept + the sum over the training rows z of
/// k(x, z) times their coefficients. `fit_ridge_exact` returns one. An immutable value, safe to share between threads.
template <Kernel K>
class ExactRidgeModel {
 public:
  using Scalar = double;  ///< The precision of the results.

  /// For the library's solver.
  ExactRidgeModel(K kernel, detail::ExactFit fit)
      : kernel_(std::move(kernel)),
        fit_(std::move(fit)),
        bank_({kernel_, inputs()}, detail::view_of(fit_.samples.transpose())),
        packed_(detail::view_of(fit_.coefficients)) {}

  /// The kernel that it was given.
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return fit_.samples.rows(); }

  /// The number of columns that a prediction has.
  [[nodiscard]] Index outputs() const { return fit_.intercept.size(); }

  /// One row per training row and one column per output.
  [[nodiscard]] const Eigen::MatrixXd& coefficients() const { return fit_.coefficients; }

  /// One for each output.
  [[nodiscard]] const Eigen::VectorXd& intercept() const { return fit_.intercept; }

  /// One row per row of x and one column per output. A row costs one value of the kernel per training row.
  /// Throws std::invalid_argument unless x has `inputs()` columns and is finite.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict(const X& x) const {
    detail::check_entries("predict", "the predictions", x.rows(), outputs());
    Eigen::MatrixXd prediction(x.rows(), outputs());
    predict(x, prediction);
    return prediction;
  }

  /// The same, into the caller's storage.
  template <DenseRows X, Storage<double> Out>
  void predict(const X& x, Out&& out) const {
    move_mark_.check("predict");
    const auto& rows = detail::stored(x);
    detail::check_equal("predict", "x.cols()", x.cols(), "the model's inputs", inputs());
    detail::check_finite("predict", "x", detail::view_of(rows));
    detail::predict_rows<double>(detail::KernelOperator({"predict", bank_}, detail::view_of(rows)), packed_,
                                 fit_.intercept, detail::output_of(out));
  }

  QMCF_VALUE_SEMANTICS(ExactRidgeModel)

 private:
  friend Codec<ExactRidgeModel>;

  K kernel_;
  detail::ExactFit fit_;
  detail::KernelBank<> bank_;
  detail::Panels<double> packed_;
};

/// What `fit_ridge` tends to as features are added: the reference for small problems.
///
/// The arguments and errors are those of `fit_ridge`, but x is dense and `limits::direct_order` bounds its n rows.
/// It costs n^2 / 2 values of the kernel and n^3 / 3 operations, and takes 4 n^2 bytes.
template <Kernel K, DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] ExactRidgeModel<K> fit_ridge_exact(const K& kernel, const X& x, const Y& y, const W& weights,
                                                 const ExactRidgeOptions& options = {}) {
  const detail::Doubles rows(x);
  const detail::Targets targets("fit_ridge_exact", x.rows(), y, weights);
  return {kernel, detail::fit_exactly({kernel, x.cols()}, *rows, targets, options.lambda, options.intercept)};
}

/// The same with equal weights.
template <Kernel K, DenseRows X, DenseRows Y>
[[nodiscard]] ExactRidgeModel<K> fit_ridge_exact(const K& kernel, const X& x, const Y& y,
                                                 const ExactRidgeOptions& options = {}) {
  return fit_ridge_exact(kernel, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
