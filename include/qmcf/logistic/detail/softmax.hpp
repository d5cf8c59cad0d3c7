#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// With two classes the first has a score of zero, so only the second's is fitted. Otherwise each has its own.
constexpr Index score_count(Index classes) { return classes == 2 ? 1 : classes; }

/// Each class's log probability, for each row of scores.
template <Real T>
Matrix<T> log_softmax(const Matrix<T>& scores, Index classes) {
  Matrix<T> logs = Matrix<T>::Zero(scores.rows(), classes);
  logs.rightCols(scores.cols()) = scores;
  for (Index i = 0; i < logs.rows(); ++i) {
    Index likeliest = 0;
    logs.row(i).array() -= T{logs.row(i).maxCoeff(&likeliest)};
    T others = 0;
    for (Index k = 0; k < classes; ++k) others += k != likeliest ? std::exp(logs(i, k)) : 0;
    logs.row(i).array() -= std::log1p(others);
  }
  return logs;
}

template <Real T>
Matrix<T> softmax(const Matrix<T>& scores, Index classes) {
  return log_softmax(scores, classes).unaryExpr([](T value) { return std::exp(value); });
}

}  // namespace qmcf::detail
