#pragma once

#include <qmcf/detail/simd/pair_tile.hpp>
#include <qmcf/ridge/detail/iterative_fit.hpp>
#include <qmcf/ridge/detail/normal_equations.hpp>
#include <qmcf/ridge/detail/nystrom.hpp>
#include <qmcf/ridge/detail/row_summary.hpp>
#include <qmcf/ridge/detail/streamed_system.hpp>
#include <qmcf/ridge/detail/sums.hpp>

// Which preconditioner an iterative fit takes, and how its first pass gathers it.
namespace qmcf::detail {

struct Plan {
  Index columns;
  Index rank = 0;         ///< Of Nystrom's preconditioner, if it is that.
  Index sketch_rows = 0;  ///< If it is neither, it is the Gram matrix of all the rows.
  bool float_rows = false;
  bool float_gram = false;
  Products products = Products::exact;
};

/// Whether it is Nystrom's does not depend on the rows, so all the MPI ranks agree on that.
template <Real T>
Plan plan_of(std::string_view where, const FitSizes& sizes, Index rank, double tolerance) {
  constexpr Index gibibyte = Index{1} << 30;
  const Index m = sizes.features;
  check_range(where, "rank", rank, 0, limits::direct_order);
  const bool floats = (std::same_as<T, float> && !sizes.has_raw_columns) || sizes.floats.largest_input > 0;
  const Index affordable = gibibyte / (m * (floats ? 4 : 8));
  // An iteration gains a factor of the root of the sketch's rows per feature. Past 16, they cost more than that saves.
  const Index sketch_rows = std::clamp(affordable / 2, 4 * m, 16 * m);
  if (rank > 0 || sketch_rows > affordable) {
    if (rank == 0) rank = std::min<Index>(2016, gibibyte / (8 * m));
    check_entries(where, "the preconditioner", m, std::min(rank, m));
    return {.columns = m, .rank = rank};
  }

  // Operations for each row and feature, at the rate of the Gram update. A sine and a cosine take about 72 together.
  const bool float_gram = floats && sizes.floats.gram;
  const double gram = static_cast<double>(m) * (floats && !float_gram ? 2 : 1);
  const double passes = std::max(-1.5 * std::log10(tolerance), 1.0) * static_cast<double>(sizes.inputs + 36);
  const double sketched_share =
      sizes.rows ? static_cast<double>(sketch_rows) / static_cast<double>(std::max<Index>(*sizes.rows, 1)) : 0;
  // Rounded products halve the Gram update. They take a pass or two more, and must pay for those.
  const Products products =
      float_gram && simd::pairs_are_quicker() && m / 2 > 3 * (sizes.inputs + 36) ? Products::rounded : Products::exact;
  if (gram * sketched_share + passes < gram) return {m, 0, sketch_rows, floats, float_gram, products};
  return {m, 0, 0, float_gram, float_gram, products};
}

/// What the first pass leaves.
template <Real Sum>
struct Start {
  Preconditioner kind;
  Matrix<Sum> right;  ///< Exact for Nystrom's preconditioner, and an estimate for the others.
  SharedFunction<Matrix<Sum>(const Matrix<Sum>&)> precondition;
};

/// The preconditioner of all the unknowns, given that of the coefficients and a factor for the last.
template <Real Sum, std::invocable<Matrix<Sum>> Solve>
SharedFunction<Matrix<Sum>(const Matrix<Sum>&)> with_intercept(Solve solve, Sum factor) {
  return [solve = std::move(solve), factor](const Matrix<Sum>& r) {
    Matrix<Sum> z = factor * r;
    z.topRows(r.rows() - 1) = solve(r.topRows(r.rows() - 1));
    return z;
  };
}

template <Real T, Real Sum>
Start<Sum> gather_nystrom(StreamedSystem<T, Sum>& system, const Plan& plan, const IterativeRidgeOptions& options,
                          const Communicator& ranks, FunctionRef<void()> tick) {
  std::optional<NystromPreconditioner<Sum>> nystrom;
  const auto allocate = [&] {  // Not before the first block has passed its checks.
    if (!nystrom) nystrom.emplace(plan.columns, plan.rank, options.seed);
  };
  Matrix<Sum> sums;  // (Z, 1)' (1, y - shift), weighted.
  system.survey(options.lambda, [&](const Block<T>& block) {
    tick();
    allocate();
    if (sums.size() == 0) sums.setZero(plan.columns + 1, 1 + system.shift.size());
    sums += transposed_product(block.features, sums.cols(), [&](Index first, Matrix<Sum>& values) {
      for (Index i = 0; i < values.rows(); ++i) {
        for (Index j = 0; j < values.cols(); ++j)
          values(i, j) = block.targets.weight(first + i) *
                         (j == 0 ? 1 : block.targets.y()(first + i, j - 1) - system.shift(j - 1));
      }
    });
    nystrom->add(block.features, block.targets, tick);
  });
  ranks.together(allocate);
  const Index outputs = system.shift.size();
  if (sums.size() == 0) sums.setZero(plan.columns + 1, 1 + outputs);
  for (Index j = 0; j < outputs; ++j) sums.col(1 + j) += (system.shift(j) - system.target_means(j)) * sums.col(0);
  ranks.sum(sums.data(), sums.size());
  ranks.sum(nystrom->flat().data(), nystrom->flat().size());
  const Vector<Sum> totals = sums.col(0).head(plan.columns);
  system.feature_means = totals * (options.intercept ? 1 / system.weight : 0);
  ranks.together(
      [&] { nystrom->finish(totals, system.feature_means, system.penalty, std::numeric_limits<T>::epsilon()); });
  return {
      Preconditioner::nystrom, system.centred(sums.rightCols(outputs)),
      with_intercept([own = std::move(*nystrom)](Matrix<Sum> r) { return own.apply(std::move(r)); }, options.lambda)};
}

/// U is the precision that the rows are gathered in. Each MPI rank has a sketch of its own.
template <Real U, Real T, Real Sum>
Start<Sum> gather_rows(StreamedSystem<T, Sum>& system, const Plan& plan, const IterativeRidgeOptions& options,
                       const Communicator& ranks, FunctionRef<void()> tick) {
  RowSummary<U, Sum> summary(plan.columns, plan.sketch_rows, options.seed, tick, plan.products);
  system.survey(options.lambda, [&](const Block<T>& block) {
    tick();
    summary.add(block, system.shift);
  });
  const Index outputs = system.shift.size();
  Start<Sum> start{
      ranks.max(summary.is_sketched() ? 1 : 0) == 1 ? Preconditioner::sketch : Preconditioner::gram, {}, {}};
  Triangle<Sum> sums;
  ranks.together([&] {
    sums = std::move(summary).total(outputs, !plan.float_gram);
    move_shift(sums, system.shift - system.target_means);
  });
  ranks.sum(sums.flat().data(), sums.flat().size());
  ranks.together([&] {
    const NormalEquations estimate =
        normal_equations<Sum>(std::move(sums), Vector<Sum>::Zero(outputs), feature_kind<Sum>, options.intercept);
    system.feature_means = estimate.feature_means;
    start.right.resize(plan.columns + 1, outputs);
    start.right << estimate.moments, system.weight * estimate.target_means.transpose();
    start.precondition = with_intercept([factor = factor_with_least_shift("fit_ridge_iterative", estimate.gram,
                                                                          std::max(system.penalty, estimate.rounding))](
                                            Matrix<Sum> r) { return factor.solve(std::move(r)); },
                                        1 / system.weight);
  });
  ranks.broadcast(system.feature_means.data(), plan.columns);
  return start;
}

/// Nothing, if the progress callback of any MPI rank cancels it.
template <Real T, Real Sum>
std::optional<Start<Sum>> first_pass(StreamedSystem<T, Sum>& system, const Plan& plan,
                                     const IterativeRidgeOptions& options, const Communicator& ranks) {
  bool cancelled = false;
  const auto tick = [&] {  // No iteration is done yet, and the residual is the whole right-hand side.
    cancelled = !may_continue(options.progress, {"first pass", 0, options.max_iterations, 1});
    if (cancelled) cancel("fit_ridge_iterative");
  };
  try {
    if (plan.rank > 0) return gather_nystrom(system, plan, options, ranks, tick);
    return plan.float_rows ? gather_rows<float>(system, plan, options, ranks, tick)
                           : gather_rows<Sum>(system, plan, options, ranks, tick);
  } catch (const Cancelled&) {
    if (ranks.max(cancelled ? 1 : 0) == 0) throw;  // The source itself threw it.
    return std::nullopt;
  }
}

}  // namespace qmcf::detail
