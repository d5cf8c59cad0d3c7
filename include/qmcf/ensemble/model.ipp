#pragma once

#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/ensemble/model.hpp>

namespace qmcf::detail {

/// Checks x, and calls use(first, rows) from several threads, for blocks of it with their gaps filled.
template <Real U, Real T>
void visit_filled(std::string_view where, const Ensemble<T>& ensemble, const DenseView<U>& x,
                  std::type_identity_t<FunctionRef<void(Index, const Matrix<T>&)>> use) {
  constexpr Index block = 1024;  // Enough rows to pay for fetching each table, and their ranks stay in the cache.
  check_equal(where, "x.cols()", x.cols(), "the model's inputs", ensemble.imputer.inputs());
  check_no_infinity(where, x, std::numeric_limits<double>::max());
  parallel_blocks(x.rows(), block,
                  [&](Index first, Index count) { use(first, ensemble.imputer.filled(x, first, count)); });
}

template <Real U, Real T>
Matrix<T> predict_ensemble(const Ensemble<T>& ensemble, const DenseView<U>& x) {
  check_entries("predict", "the predictions", x.rows(), ensemble.outputs());
  Matrix<T> prediction(x.rows(), ensemble.outputs());
  visit_filled("predict", ensemble, x, [&](Index first, const Matrix<T>& rows) {
    prediction.middleRows(first, rows.rows()) = ensemble.predict(rows);
  });
  return prediction;
}

template <Real U, Real T>
std::pair<Matrix<T>, Matrix<T>> predict_ends(const Ensemble<T>& ensemble, const DenseView<U>& x, T level) {
  const std::string_view where = "predict_interval";
  if (!is_finite(level) || level <= 0 || level >= 1)
    refuse(where, "level is ", level, "; it must lie strictly between 0 and 1");
  check_entries(where, "the intervals", x.rows(), ensemble.outputs());
  std::pair ends{Matrix<T>(x.rows(), ensemble.outputs()), Matrix<T>(x.rows(), ensemble.outputs())};
  visit_filled(where, ensemble, x, [&](Index first, const Matrix<T>& rows) {
    const Matrix<T> prediction = ensemble.predict(rows);
    const Matrix<T> margins = ensemble.margins(rows, prediction, level);
    ends.first.middleRows(first, rows.rows()) = prediction - margins;
    ends.second.middleRows(first, rows.rows()) = prediction + margins;
  });
  return ends;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd predict_ensemble(const Ensemble<double>&, const DenseView<float>&);
template Eigen::MatrixXd predict_ensemble(const Ensemble<double>&, const DenseView<double>&);
template std::pair<Eigen::MatrixXd, Eigen::MatrixXd> predict_ends(const Ensemble<double>&, const DenseView<float>&,
                                                                  double);
template std::pair<Eigen::MatrixXd, Eigen::MatrixXd> predict_ends(const Ensemble<double>&, const DenseView<double>&,
                                                                  double);
#endif

}  // namespace qmcf::detail
