#pragma once

#include <numbers>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/discrepancy/detail/data_terms.hpp>

namespace qmcf::detail {

template <Real T>
DataTerms<T>::DataTerms(const Gaussian& kernel, const DenseView<T>& x) {
  check_range(name, "x.rows()", x.rows(), 1);
  check_range(name, "x.cols()", kernel.coordinates(x.cols()), 1, max_inputs);
  const Vector<T> sigma = Vector<T>::NullaryExpr(x.cols(), [&](Index j) { return kernel.sigma(j); });
  Matrix<T> scaled = finite_copy(name, "x", x) * sigma.cwiseInverse().asDiagonal();
  scaled.rowwise() -= Eigen::RowVectorX<T>(scaled.colwise().mean());
  const Matrix<T> covariance =
      multiply(scaled.transpose(), scaled) * (2 / static_cast<double>(std::max<Index>(x.rows() - 1, 1)));
  check_non_negative(name, "the variance of x over sigma squared", covariance.trace());

  const Spectrum<T> spectrum = spectrum_of(covariance, true);
  variances_ = spectrum.values.reverse().cwiseMax(0);
  const Matrix<T> axes = spectrum.vectors.rowwise().reverse();
  axes_ = axes.transpose() * sigma.cwiseInverse().asDiagonal();
  whitener_ = sigma.asDiagonal() * axes * variances_.cwiseSqrt().asDiagonal();
}

template <Real T>
ValueAndGradient DataTerms<T>::evaluate(const Matrix<T>& w, const Vector<T>& given, bool with_gradient) const {
  return evaluate_checked(name, inputs(), w, given, [&](const Vector<T>& weights) {
    return with_gradient ? sum_terms<true>(w, weights) : sum_terms<false>(w, weights);
  });
}

template <Real T>
double DataTerms<T>::monte_carlo_expectation(Index count) const {
  check_range(name, "count", count, 1);
  return ((1 + kernel_mean(4)) / 2 - kernel_mean(2)) / static_cast<double>(count);
}

template <Real T>
QuadraticForm DataTerms<T>::quadratic_form(const Matrix<T>& w) const {
  check_frequencies(name, w, inputs(), 1, limits::direct_order);
  const Matrix<T> y = multiply(w, whitener_);
  const auto [direct, mirrored] = pair_terms(y, y, 0);
  return {kernel_mean(2), linear(y), (direct + mirrored) / 2};
}

template <Real T>
CostOfAdding DataTerms<T>::cost_of_adding(const Matrix<T>& fixed) const {
  check_frequencies(name, fixed, inputs(), 0);
  return [this, others = Matrix<T>(multiply(fixed, whitener_))](const Matrix<T>& w) {
    check_frequencies(name, w, inputs(), 1, 1);
    const Matrix<T> y = w.lazyProduct(whitener_);
    const auto count = static_cast<double>(others.rows() + 1);
    const double own = std::exp(-2 * y.squaredNorm());
    const double v = linear(y)(0);
    Matrix<T> slope = -2 * own * y + 2 * count * v * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
    const double pairs = add_potentials(y, others, Vector<T>::Constant(others.rows(), 2), -1, &slope)(0);
    return ValueAndGradient{own / 2 + pairs - 2 * count * v, slope.lazyProduct(whitener_.transpose())};
  };
}

template <Real T>
Matrix<T> DataTerms<T>::step_basis() const {
  return (variances_.array() + 1e-4 * variances_(0) + 1e-30).rsqrt().matrix().asDiagonal() * axes_;
}

template <Real T>
double DataTerms<T>::kernel_mean(double power) const {
  return std::exp(-0.5 * (power * variances_).array().log1p().sum());
}

template <Real T>
Vector<T> DataTerms<T>::linear(const Matrix<T>& y) const {
  const Vector<T> exponents = y.cwiseAbs2().lazyProduct((1 + variances_.array()).inverse().matrix());
  return kernel_mean(1) * exponents.unaryExpr([](double e) { return std::exp(-e / 2); });
}

template <Real T>
std::pair<Matrix<T>, Matrix<T>> DataTerms<T>::pair_terms(const Matrix<T>& a, const Matrix<T>& b, Index first) {
  const Matrix<T> products = a.rows() == 1 ? Matrix<T>(b.lazyProduct(a.transpose())) : multiply(b, a.transpose());
  const Vector<T> halves = b.rowwise().squaredNorm() / 2;
  Matrix<T> direct(b.rows(), a.rows());
  Matrix<T> mirrored(b.rows(), a.rows());
  for (Index l = 0; l < a.rows(); ++l) {
    const double half = a.row(l).squaredNorm() / 2;
    direct.col(l) = std::numbers::log2e * (halves.array() + half - products.col(l).array());
    mirrored.col(l) = std::numbers::log2e * (halves.array() + half + products.col(l).array());
    if (first >= 0) direct(first + l, l) = 0;
  }
  for (Matrix<T>* terms : {&direct, &mirrored}) simd::run(simd::Decay<T>{terms->size(), terms->data(), terms->data()});
  return {std::move(direct), std::move(mirrored)};
}

template <Real T>
Vector<T> DataTerms<T>::add_potentials(const Matrix<T>& a, const Matrix<T>& b, const Vector<T>& weights, Index first,
                                       Matrix<T>* slopes) {
  const auto [direct, mirrored] = pair_terms(a, b, first);
  Vector<T> sums = (direct + mirrored).transpose().lazyProduct(weights) / 2;
  if (slopes != nullptr) {
    const Matrix<T> coupling = (weights / 2).asDiagonal() * (direct - mirrored);
    *slopes += a.rows() == 1 ? Matrix<T>(coupling.transpose().lazyProduct(b)) : multiply(coupling.transpose(), b);
    *slopes -= sums.asDiagonal() * a;
  }
  return sums;
}

template <Real T>
template <bool Gradient>
ValueAndGradient DataTerms<T>::sum_terms(const Matrix<T>& w, const Vector<T>& weights) const {
  const Matrix<T> y = multiply(w, whitener_);
  const Vector<T> v = linear(y);
  Matrix<T> slopes = v.asDiagonal() * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
  Vector<T> potentials(w.rows());
  parallel_blocks(w.rows(), 48, [&](Index first, Index count) {
    Matrix<T> own = slopes.middleRows(first, count);
    potentials.segment(first, count) =
        add_potentials(y.middleRows(first, count), y, weights, first, Gradient ? &own : nullptr);
    slopes.middleRows(first, count) = 2 * weights.segment(first, count).asDiagonal() * own;
  });
  return {kernel_mean(2) + weights.dot(potentials - 2 * v),
          Gradient ? multiply(slopes, whitener_.transpose()) : Matrix<T>()};
}

#ifdef QMCF_SEPARATE_COMPILATION
template class DataTerms<double>;
#endif

}  // namespace qmcf::detail
