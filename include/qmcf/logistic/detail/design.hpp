#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/features/detail/cell_matrix.hpp>
#include <qmcf/features/detail/raw_columns.hpp>
#include <qmcf/features/detail/sweep.hpp>
#include <qmcf/ridge/detail/normal_equations.hpp>

namespace qmcf::detail {

/// Coordinates in which a Hessian Z' diag(h) Z + penalty I is near the identity.
struct Whitening {
  Eigen::VectorXd means;  ///< Of the features, weighted by h.
  Eigen::MatrixXd root;   ///< U, with U U' near the inverse of the centred Hessian. Empty stands for the identity.
};

/// The features Z of all the rows, as a descent needs them.
class Design {
 public:
  virtual ~Design() = default;

  [[nodiscard]] virtual Index columns() const = 0;

  /// Z' respond(Z beta), where `respond` replaces scores by the loss's derivatives in them.
  [[nodiscard]] virtual Eigen::MatrixXd sweep(const Eigen::MatrixXd& coefficients, Respond respond) const = 0;

  /// Without `centred` the means are zero. This one knows nothing of the Hessian but them.
  [[nodiscard]] virtual Whitening whitening(const Eigen::VectorXd& h, double /*penalty*/, Index /*outputs*/,
                                            bool centred) const {
    const double share = centred ? 1 / h.sum() : 0;
    const auto respond = [&](Index first, Eigen::MatrixXd& scores) {
      scores = share * h.segment(first, scores.rows());
    };
    return {sweep(Eigen::MatrixXd::Zero(columns(), 1), respond), {}};
  }
};

class CellDesign final : public Design {
 public:
  explicit CellDesign(const CellMatrix& z) : z_(z) {}

  [[nodiscard]] Index columns() const override { return z_.features; }

  [[nodiscard]] Eigen::MatrixXd sweep(const Eigen::MatrixXd& coefficients, Respond respond) const override {
    Eigen::MatrixXd scores = z_.times(coefficients);
    respond(0, scores);
    return z_.transposed_times(scores);
  }

 private:
  const CellMatrix& z_;
};

/// Features that are computed again in each sweep, once for both of its products.
template <Real T, Real Sum = double>
class StreamDesign final : public Design {
 public:
  explicit StreamDesign(const FeatureOperator<T>& z) : z_(z) {}

  QMCF_KEPT [[nodiscard]] Index columns() const override { return z_.columns(); }

  QMCF_KEPT [[nodiscard]] Matrix<Sum> sweep(const Matrix<Sum>& coefficients, Respond respond) const override {
    return detail::sweep(z_, coefficients, respond).topRows(columns());
  }

  /// From the Gram matrix of a sample of rows, drawn in proportion to h.
  QMCF_KEPT [[nodiscard]] Whitening whitening(const Vector<Sum>& h, Sum penalty, Index outputs,
                                              bool centred) const override {
    constexpr Index most_columns = 4096;
    if (columns() > most_columns) return Design::whitening(h, penalty, outputs, centred);
    // Three rows a column make a fair estimate, and more are taken for as long as they cost less than a sweep.
    const Sum step = h.sum() / static_cast<Sum>(3 * columns() + 48 * z_.rows() * outputs / columns());
    Sample sample;
    Sum owed = 0.5;
    for (Index i = 0; i < h.size(); ++i) {
      if (h(i) < step && (owed += h(i) / step) < 1) continue;
      if (h(i) < step) owed -= 1;
      sample.emplace_back(i, std::sqrt(std::max(h(i), step)));
    }
    const RawColumns* const raw = z_.raw(RawUse::sums);
    const NormalEquations system = normal_equations<Sum>(
        raw != nullptr ? whitened_sums(raw->runs(), sums_of<double>(*raw, sample), std::ssize(sample))
                       : sums_of(z_, sample),
        {}, kind_of<FourierMap<T>>, centred);
    return {system.feature_means,
            factor_with_least_shift("fit_logistic", system.gram, penalty, system.rounding).inverse_root()};
  }

 private:
  using Sample = std::vector<std::pair<Index, Sum>>;  // Rows, with the roots of their weights.

  template <Real U>
  static Triangle<Sum> sums_of(const FeatureOperator<U>& z, const Sample& sample) {
    GramSum<U> sums(z.columns() + 1);
    const auto fill = [&](Index first, Index count, Panels<U>& block, Index offset) {
      for (Index i = 0; i < count; ++i) {
        const auto [row, root] = sample[static_cast<std::size_t>(first + i)];
        const auto scale = static_cast<U>(root);
        z.fill_with_ones(row, 1, &scale, block, offset + i);
      }
    };
    sums.add(std::ssize(sample), fill, [](Index /*rows*/) {});
    return std::move(sums).total();
  }

  const FeatureOperator<T>& z_;
};

}  // namespace qmcf::detail
