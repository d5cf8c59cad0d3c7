#pragma once

#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/ensemble/model.hpp>

namespace qmcf::detail {

/// Checks x, and calls use(first, rows) from several threads, for blocks of it that are coded.
template <Real U, Real T>
void visit_coded(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x,
                 std::type_identity_t<FunctionRef<void(Index, const Matrix<T>&)>> use) {
  constexpr Index block = 1024;  // Enough rows to pay for fetching each table, and their ranks stay in the cache.
  check_equal(where, "x.cols()", x.cols(), "the model's inputs", ensemble.coder.inputs());
  check_no_infinity(where, x, std::numeric_limits<double>::max());
  parallel_blocks(x.rows(), block,
                  [&](Index first, Index count) { use(first, ensemble.coder.coded(x, first, count)); });
}

template <Real U, Real T>
Matrix<T> predict_ensemble(const Ensemble<T>& ensemble, const DenseView<U>& x) {
  check_entries("predict", "the predictions", x.rows(), ensemble.outputs());
  Matrix<T> prediction(x.rows(), ensemble.outputs());
  visit_coded("predict", ensemble, x, [&](Index first, const Matrix<T>& rows) {
    prediction.middleRows(first, rows.rows()) = ensemble.predict(rows);
  });
  return prediction;
}

template <Real U, Real T>
std::vector<Matrix<T>> predict_quantiles(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x,
                                         const std::vector<T>& signed_levels) {
  check_entries(where, "the quantiles", x.rows(), ensemble.outputs());
  const auto& head = std::get<RegressionHead<T>>(ensemble.head);
  std::vector<Matrix<T>> quantiles(signed_levels.size(), Matrix<T>(x.rows(), ensemble.outputs()));
  visit_coded(where, ensemble, x, [&](Index first, const Matrix<T>& rows) {
    const Matrix<T> prediction = ensemble.predict(rows);
    const Ranks ranks = ranks_of(ensemble.ranking, rows);
    const Vector<T> beyond = Vector<T>::NullaryExpr(rows.rows(), [&](Index i) {
      return extrapolation_distance<T>(ensemble.ranking, ensemble.extrapolation_rates, rows.row(i));
    });
    for (Index k = 0; const RegressionOutput<T>& output : head.outputs) {
      RankedDesign<T> design = output.model.encoder.design(rows, ranks);
      const Vector<T> sizes = output.intervals.sizes(design.ranks, prediction.col(k));
      Vector<T> of_gaps(output.gap_loadings.rows());
      for (Index i = 0; i < rows.rows(); ++i) {
        of_gaps.setZero();
        for (Index j = 0; j < x.cols(); ++j) {
          if (ensemble.coder.is_unknown(j, x(first + i, j), rows(i, j))) of_gaps += output.gap_loadings.col(j);
        }
        for (std::size_t l = 0; l < signed_levels.size(); ++l)
          quantiles[l](first + i, k) =
              output.quantile({prediction(i, k), sizes(i), beyond(i), of_gaps.norm()}, signed_levels[l]);
      }
      ++k;
    }
  });
  return quantiles;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd predict_ensemble(const Ensemble<double>&, const DenseView<float>&);
template Eigen::MatrixXd predict_ensemble(const Ensemble<double>&, const DenseView<double>&);
template std::vector<Eigen::MatrixXd> predict_quantiles(std::string_view, const Ensemble<double>&,
                                                        const DenseView<float>&, const std::vector<double>&);
template std::vector<Eigen::MatrixXd> predict_quantiles(std::string_view, const Ensemble<double>&,
                                                        const DenseView<double>&, const std::vector<double>&);
#endif

}  // namespace qmcf::detail
