#pragma once

#include <qmcf/gp/sample.hpp>

namespace qmcf {

/// A Gaussian process that has seen data, as `fit_gp` returns it. Its outputs are independent, and share the kernel.
///
/// The costs given here are those of the exact method, in which a mean takes n values of the kernel for n rows, and a
/// deviation n^2 operations. From neighbours, each takes some microseconds, and jumps a little where they change.
///
/// A member that takes x throws std::invalid_argument unless x has `inputs()` columns and is finite.
/// An immutable value, safe to share between threads. Its copies share their data.
template <Kernel K>
class GpModel {
 public:
  using Scalar = double;  ///< The precision of the results.

  /// For `fit_gp`.
  GpModel(K kernel, detail::Process<> process)
      : kernel_(std::move(kernel)), process_(detail::share(std::move(process))) {}

  /// The kernel with its learned parameters.
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The variance of the noise in a row of weight 1.
  [[nodiscard]] double noise() const { return process("noise").prior().covariance.noise(0); }

  /// The same for the derivative in each input. It is empty unless gradients were observed.
  [[nodiscard]] Eigen::VectorXd gradient_noise() const {
    const Eigen::VectorXd& all = process("gradient_noise").prior().covariance.noise;
    return all.tail(all.size() - 1);
  }

  /// For each output, a factor on both the kernel and the noise. The largest is 1. They differ only where the overall
  /// variance and the noise were both left to the fit, so that outputs may be in different units.
  [[nodiscard]] const Eigen::VectorXd& output_factors() const { return process("output_factors").prior().factors; }

  /// The logarithm of the restricted likelihood, summed over the outputs. With no trend it is the usual one.
  /// Unless the method is exact, it is Vecchia's approximation, and each call takes a pass over the rows.
  [[nodiscard]] double log_likelihood() const { return process("log_likelihood").log_likelihood(); }

  /// How it is computed, which is never `automatic`.
  [[nodiscard]] GpMethod method() const { return process("method").method(); }

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return process("inputs").data().inputs(); }

  /// The number of columns that a prediction has.
  [[nodiscard]] Index outputs() const { return process("outputs").data().outputs(); }

  /// The posterior mean, with one row per row of x and one column per output.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict(const X& x) const {
    Eigen::MatrixXd mean = process("predict").result_for("predict", x.rows());
    predict(x, mean);
    return mean;
  }

  /// The same, into the caller's storage. One row of doubles allocates nothing and starts no thread.
  template <DenseRows X, Storage<double> Out>
  void predict(const X& x, Out&& out) const {
    process("predict").predict(nullptr, *detail::Doubles(x), detail::output_of(out));
  }

  /// The standard deviation of a new observation of weight 1 about the mean.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict_std(const X& x) const {
    Eigen::MatrixXd deviation = process("predict_std").result_for("predict_std", x.rows());
    predict_std(x, deviation);
    return deviation;
  }

  /// The same, into the caller's storage. One row of doubles allocates nothing, from neighbours or exactly from
  /// up to 4096 rows.
  template <DenseRows X, Storage<double> Out>
  void predict_std(const X& x, Out&& out) const {
    process("predict_std").deviations(*detail::Doubles(x), true, detail::output_of(out));
  }

  /// The standard deviation of the function itself, without the noise.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd latent_std(const X& x) const {
    Eigen::MatrixXd deviation = process("latent_std").result_for("latent_std", x.rows());
    latent_std(x, deviation);
    return deviation;
  }

  /// The same, into the caller's storage.
  template <DenseRows X, Storage<double> Out>
  void latent_std(const X& x, Out&& out) const {
    process("latent_std").deviations(*detail::Doubles(x), false, detail::output_of(out));
  }

  /// The covariance of one output's function between each two rows of x, without the noise.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd covariance(const X& x, Index output = 0) const {
    return process("covariance").covariance(*detail::Doubles(x), output);
  }

  /// The derivatives of one output's mean in the inputs, in the shape of x. Throws std::invalid_argument if a part of
  /// the kernel has no derivatives.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd gradient(const X& x, Index output = 0) const {
    return process("gradient").gradient(nullptr, *detail::Doubles(x), output);
  }

  /// One function from the posterior, for a kernel that has Fourier features. Its part from the prior has that many
  /// features, and the data correct it exactly. Over the seeds, its mean and covariance are the model's.
  [[nodiscard]] GpSample sample(std::uint64_t seed, Index features = 2048) const requires detail::HasSpectrum<K> {
    move_mark_.check("sample");
    return GpSample({process_, seed, features});
  }

  /// Predicts each training row from the others, with the same kernel and noise, in about the time of one
  /// factorisation. A row's gradient and its copies leave with it. Throws std::invalid_argument if the other rows would
  /// not determine the trend.
  [[nodiscard]] LeaveOneOut leave_one_out() const { return process("leave_one_out").leave_one_out(); }

  /// The process with more rows, and the same kernel and noise. Each costs n^2 operations; the other methods start
  /// again. It throws what `fit_gp` does.
  template <DenseRows X, DenseRows Y, detail::SampleWeights W = detail::Unweighted>
  [[nodiscard]] GpModel given(const X& x, const Y& y, const W& weights = {}) const {
    return {kernel_, process("given").given(*detail::Doubles(x), {"given", x.rows(), y, weights}, nullptr)};
  }

  /// The same with their gradients, if all the model's rows have theirs. They take the model's `gradient_noise`.
  template <DenseRows X, DenseRows Y>
  [[nodiscard]] GpModel given(const X& x, const Y& y, const Gradients& gradients) const {
    return {kernel_, process("given").given(*detail::Doubles(x), {"given", x.rows(), y}, &gradients)};
  }

  QMCF_VALUE_SEMANTICS(GpModel)

 private:
  friend Codec<GpModel>;

  [[nodiscard]] const detail::Process<>& process(std::string_view where) const {
    move_mark_.check(where);
    return *process_;
  }

  K kernel_;
  std::shared_ptr<const detail::Process<>> process_;
};

}  // namespace qmcf
