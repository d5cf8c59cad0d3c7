#pragma once

#include <qmcf/core/descent.hpp>
#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/progress.hpp>

namespace qmcf::detail {

/// Returns the value at x and writes the gradient. It returns `infeasible` where it has none.
using Objective = FunctionRef<double(const Eigen::VectorXd& x, Eigen::VectorXd& gradient)>;

inline constexpr double infeasible = std::numeric_limits<double>::max();

struct Iterate {
  Eigen::VectorXd x;
  Eigen::VectorXd gradient{};
  double value = 0;
  Index iterations = 0;
  Status status = Status::iteration_limit;
};

struct MinimiseOptions {
  Index max_iterations;
  double tolerance;       ///< Three steps in a row that each gain less than this mean convergence.
  double first_step = 1;  ///< The length of the first step tried.
  std::optional<FunctionRef<bool(const Iterate&)>> proceed{};
};

/// A `DescentMethod` of any type, as the minimiser sees it.
class Directions {
 public:
  Directions(double curvature, bool scaled) : curvature(curvature), scaled(scaled) {}
  virtual ~Directions() = default;

  virtual void restart() = 0;
  virtual Eigen::VectorXd direction(const Eigen::VectorXd& gradient) = 0;
  virtual void update(const Eigen::VectorXd& step, const Eigen::VectorXd& change) = 0;

  const double curvature;
  const bool scaled;
};

template <DescentMethod Method = Lbfgs>
class DirectionsOf final : public Directions {
 public:
  explicit DirectionsOf(const Method& fresh = {})
      : Directions(Method::curvature, Method::scaled), fresh_(fresh), method_(fresh) {}

  QMCF_KEPT void restart() override { method_ = fresh_; }
  QMCF_KEPT Eigen::VectorXd direction(const Eigen::VectorXd& gradient) override { return method_.direction(gradient); }
  QMCF_KEPT void update(const Eigen::VectorXd& step, const Eigen::VectorXd& change) override {
    method_.update(step, change);
  }

 private:
  Method fresh_;
  Method method_;
};

/// Every accepted step lowers the objective, so the result is never worse than the start.
template <Real T = double>
Iterate minimise(Objective objective, const std::type_identity_t<Vector<T>>& start, const MinimiseOptions& options,
                 Directions& method);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/optimise/minimise.ipp>
#endif
