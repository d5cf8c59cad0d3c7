#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/kernels/gram.hpp>

namespace qmcf::detail {

/// The mean squared error of CosSin features over real pairs of rows. Rows are paired within groups, which gives many
/// pairs, and many distinct rows, for the cost of a few small products. Those are in T; sums are in `Sum`.
template <Real T, Real Sum = double>
class SampleError {
 public:
  static constexpr Index group = 288;

  struct Result {
    double value = 0;
    Matrix<Sum> frequency_gradient{};
    Vector<Sum> log_weight_gradient{};
  };

  template <Kernel K>
  SampleError(const K& kernel, const Matrix<Sum>& x) {
    const Index groups = ceil_div(x.rows(), group);
    for (Index g = 0; g < groups; ++g) {
      const Index first = x.rows() * g / groups;
      rows_.emplace_back(x.middleRows(first, x.rows() * (g + 1) / groups - first));
      grams_.emplace_back(gram(kernel, rows_.back()).template cast<T>());
      pairs_ += static_cast<double>(grams_.back().size());
    }
  }

  [[nodiscard]] Result operator()(const Matrix<Sum>& w, const Vector<Sum>& weights, bool with_gradient) const {
    const FourierMap<T> map{w, weights};
    const Index s = w.rows();
    std::vector<Result> parts(rows_.size());
    parallel_for(std::ssize(rows_), [&](Index index) {
      const auto g = static_cast<std::size_t>(index);
      const Matrix<T> z = map.transform(rows_[g]);
      const Matrix<T> difference = multiply<T>(z, z.transpose()) - grams_[g];
      parts[g].value = difference.template cast<double>().squaredNorm();
      if (!with_gradient) return;
      const Matrix<T> feature_gradient = multiply<T>(difference, z);
      const Matrix<T> turn = feature_gradient.rightCols(s).cwiseProduct(z.leftCols(s)) -
                             feature_gradient.leftCols(s).cwiseProduct(z.rightCols(s));
      const Vector<Sum> stretch = feature_gradient.cwiseProduct(z).colwise().sum().template cast<double>();
      parts[g].frequency_gradient = 4 * multiply<T>(turn.transpose(), rows_[g]).template cast<double>();
      parts[g].log_weight_gradient = 2 * (stretch.head(s) + stretch.tail(s));
    });
    Result sum{0, Matrix<Sum>::Zero(s, w.cols()), Vector<Sum>::Zero(s)};
    for (const Result& part : parts) {
      sum.value += part.value / pairs_;
      if (!with_gradient) continue;
      sum.frequency_gradient += part.frequency_gradient / pairs_;
      sum.log_weight_gradient += part.log_weight_gradient / pairs_;
    }
    return sum;
  }

 private:
  std::vector<Matrix<Sum>> rows_;
  std::vector<Matrix<T>> grams_;
  double pairs_ = 0;
};

}  // namespace qmcf::detail
