#pragma once

#include <qmcf/detail/dense/multiply.hpp>

namespace qmcf::detail {

/// Frequencies as the variables of a minimiser: steps from a start, along a basis.
template <Real T = double>
struct FrequencySteps {
  Matrix<T> start;
  Matrix<T> basis;

  [[nodiscard]] Index size() const { return start.rows() * basis.rows(); }

  [[nodiscard]] Matrix<T> frequencies(const Vector<T>& x) const {
    return start + product(Eigen::Map<const Matrix<T>>(x.data(), start.rows(), basis.rows()), basis);
  }

  [[nodiscard]] Vector<T> gradient(const Matrix<T>& in_frequencies) const {
    return product(in_frequencies, basis.transpose()).reshaped();
  }

 private:
  static Matrix<T> product(const auto& a, const auto& b) {
    return a.rows() == 1 ? Matrix<T>(a.lazyProduct(b)) : multiply(a, b);
  }
};

}  // namespace qmcf::detail
