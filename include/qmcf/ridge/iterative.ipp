#pragma once

#include <qmcf/ridge/detail/streamed_system.hpp>
#include <qmcf/ridge/iterative.hpp>

namespace qmcf::detail {

inline void check_iteration(std::string_view where, const IterativeRidgeOptions& options) {
  check_positive(where, "lambda", options.lambda);
  check_non_negative(where, "tolerance", options.tolerance);
  check_range(where, "max_iterations", options.max_iterations, 0);
}

inline Index checked_rank(std::string_view where, Index features, const IterativeRidgeOptions& options) {
  check_range(where, "features", features, 1, limits::features);
  check_iteration(where, options);
  check_range(where, "rank", options.rank, 0, limits::direct_order);
  const Index rank = options.rank > 0 ? options.rank : std::min<Index>(2016, (Index{1} << 27) / features);
  check_entries(where, "the preconditioner", features, std::min(rank, features));
  return rank;
}

template <Real T>
inline constexpr double default_tolerance = std::same_as<T, float> ? 1e-4 : 1e-8;

template <Real Sum>
using LinearOperator = FunctionRef<Matrix<Sum>(const Matrix<Sum>&)>;

/// Preconditioned conjugate gradients, for each column on its own but in shared products. The solution is the result's
/// coefficients.
template <Real Sum>
IterativeFit iterate(std::string_view where, const Matrix<Sum>& right, LinearOperator<Sum> times,
                     LinearOperator<Sum> precondition, Sum tolerance, const IterativeRidgeOptions& options,
                     const Team& team) {
  const auto dots = [](const Matrix<Sum>& a, const Matrix<Sum>& b) -> Eigen::ArrayX<Sum> {
    return a.cwiseProduct(b).colwise().sum().transpose();
  };
  const auto ratios = [](const Eigen::ArrayX<Sum>& a, const Eigen::ArrayX<Sum>& b) -> Vector<Sum> {
    return a.binaryExpr(b, [](double p, double q) { return q > 0 ? p / q : 0; });
  };
  Matrix<Sum> residual = right;
  Matrix<Sum> beta = Matrix<Sum>::Zero(residual.rows(), residual.cols());
  Matrix<Sum> direction = precondition(residual);
  const Eigen::ArrayX<Sum> first_energy = dots(residual, direction);
  Eigen::ArrayX<Sum> energy = first_energy;

  for (Index iteration = 0;; ++iteration) {
    // The preconditioned norm tracks the error of the predictions, which the plain one can understate.
    const Vector<Sum> norms = ratios(dots(residual, residual), dots(right, right)).cwiseSqrt();
    const Eigen::ArrayX<Sum> errors = norms.array().max(ratios(energy.abs(), first_energy).array().sqrt());
    Status status = errors.maxCoeff() <= tolerance ? Status::converged : Status::iteration_limit;
    team.together([&] {
      if (!is_finite(errors.sum())) fail_singular(where, options.lambda);
      if (status != Status::converged && (energy <= 0 || errors <= tolerance).all()) status = Status::stalled;
      if (!may_continue(options.progress, {"conjugate gradients", iteration, options.max_iterations, norms.maxCoeff()}))
        status = Status::cancelled;
    });
    status = static_cast<Status>(team.max(static_cast<Index>(status)));
    if (status != Status::iteration_limit || iteration == options.max_iterations)
      return {{std::move(beta), {}}, norms.maxCoeff(), iteration, status};
    const Matrix<Sum> product = times(direction);
    const Vector<Sum> steps = ratios((errors > tolerance).select(energy, 0), dots(direction, product));
    beta += direction * steps.asDiagonal();
    residual -= product * steps.asDiagonal();
    const Matrix<Sum> z = precondition(residual);
    const Eigen::ArrayX<Sum> previous = std::exchange(energy, dots(residual, z));
    direction = z + direction * ratios(energy, previous).asDiagonal();
  }
}

template <Real T, Real Sum>
IterativeFit conjugate_gradients(Index columns, Blocks<T> blocks, const IterativeRidgeOptions& options,
                                 const Team& team) {
  constexpr std::string_view where = "fit_ridge_iterative";
  std::optional<NystromPreconditioner<Sum>> preconditioner;
  team.together([&] { preconditioner.emplace(columns, checked_rank(where, columns, options), options.seed); });
  StreamedSystem<T, Sum> system(where, columns, blocks, team);
  system.gather(options.intercept, options.lambda, *preconditioner);
  const auto times = [&](const Matrix<Sum>& v) -> Matrix<Sum> {
    return system.times(v) + system.weight * options.lambda * v;
  };
  const auto precondition = [&](const Matrix<Sum>& r) {
    Matrix<Sum> z = preconditioner->apply(r);
    team.broadcast(z.data(), z.size());  // Members may round differently, and must not drift apart.
    return z;
  };
  IterativeFit end = iterate<Sum>(where, system.moments, times, precondition,
                                  options.tolerance > 0 ? options.tolerance : default_tolerance<T>, options, team);
  end.fit.intercept = system.target_means - end.fit.coefficients.transpose().lazyProduct(system.feature_means);
  return end;
}

/// Cells often outnumber the rows, so this solves for one number a row: (S Z Z' S + lambda I) a = S y, where S centres
/// the rows and multiplies them by the roots of their shares of the weight. The coefficients are then Z' S a.
template <Real T>
IterativeFit fit_cells(std::string_view where, const CellMatrix& z, const Targets& targets,
                       const IterativeRidgeOptions& options) {
  check_iteration(where, options);
  check_entries(where, "the coefficients", z.features, targets.y().cols());
  targets.check_summable<T>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  const Vector<T> shares = targets.weights() / targets.total_weight();
  const Vector<T> roots = shares.cwiseSqrt();
  const auto means = [&](const Matrix<T>& v) -> Vector<T> {
    return (options.intercept ? 1 : 0) * v.transpose().lazyProduct(shares);
  };
  const auto scaled = [&](Matrix<T> v) -> Matrix<T> {
    for (int turn = 0; turn < 2; ++turn) v.rowwise() -= means(v).transpose();  // The second takes what rounding left.
    return roots.asDiagonal() * v;
  };
  const auto coefficients = [&](const Matrix<T>& a) { return z.transposed_times(roots.asDiagonal() * a); };
  const auto times = [&](const Matrix<T>& a) -> Matrix<T> {
    return scaled(z.times(coefficients(a))) + options.lambda * a;
  };
  IterativeFit end = iterate<T>(
      where, scaled(targets.y()), times, [](const Matrix<T>& r) { return r; },
      options.tolerance > 0 ? options.tolerance : default_tolerance<T>, options, Team{});
  end.fit.coefficients = coefficients(end.fit.coefficients);
  end.fit.intercept = means(targets.y() - z.times(end.fit.coefficients));
  return end;
}

#ifdef QMCF_SEPARATE_COMPILATION
template IterativeFit fit_cells<double>(std::string_view, const CellMatrix&, const Targets&,
                                        const IterativeRidgeOptions&);
template IterativeFit conjugate_gradients<float>(Index, Blocks<float>, const IterativeRidgeOptions&, const Team&);
template IterativeFit conjugate_gradients<double>(Index, Blocks<double>, const IterativeRidgeOptions&, const Team&);
#endif

}  // namespace qmcf::detail
