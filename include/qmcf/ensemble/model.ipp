#pragma once

#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/ensemble/model.hpp>

namespace qmcf::detail {

/// Calls use(first, count, workspace) for blocks that cover the rows.
template <Real T>
void visit_blocks(const Ensemble<T>& ensemble, Index rows, Effort effort,
                  FunctionRef<void(Index, Index, Workspace)> use) {
  constexpr Index most_rows = 1024;  // Enough to pay for fetching each table.
  constexpr Index most_bytes = 1 << 23;
  const Workspace::Size size = ensemble.workspace_size();
  const Index on_stack = size.rows_within(ensemble.stack_bytes);
  if (effort == Effort::quickest && rows > on_stack) {
    const Index block = std::clamp<Index>(size.rows_within(most_bytes), 1, most_rows);
    return parallel_blocks(rows, block, [&](Index first, Index count) {
      Buffer<std::byte> memory = size.allocate(count);
      use(first, count, Workspace(memory));
    });
  }
  const Index block = std::max<Index>(on_stack, 1);
  const BorrowedRow<std::byte> borrowed(ensemble.spare.get());
  Scratch<std::byte, Ensemble<T>::stack_bytes> own(borrowed.data() != nullptr ? 0 : size.bytes(block));
  std::byte* const memory = borrowed.data() != nullptr ? borrowed.data() : own.data();
  const Workspace workspace({memory, static_cast<std::size_t>(size.bytes(block))}, effort == Effort::frugal);
  for (Index first = 0; first < rows; first += block) use(first, std::min(block, rows - first), workspace);
}

/// Checks x, and calls use(first, rows, workspace) for blocks of it that are coded.
template <Real U, Real T>
void visit_coded(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x, Effort effort,
                 std::type_identity_t<FunctionRef<void(Index, const DenseView<T>&, Workspace)>> use) {
  check_equal(where, "x.cols()", x.cols(), "the model's inputs", ensemble.coder.inputs());
  check_no_infinity(where, x, std::numeric_limits<double>::max());
  visit_blocks(ensemble, x.rows(), effort, [&](Index first, Index count, Workspace workspace) {
    auto rows = workspace.take<T>(count, ensemble.coder.columns());
    ensemble.coder.code(x, first, output_of(rows));
    use(first, view_of(rows), workspace);
  });
}

template <Real U, Real T>
void predict_ensemble(const Ensemble<T>& ensemble, const DenseView<U>& x, Effort effort, Output<T> out) {
  check_output("predict", out, x.rows(), ensemble.outputs());
  visit_coded("predict", ensemble, x, effort, [&](Index first, const DenseView<T>& rows, Workspace workspace) {
    auto prediction = out.middleRows(first, rows.rows());
    ensemble.predict_without_lookup(rows, output_of(prediction), workspace);
    ensemble.duplicates.apply(rows, output_of(prediction));
  });
}

template <Real U, Real T>
void predict_quantiles(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x, Effort effort,
                       std::span<WantedQuantile> wanted) {
  for (const WantedQuantile& quantile : wanted) check_output(where, quantile.out, x.rows(), ensemble.outputs());
  visit_coded(where, ensemble, x, effort, [&](Index first, const DenseView<T>& rows, Workspace workspace) {
    for (Index k = 0; const RegressionOutput<T>& output : std::get<RegressionHead<T>>(ensemble.head).outputs) {
      Workspace rest = workspace;
      RankedDesign<T> design = output.model.encoder.design(rows, ensemble.ranking, rest);
      auto prediction = rest.take<T>(rows.rows(), 1);
      auto sizes = rest.take<T>(rows.rows(), 1);
      auto of_gaps = rest.take<T>(output.gap_loadings.rows(), 1);
      output.predict(design, output_of(prediction), rest);
      ensemble.duplicates.apply(rows, output_of(prediction), k);
      output.intervals.write_sizes(design.ranks, prediction.data(), output_of(sizes), rest);
      for (Index i = 0; i < rows.rows(); ++i) {
        of_gaps.setZero();
        for (Index j = 0; j < x.cols(); ++j) {
          if (ensemble.coder.is_unknown(j, x(first + i, j), rows(i, j))) of_gaps += output.gap_loadings.col(j);
        }
        const T beyond = extrapolation_distance<T>(ensemble.ranking, ensemble.extrapolation_rates, rows.row(i));
        for (auto& [signed_level, out] : wanted)
          out(first + i, k) = output.quantile({prediction(i), sizes(i), beyond, of_gaps.norm()}, signed_level);
      }
      ++k;
    }
  });
}

#ifdef QMCF_SEPARATE_COMPILATION
template void predict_ensemble(const Ensemble<double>&, const DenseView<float>&, Effort, Output<double>);
template void predict_ensemble(const Ensemble<double>&, const DenseView<double>&, Effort, Output<double>);
template void predict_quantiles(std::string_view, const Ensemble<double>&, const DenseView<float>&, Effort,
                                std::span<WantedQuantile>);
template void predict_quantiles(std::string_view, const Ensemble<double>&, const DenseView<double>&, Effort,
                                std::span<WantedQuantile>);
#endif

}  // namespace qmcf::detail
