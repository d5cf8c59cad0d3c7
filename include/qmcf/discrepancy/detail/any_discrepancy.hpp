#pragma once

#include <qmcf/discrepancy/detail/evaluation.hpp>

namespace qmcf::detail {

/// A `Discrepancy` of any type, as the optimisers see it.
class AnyDiscrepancy {
 public:
  virtual ~AnyDiscrepancy() = default;

  [[nodiscard]] virtual double value(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights) const = 0;
  [[nodiscard]] virtual ValueAndGradient value_and_gradient(const Eigen::MatrixXd& w,
                                                            const Eigen::VectorXd& weights) const = 0;
  [[nodiscard]] virtual QuadraticForm quadratic_form(const Eigen::MatrixXd& w) const = 0;
  [[nodiscard]] virtual Eigen::MatrixXd step_basis() const = 0;

  using Cost = FunctionRef<ValueAndGradient(const Eigen::MatrixXd&)>;

  /// Calls `use` with `cost_of_adding(fixed)`.
  virtual void with_cost_of_adding(const Eigen::MatrixXd& fixed, FunctionRef<void(Cost)> use) const = 0;

  /// Where an optimiser starts from, with its options checked.
  [[nodiscard]] OptimizeResult starting_point(std::string_view where, const Eigen::MatrixXd& w,
                                              const OptimizeOptions& options) const;

  bool keep_if_better(OptimizeResult& result, const Eigen::MatrixXd& w, const Eigen::VectorXd& weights) const;
};

/// It refers to the discrepancy.
template <Discrepancy D>
class DiscrepancyOf final : public AnyDiscrepancy {
 public:
  explicit DiscrepancyOf(const D& discrepancy) : own_(discrepancy) {}

  QMCF_KEPT [[nodiscard]] double value(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights) const override {
    return own_.value(w, weights);
  }
  QMCF_KEPT [[nodiscard]] ValueAndGradient value_and_gradient(const Eigen::MatrixXd& w,
                                                              const Eigen::VectorXd& weights) const override {
    return own_.value_and_gradient(w, weights);
  }
  QMCF_KEPT [[nodiscard]] QuadraticForm quadratic_form(const Eigen::MatrixXd& w) const override {
    return own_.quadratic_form(w);
  }
  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd step_basis() const override { return own_.step_basis(); }
  QMCF_KEPT void with_cost_of_adding(const Eigen::MatrixXd& fixed, FunctionRef<void(Cost)> use) const override {
    use(own_.cost_of_adding(fixed));
  }

 private:
  const D& own_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/detail/any_discrepancy.ipp>
#endif
