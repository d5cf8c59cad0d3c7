#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/gp/detail/kriging.hpp>

namespace qmcf::detail {

template <Real T>
Vector<T> prior_variances(const KernelTree& kernel, const Observations<T>& data) {
  Vector<T> sums = Vector<T>::Zero(data.components());
  Matrix<T> block;
  for (Index i = 0; i < data.count(); ++i) {
    block.resize(data.rows_of(i), data.rows_of(i));
    kernel.evaluate(jet_pair(data, i, i), block.data());
    for (Index c = 0; c < block.rows(); ++c)
      sums(c) += block(c, c) / static_cast<T>(c == 0 ? data.count() : data.gradients.rows());
  }
  return sums;
}

/// Writes the kernel's part of K, from the row `first` on, which begins a panel.
template <Real T>
void fill_kernel(const KernelTree& kernel, const Observations<T>& data, Index first, Triangle<T>& matrix) {
  constexpr Index width = Triangle<T>::width;
  if (!data.has_gradients()) {
    const Panels<T> panels(some_rows(data.x(), first, data.count() - first));
    return parallel_for(panels.count(), [&](Index task) {
      const Index p = panels.count() - 1 - task;  // The longest first.
      const Index row = first + p * width;
      kernel.fill(panels.at(p * width), panels.rows_in(p), some_rows(data.x(), 0, row + panels.rows_in(p)),
                  &matrix(row, 0));
    });
  }
  parallel_for(data.count(), [&](Index i) {
    Matrix<T> block;
    for (Index j = 0; j <= i && data.first_row(i + 1) > first; ++j) {
      block.resize(data.rows_of(i), data.rows_of(j));
      kernel.evaluate(jet_pair(data, i, j), block.data());
      for (Index b = 0; b < block.cols(); ++b) {
        for (Index a = std::max(i == j ? b : 0, first - data.first_row(i)); a < block.rows(); ++a)
          matrix(data.first_row(i) + a, data.first_row(j) + b) = block(a, b);
      }
    }
  });
}

/// The first `finished` panels of the matrix hold their part of the factor.
template <Real T>
std::optional<Cholesky<T>> finish_factor(const NoisyKernel& covariance, const Observations<T>& data,
                                         const Eigen::VectorXd& jitter, Triangle<T> matrix, Index finished,
                                         RowsDone report) {
  fill_kernel(covariance.kernel, data, finished * matrix.width, matrix);
  data.for_each_row([&](Index row, Index point, Index component) {
    if (row >= finished * matrix.width)
      matrix(row, row) += covariance.noise(component) / data.weights(point) + jitter(component);
  });
  return Cholesky<T>::resume(std::move(matrix), finished, jitter.minCoeff() / 2,
                             [&](Index panels) { report(panels * Triangle<T>::width); });
}

template <Real T>
std::optional<JitteredFactor> factorise(const NoisyKernel& covariance, const Observations<T>& data, RowsDone report) {
  constexpr int attempts = 5;
  const Vector<T> variances = prior_variances(covariance.kernel, data);
  if (!is_finite(variances.sum()) || variances.minCoeff() < 0) return std::nullopt;
  // The rounding error of the matrix and its factor grows about as the order does.
  T share = static_cast<T>(std::max<Index>(data.order(), 64)) * std::numeric_limits<T>::epsilon() / 2;
  for (int attempt = 0; attempt < attempts; ++attempt, share *= 16) {
    const Vector<T> jitter = share * variances;
    if (auto factor = finish_factor(covariance, data, jitter, Triangle<T>(data.order()), 0, report))
      return JitteredFactor{std::move(*factor), share, jitter};
  }
  return std::nullopt;
}

template <Real T>
std::optional<JitteredFactor> factorise(const NoisyKernel& covariance, const Observations<T>& data,
                                        const JitteredFactor& earlier) {
  const auto silent = [](Index /*rows*/) {};
  Triangle<T> matrix(data.order());
  const Index finished = earlier.factor.size() / matrix.width;
  for (Index p = 0; p < finished; ++p) matrix[p] = earlier.factor.lower()[p];
  if (auto factor = finish_factor(covariance, data, earlier.jitter, std::move(matrix), finished, silent))
    return JitteredFactor{std::move(*factor), earlier.share, earlier.jitter};
  return factorise(covariance, data, silent);
}

/// inv(L) x
template <Real T>
Matrix<T> whitened_columns(const Cholesky<T>& factor, Matrix<T> x) {
  if (x.cols() > 4) return factor.whiten(x.transpose()).transpose();
  Vector<T> padded = Vector<T>::Zero(round_up(x.rows(), factor.width));
  for (Index j = 0; j < x.cols(); ++j) {
    padded.head(x.rows()) = x.col(j);
    factor.substitute_forward(padded.data());
    x.col(j) = padded.head(x.rows());
  }
  return x;
}

/// inv(L') x
template <Real T>
Matrix<T> back_substituted(const Cholesky<T>& factor, Matrix<T> x) {
  parallel_blocks(x.cols(), 4, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) x.col(j) = factor.solve_root(x.col(j));
  });
  return x;
}

template <Real T>
std::optional<TrendSolver<T>> TrendSolver<T>::of(const Cholesky<T>& factor, const Matrix<T>& h) {
  TrendSolver solver;
  if (h.cols() == 0) {  // One column of zeros stands in, as Eigen 3.4 offsets a null pointer for a row of none.
    solver.loadings_ = solver.orthonormal_ = solver.ones_ = Vector<T>::Zero(h.rows());
    solver.root_.setZero(1, 1);
    return solver;
  }
  const Matrix<T> whitened = whitened_columns(factor, h);
  const auto of_trend = Cholesky<T>::of(Triangle<T>(multiply<T>(whitened.transpose(), whitened)), 0, 0);
  if (!of_trend) return std::nullopt;
  solver.ones_ = h.col(0);
  solver.root_ = of_trend->inverse_root();
  solver.orthonormal_ = of_trend->whiten(whitened);
  solver.loadings_ = back_substituted(factor, solver.orthonormal_);
  solver.log_determinant_ = of_trend->log_determinant();
  return solver;
}

template <Real T>
KrigingCoefficients TrendSolver<T>::solve(const Cholesky<T>& factor, Matrix<T> y) const {
  // A large offset would take digits from the solve, and a constant target should leave exactly nothing.
  const Matrix<T> offset = ones_(0) * y.topRows(1);
  y -= ones_.lazyProduct(offset);
  y = whitened_columns(factor, std::move(y));
  const Matrix<T> along = orthonormal_.transpose().lazyProduct(y);
  y -= orthonormal_.lazyProduct(along);
  Matrix<T> gamma = root_.lazyProduct(along);
  gamma.topRows(1) += offset;
  return {back_substituted(factor, y), std::move(gamma), y.colwise().squaredNorm().transpose()};
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::VectorXd prior_variances(const KernelTree&, const Observations<>&);
template std::optional<JitteredFactor> factorise(const NoisyKernel&, const Observations<>&, RowsDone);
template std::optional<JitteredFactor> factorise(const NoisyKernel&, const Observations<>&, const JitteredFactor&);
template class TrendSolver<double>;
#endif

}  // namespace qmcf::detail
