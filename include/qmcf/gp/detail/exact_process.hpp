#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/gp/detail/kriging.hpp>

namespace qmcf::detail {

/// A Gaussian process before it has seen data.
struct ProcessPrior {
  NoisyKernel covariance;
  Eigen::VectorXd factors;  ///< On the covariance, for each output.
  Trend trend;
};

/// The rows that a process can take, refused past the limit before the system is allocated.
template <Real T>
Observations<T> within_exact_limit(std::string_view where, Observations<T> data) {
  check_range(where, data.has_gradients() ? "the number of values and derivatives" : "the number of distinct rows",
              data.order(), 1, limits::direct_order);
  return data;
}

/// The posterior, by the Cholesky factor of all the rows. `GpModel` describes the members, which check their arguments.
template <Real T = double>
class ExactProcess {
 public:
  /// One row's deviation allocates nothing up to this order of the system.
  static constexpr Index stack_order = 4096;

  /// `factorise` is given the points that make the system.
  ExactProcess(std::string_view where, ProcessPrior prior, Observations<T> data, std::vector<Index> representatives,
               FunctionRef<std::optional<JitteredFactor>(const NoisyKernel&, const Observations<T>&)> factorise);

  [[nodiscard]] const ProcessPrior& prior() const { return prior_; }
  [[nodiscard]] const Observations<T>& data() const { return data_; }
  [[nodiscard]] const std::vector<Index>& representatives() const { return representatives_; }
  [[nodiscard]] const Observations<T>& distinct() const { return distinct_; }
  [[nodiscard]] const JitteredFactor& system() const { return system_; }
  [[nodiscard]] const KrigingCoefficients& mean() const { return mean_; }

  /// The mean for other right-hand sides.
  [[nodiscard]] KrigingCoefficients solve(Matrix<T> y) const { return solver_.solve(system_.factor, std::move(y)); }

  /// Uninitialised room for each output at some rows.
  [[nodiscard]] Matrix<T> result_for(std::string_view where, Index rows) const;

  void predict(const KrigingCoefficients& function, const DenseView<T>& x, Output<T> out) const;

  [[nodiscard]] Matrix<T> gradient(const KrigingCoefficients& function, const DenseView<T>& x, Index output) const;

  void deviations(const DenseView<T>& x, bool noisy, Output<T> out) const;

  [[nodiscard]] Matrix<T> covariance(const DenseView<T>& x, Index output) const;

  [[nodiscard]] LeaveOneOut leave_one_out() const;

  [[nodiscard]] T log_likelihood() const;

  [[nodiscard]] ExactProcess given(const DenseView<T>& x, const Targets& targets, const Gradients* gradients) const;

  /// Refuses a fit without noise in which the jitter had to stand in for it.
  void check_interpolates(std::string_view where) const;

 private:
  static constexpr Index width = simd::width<T>;

  void check_rows(std::string_view where, const DenseView<T>& x, Index output = 0) const;

  /// Calls use(first, count, values) on runs of the covariances between one row and the system's.
  void visit_covariances(const DenseView<T>& row, FunctionRef<void(Index, Index, const T*)> use) const;

  /// Writes the same for a panel of rows, with a step in depth for each row of the system.
  void fill_covariances(const DenseView<T>& rows, T* panel) const;

  /// The rows of x times inv(L'), in panels, and those of u(x)' U, where u(x) = h(x) - H' inv(K) k(X, x).
  [[nodiscard]] std::pair<Panels<T>, Matrix<T>> whitened(const DenseView<T>& x) const;

  /// k(x, x), with the jitter. That is the part of the function that rounding keeps the system from resolving.
  [[nodiscard]] T own_variance(const DenseView<T>& row) const;

  [[nodiscard]] T reduction_for_one(const DenseView<T>& row) const;

  ProcessPrior prior_;
  Observations<T> data_;
  std::vector<Index> representatives_;
  Observations<T> distinct_;
  Panels<T> panels_;  // Of the distinct points.
  JitteredFactor system_;
  TrendBasis<T> basis_;
  TrendSolver<T> solver_;
  KrigingCoefficients mean_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/exact_process.ipp>
#endif
