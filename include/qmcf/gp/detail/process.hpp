#pragma once

#include <qmcf/gp/detail/exact_process.hpp>
#include <qmcf/gp/detail/scalable_process.hpp>

namespace qmcf::detail {

/// A posterior by any method, with the rows as they were given. `GpModel` describes the members, which check their
/// arguments and their results.
template <Real T = double>
class Process {
 public:
  using Mean = std::variant<typename ExactProcess<T>::Mean, typename ScalableProcess<T>::Mean>;

  /// The method has the rows that stand for themselves. As a variant, it would draw a false -Wmaybe-uninitialized
  /// from g++ 12.
  template <std::convertible_to<std::variant<ExactProcess<T>, ScalableProcess<T>>> Method>
  Process(Observations<T> data, std::vector<Index> representatives, Method method)
      : data_(std::move(data)), representatives_(std::move(representatives)), method_(std::move(method)) {}

  [[nodiscard]] const Observations<T>& data() const { return data_; }
  [[nodiscard]] const std::vector<Index>& representatives() const { return representatives_; }

  /// One of these two is null.
  [[nodiscard]] const ExactProcess<T>* exact() const { return std::get_if<0>(&method_); }
  [[nodiscard]] const ScalableProcess<T>* scalable() const { return std::get_if<1>(&method_); }

  [[nodiscard]] const ProcessPrior& prior() const { return exact() ? exact()->prior() : scalable()->prior(); }
  [[nodiscard]] const Observations<T>& distinct() const {
    return exact() ? exact()->distinct() : scalable()->distinct();
  }
  [[nodiscard]] T jitter(Index component) const { return exact() ? exact()->system().jitter(component) : 0; }

  [[nodiscard]] GpMethod method() const {
    return exact() ? GpMethod::exact : scalable()->features() ? GpMethod::features : GpMethod::neighbours;
  }

  /// The mean for other targets of the distinct rows.
  [[nodiscard]] Mean solve(Matrix<T> stacked) const;

  /// Uninitialised room for each output at some rows.
  [[nodiscard]] Matrix<T> result_for(std::string_view where, Index rows) const;

  /// A null function is the posterior mean.
  void predict(const Mean* function, const DenseView<T>& x, Output<T> out) const;

  [[nodiscard]] Matrix<T> gradient(const Mean* function, const DenseView<T>& x, Index output) const;

  void deviations(const DenseView<T>& x, bool noisy, Output<T> out) const;

  [[nodiscard]] Matrix<T> covariance(const DenseView<T>& x, Index output) const;

  [[nodiscard]] LeaveOneOut leave_one_out() const;

  [[nodiscard]] T log_likelihood() const;

  [[nodiscard]] Process given(const DenseView<T>& x, const Targets& targets, const Gradients* gradients) const;

  /// Refuses a new fit without noise in which the jitter, or what the features leave out, had to stand in for it.
  static Process checked(std::string_view where, Process process) {
    process.check_interpolates(where);
    return process;
  }

 private:
  void check_interpolates(std::string_view where) const;

  void check_rows(std::string_view where, const DenseView<T>& x, Index output = 0) const;

  [[nodiscard]] Index row_of(Index point) const {
    return distinct_points(representatives_)[static_cast<std::size_t>(point)];
  }

  Observations<T> data_;
  std::vector<Index> representatives_;
  std::variant<ExactProcess<T>, ScalableProcess<T>> method_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/process.ipp>
#endif
