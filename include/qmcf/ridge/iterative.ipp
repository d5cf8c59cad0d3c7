#pragma once

#include <qmcf/ridge/detail/streamed_system.hpp>
#include <qmcf/ridge/iterative.hpp>

namespace qmcf::detail {

inline Index checked_rank(std::string_view where, Index features, const IterativeRidgeOptions& options) {
  check_range(where, "features", features, 1, limits::features);
  check_positive(where, "lambda", options.lambda);
  check_non_negative(where, "tolerance", options.tolerance);
  check_range(where, "max_iterations", options.max_iterations, 0);
  check_range(where, "rank", options.rank, 0, limits::direct_order);
  const Index rank = options.rank > 0 ? options.rank : std::min<Index>(2016, (Index{1} << 27) / features);
  check_entries(where, "the preconditioner", features, std::min(rank, features));
  return rank;
}

/// Preconditioned conjugate gradients, for each output on its own but in shared passes.
template <Real T, Real Sum>
IterativeFit conjugate_gradients(Index columns, Blocks<T> blocks, const IterativeRidgeOptions& options,
                                 const Team& team) {
  constexpr std::string_view where = "fit_ridge_iterative";
  const double tolerance = options.tolerance > 0 ? options.tolerance : std::same_as<T, float> ? 1e-4 : 1e-8;
  std::optional<NystromPreconditioner<Sum>> preconditioner;
  team.together([&] { preconditioner.emplace(columns, checked_rank(where, columns, options), options.seed); });
  StreamedSystem<T, Sum> system(where, columns, blocks, team);
  system.gather(options.intercept, options.lambda, *preconditioner);

  const auto dots = [](const Matrix<Sum>& a, const Matrix<Sum>& b) -> Eigen::ArrayX<Sum> {
    return a.cwiseProduct(b).colwise().sum().transpose();
  };
  const auto ratios = [](const Eigen::ArrayX<Sum>& a, const Eigen::ArrayX<Sum>& b) -> Vector<Sum> {
    return a.binaryExpr(b, [](double p, double q) { return q > 0 ? p / q : 0; });
  };
  const auto precondition = [&](const Matrix<Sum>& r) {
    Matrix<Sum> z = preconditioner->apply(r);
    team.broadcast(z.data(), z.size());  // Members may round differently, and must not drift apart.
    return z;
  };
  Matrix<Sum> residual = system.moments;
  Matrix<Sum> beta = Matrix<Sum>::Zero(residual.rows(), residual.cols());
  Matrix<Sum> direction = precondition(residual);
  const Eigen::ArrayX<Sum> first_energy = dots(residual, direction);
  Eigen::ArrayX<Sum> energy = first_energy;

  for (Index iteration = 0;; ++iteration) {
    // The preconditioned norm tracks the error of the predictions, which the plain one can understate.
    const Vector<Sum> norms = ratios(dots(residual, residual), dots(system.moments, system.moments)).cwiseSqrt();
    const Eigen::ArrayX<Sum> errors = norms.array().max(ratios(energy.abs(), first_energy).array().sqrt());
    Status status = errors.maxCoeff() <= tolerance ? Status::converged : Status::iteration_limit;
    team.together([&] {
      if (!is_finite(errors.sum())) fail_singular(where, options.lambda);
      if (status != Status::converged && (energy <= 0 || errors <= tolerance).all()) status = Status::stalled;
      if (!may_continue(options.progress, {"conjugate gradients", iteration, options.max_iterations, norms.maxCoeff()}))
        status = Status::cancelled;
    });
    status = static_cast<Status>(team.max(static_cast<Index>(status)));
    if (status != Status::iteration_limit || iteration == options.max_iterations) {
      Vector<Sum> intercept = system.target_means - beta.transpose().lazyProduct(system.feature_means);
      return {{std::move(beta), std::move(intercept)}, norms.maxCoeff(), iteration, status};
    }
    const Matrix<Sum> product = system.times(direction) + system.weight * options.lambda * direction;
    const Vector<Sum> steps = ratios((errors > tolerance).select(energy, 0), dots(direction, product));
    beta += direction * steps.asDiagonal();
    residual -= product * steps.asDiagonal();
    const Matrix<Sum> z = precondition(residual);
    const Eigen::ArrayX<Sum> previous = std::exchange(energy, dots(residual, z));
    direction = z + direction * ratios(energy, previous).asDiagonal();
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template IterativeFit conjugate_gradients<float>(Index, Blocks<float>, const IterativeRidgeOptions&, const Team&);
template IterativeFit conjugate_gradients<double>(Index, Blocks<double>, const IterativeRidgeOptions&, const Team&);
#endif

}  // namespace qmcf::detail
