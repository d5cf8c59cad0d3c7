#pragma once

#include <numbers>
#include <qmcf/discrepancy/detail/box_terms.hpp>
#include <qmcf/discrepancy/detail/sinc_table.hpp>

namespace qmcf::detail {

template <Real U>
Eigen::VectorXd column_ranges(const DenseView<U>& x) {
  check_range("box_half_widths", "x.rows()", x.rows(), 1);
  check_finite("box_half_widths", "x", x);
  return x.colwise().maxCoeff().template cast<double>() - x.colwise().minCoeff().template cast<double>();
}

template <Real T>
BoxTerms<T>::BoxTerms(Vector<T> half_widths, bool real_part)
    : half_widths_(std::move(half_widths)), real_part_(real_part) {
  check_range(name, "half_widths.size()", inputs(), 1);
  check_each_non_negative(name, "half_widths", half_widths_);
}

template <Real T>
void BoxTerms<T>::integrate(Factor factor, Factor deficit) {
  for (Index j = 0; j < inputs(); ++j) {
    means_.emplace_back([&](double t) { return checked(factor, j, t * half_widths_(j)); },
                        [&](double t) { return deficit(j, t * half_widths_(j)); });
    constant_deficit_ += constant_ * means_.back().mean_square_deficit();
    constant_ *= means_.back().mean_square();
  }
}

template <Real T>
double BoxTerms<T>::log_volume() const {
  double sum = 0;
  for (const double b : half_widths_) sum += b > 0 ? std::log(b / std::numbers::pi) : 0;
  return sum;
}

template <Real T>
ValueAndGradient BoxTerms<T>::evaluate(const Matrix<T>& w, const Vector<T>& given, bool with_gradient) const {
  return evaluate_checked(name, inputs(), w, given, [&](const Vector<T>& weights) {
    return with_gradient ? sum_terms<true>(w, weights) : sum_terms<false>(w, weights);
  });
}

template <Real T>
double BoxTerms<T>::monte_carlo_expectation(Factor factor, Index count) const {
  check_range(name, "count", count, 1);
  double variance = constant_deficit_;
  if (real_part_) {  // Less the variance of the sine, which is the mean of (1 - k(2u)) / 2.
    double doubled = 1;
    for (Index j = 0; j < inputs(); ++j) {
      const auto wide = [&](double t) { return checked(factor, j, 2 * t * half_widths_(j)); };
      doubled *= CosineMean(wide, wide)(0).mean;
    }
    variance = std::max(0.0, variance - (1 - doubled) / 2);
  }
  return variance / static_cast<double>(count);
}

template <Real T>
QuadraticForm BoxTerms<T>::quadratic_form(const Matrix<T>& w) const {
  check_frequencies(name, w, inputs(), 1, limits::direct_order);
  Matrix<T> unused;
  return {constant_, linear<false>(w, false, unused), table(w, false).matrix()};
}

template <Real T>
CostOfAdding BoxTerms<T>::cost_of_adding(const Matrix<T>& fixed) const {
  check_frequencies(name, fixed, inputs(), 0);
  return [this, others = table(fixed, narrow()), count = static_cast<double>(fixed.rows() + 1)](const Matrix<T>& w) {
    check_frequencies(name, w, inputs(), 1, 1);
    const SincTable<T> added = table(w, narrow());
    Matrix<T> own_slope;
    Vector<T> pair_slope;
    ValueAndGradient cost;
    cost.value = added.template total<true>(Vector<T>::Ones(1), own_slope) +
                 2 * others.total_against(added, pair_slope) - 2 * count * linear<true>(w, narrow(), cost.gradient)(0);
    cost.gradient = (own_slope + 2 * pair_slope.transpose() - 2 * count * cost.gradient) * half_widths_.asDiagonal();
    return cost;
  };
}

template <Real T>
Matrix<T> BoxTerms<T>::step_basis() const {
  return half_widths_.unaryExpr([](double b) { return b > 1e-50 ? 1 / b : 0; }).asDiagonal();
}

template <Real T>
double BoxTerms<T>::checked(Factor factor, Index input, double difference) {
  const double value = factor(input, difference);
  if (!is_finite(value)) refuse(name, "the kernel's factor at ", difference, " is ", value, "; it must be finite");
  return value;
}

template <Real T>
SincTable<T> BoxTerms<T>::table(const Matrix<T>& w, bool less_one) const {
  return {w * half_widths_.asDiagonal(), real_part_, less_one};
}

template <Real T>
template <bool Gradient>
Vector<T> BoxTerms<T>::linear(const Matrix<T>& w, bool less_one, Matrix<T>& slopes) const {
  Vector<T> products(w.rows());
  if constexpr (Gradient) slopes.resizeLike(w);
  parallel_blocks(w.rows(), 32, [&](Index first, Index count) {
    Vector<T> factors(inputs());
    for (Index l = first; l < first + count; ++l) {
      double prefix = 1;
      double deficit = 0;
      for (Index j = 0; j < inputs(); ++j) {
        const CosineMean::Value m = means_[static_cast<std::size_t>(j)](half_widths_(j) * w(l, j));
        if constexpr (Gradient) slopes(l, j) = prefix * m.slope;
        deficit += prefix * m.deficit;
        prefix *= factors(j) = m.mean;
      }
      products(l) = less_one ? -deficit : prefix;
      double suffix = 1;
      for (Index j = inputs() - 1; Gradient && j >= 0; suffix *= factors(j--)) slopes(l, j) *= suffix;
    }
  });
  return products;
}

template <Real T>
template <bool Gradient>
ValueAndGradient BoxTerms<T>::sum_terms(const Matrix<T>& w, const Vector<T>& weights) const {
  ValueAndGradient result;
  Matrix<T> slopes;
  result.value = (narrow() ? std::pow(1 - weights.sum(), 2) - constant_deficit_ : constant_) -
                 2 * weights.dot(linear<Gradient>(w, narrow(), slopes)) +
                 table(w, narrow()).template total<Gradient>(weights, result.gradient);
  if constexpr (Gradient)
    result.gradient = (result.gradient - 2 * weights.asDiagonal() * slopes) * half_widths_.asDiagonal();
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::VectorXd column_ranges(const DenseView<float>&);
template Eigen::VectorXd column_ranges(const DenseView<double>&);
template class BoxTerms<double>;
#endif

}  // namespace qmcf::detail
