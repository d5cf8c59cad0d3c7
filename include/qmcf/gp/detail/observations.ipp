#pragma once

#include <qmcf/gp/detail/observations.hpp>

namespace qmcf::detail {

template <Real T>
Observations<T> Observations<T>::of(std::string_view where, const DenseView<T>& x, const Targets& targets,
                                    const Gradients* gradients) {
  check_range(where, "x.cols()", x.cols(), 1, limits::learned_inputs);
  check_entries(where, "x", x.rows(), x.cols());
  targets.check_summable<double>(where);
  check_inputs_of_process(where, "x", x);
  if (gradients != nullptr) {
    check_equal(where, "gradients.rows()", gradients->values.rows(), "x.rows()", x.rows());
    check_equal(where, "gradients.cols()", gradients->values.cols(), "x.cols() times y.cols()",
                x.cols() * targets.y().cols());
    check_inputs_of_process(where, "gradients", view_of(gradients->values));
    if (gradients->noise) check_non_negative(where, "the gradients' noise", *gradients->noise);
  }
  Observations data{x.transpose(), targets.y(), targets.weights(),
                    gradients != nullptr ? gradients->values : Matrix<T>()};
  for (Index i = 0; i < data.count(); ++i) {  // Less than this is as good as none, and its noise would overflow.
    if (data.weights(i) < 1e-100) data.weights(i) = 0;
  }
  return data;
}

template <Real T>
Matrix<T> Observations<T>::stacked() const {
  Matrix<T> result(order(), outputs());
  for_each_row([&](Index row, Index point, Index component) {
    for (Index o = 0; o < outputs(); ++o)
      result(row, o) = component == 0 ? y(point, o) : gradients(point, o * inputs() + component - 1);
  });
  return result;
}

template <Real T>
Observations<T> Observations<T>::subset(const std::vector<Index>& chosen) const {
  const Index size = std::ssize(chosen);
  const Index with_gradients = std::lower_bound(chosen.begin(), chosen.end(), gradients.rows()) - chosen.begin();
  Observations part{Matrix<T>(inputs(), size), Matrix<T>(size, outputs()), Vector<T>(size),
                    Matrix<T>(with_gradients, gradients.cols())};
  for (Index i = 0; const Index point : chosen) {
    part.points.col(i) = points.col(point);
    part.y.row(i) = y.row(point);
    if (i < with_gradients) part.gradients.row(i) = gradients.row(point);
    part.weights(i++) = weights(point);
  }
  return part;
}

template <Real T>
Observations<T> Observations<T>::followed_by(std::string_view where, const Observations& more) const {
  check_equal(where, "x.cols()", more.inputs(), "the model's inputs", inputs());
  check_equal(where, "y.cols()", more.outputs(), "the model's outputs", outputs());
  if (more.has_gradients() && gradients.rows() < count())
    refuse(where, "new rows can have gradients only if all the model's rows have");
  const auto stack = [](const Matrix<T>& top, const Matrix<T>& bottom) {
    Matrix<T> both = top;
    both.conservativeResize(top.rows() + bottom.rows(), top.cols());
    if (bottom.rows() > 0) both.bottomRows(bottom.rows()) = bottom;
    return both;
  };
  return {stack(x(), more.x()).transpose(), stack(y, more.y), stack(weights, more.weights),
          stack(gradients, more.gradients)};
}

template <Real T>
std::vector<Index> Observations<T>::representatives(std::string_view where, std::optional<double> noise) const {
  std::vector<Index> own(static_cast<std::size_t>(count()), -1);
  std::vector<Index> sorted;
  for (Index i = 0; i < count(); ++i) {
    if (weights(i) > 0) sorted.push_back(own[static_cast<std::size_t>(i)] = i);
  }
  check_has_rows(where, static_cast<double>(sorted.size()));
  if (noise.value_or(0) > 0) return own;

  const auto precedes = [&](Index a, Index b) {
    return std::lexicographical_compare(&points(0, a), &points(0, a) + inputs(), &points(0, b),
                                        &points(0, b) + inputs());
  };
  std::stable_sort(sorted.begin(), sorted.end(), precedes);
  std::vector<Index> merged = own;
  for (Index first = sorted.front(); const Index i : sorted) {
    if (precedes(first, i)) first = i;
    merged[static_cast<std::size_t>(i)] = first;
    const auto agree = [&](const Matrix<T>& values) {  // A simulator on several threads may differ in its last digits.
      return (values.row(i) - values.row(first)).norm() <= 1e-12 * values.row(first).norm();
    };
    if (agree(y) && (i >= gradients.rows() || agree(gradients))) continue;
    if (!noise) return own;
    refuse(where, "rows ", first, " and ", i, " have equal inputs but different ", agree(y) ? "gradients" : "targets",
           ", and the noise is 0; give a positive noise, or let it be learned");
  }
  return merged;
}

QMCF_INLINE std::vector<Index> distinct_points(const std::vector<Index>& representatives) {
  std::vector<Index> points;
  for (Index i = 0; const Index representative : representatives) {
    if (representative == i++) points.push_back(representative);
  }
  return points;
}

#ifdef QMCF_SEPARATE_COMPILATION
template struct Observations<double>;
#endif

}  // namespace qmcf::detail
