#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/core/output.hpp>

namespace qmcf::detail {

/// With two classes the first has a score of zero, so only the second's is fitted. Otherwise each has its own.
constexpr Index score_count(Index classes) { return classes == 2 ? 1 : classes; }

/// The scores whose probabilities are in proportion to some positive amounts, one for each class.
template <Real T>
Vector<T> scores_of_rates(const Vector<T>& rates) {
  const Vector<T> logs = rates.array().log();
  return logs.tail(score_count(logs.size())).array() - (logs.size() == 2 ? logs(0) : logs.mean());
}

/// Takes rows x classes, whose last columns hold the scores, to each class's log probability.
template <Real T>
void log_softmax_in_place(Output<T> logs) {
  logs.leftCols(logs.cols() - score_count(logs.cols())).setZero();
  for (Index i = 0; i < logs.rows(); ++i) {
    Index likeliest = 0;
    logs.row(i).array() -= T{logs.row(i).maxCoeff(&likeliest)};
    T others = 0;
    for (Index k = 0; k < logs.cols(); ++k) others += k != likeliest ? std::exp(logs(i, k)) : 0;
    logs.row(i).array() -= std::log1p(others);
  }
}

/// The same, to the probabilities.
template <Real T>
void softmax_in_place(Output<T> values) {
  log_softmax_in_place(values);
  values = values.unaryExpr([](T value) { return std::exp(value); });
}

template <Real T>
Matrix<T> log_softmax(const Matrix<T>& scores, Index classes) {
  Matrix<T> logs(scores.rows(), classes);
  logs.rightCols(scores.cols()) = scores;
  log_softmax_in_place(output_of(logs));
  return logs;
}

template <Real T>
Matrix<T> softmax(const Matrix<T>& scores, Index classes) {
  return log_softmax(scores, classes).unaryExpr([](T value) { return std::exp(value); });
}

}  // namespace qmcf::detail
