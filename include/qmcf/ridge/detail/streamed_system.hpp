#pragma once

#include <qmcf/ridge/detail/blocks.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/detail/nystrom.hpp>
#include <qmcf/ridge/detail/team.hpp>

namespace qmcf::detail {

/// Adds Z' u to `sum` for a block's features Z. `values(first, count)` gives u for some rows, one column per output.
template <Real T, class Values, Real Sum>
void add_transposed_product(const FeatureStream<T>& features, const Values& values, Matrix<Sum>& sum) {
  constexpr Index width = simd::width<T>;
  const Index parts = std::min(thread_count(), ceil_div(features.rows(), features.batch));
  std::vector<Matrix<Sum>> partial(static_cast<std::size_t>(parts),
                                   Matrix<Sum>::Zero(round_up(sum.rows(), width), sum.cols()));
  parallel_for(parts, [&](Index part) {
    PanelPair<T> panels(features.batch);
    for (Index first = part * features.batch; first < features.rows(); first += parts * features.batch) {
      const Index count = std::min(features.batch, features.rows() - first);
      const Matrix<Sum> u = values(first, count);
      const double scale = u.cwiseAbs().maxCoeff();  // Keeps small residuals within the range of a float.
      if (scale == 0) continue;
      const Matrix<T> unit = (u / scale).template cast<T>();
      features.visit(first, count, nullptr, panels, [&](Index p) {
        for (Index j = 0; j < u.cols(); ++j) {
          Eigen::Matrix<T, width, 1> product = Eigen::Matrix<T, width, 1>::Zero();
          simd::run(simd::Combine<T>{count, unit.col(j).data(), panels(p), product.data()});
          partial[static_cast<std::size_t>(part)].col(j).template segment<width>(p * width) +=
              scale * product.template cast<double>();
        }
      });
    }
  });
  for (const Matrix<Sum>& part : partial) sum += part.topRows(sum.rows());
}

/// The normal equations of a ridge fit as an operator: each product reads the source again and recomputes the features.
/// T is the precision of the features, and `Sum` that of all else.
template <Real T, Real Sum = double>
class StreamedSystem {
  using Tally = Eigen::Vector4<Sum>;  // Rows, weight, and the sums of |y| and of |x|.

 public:
  StreamedSystem(std::string_view where, Index columns, Blocks<T> blocks, const Team& team)
      : where_(where), columns_(columns), blocks_(blocks), team_(team) {}

  Matrix<Sum> moments;
  Vector<Sum> feature_means;
  Vector<Sum> target_means;
  double weight = 0;

  /// The first pass: the right-hand side, the means and the preconditioner.
  void gather(bool intercept, double lambda, NystromPreconditioner<Sum>& preconditioner) {
    Matrix<Sum> sums;  // Z' (1, y - shift)
    Vector<Sum> shift;
    Vector<Sum> excess;  // The sum of y - shift.
    pass([&](const FeatureStream<T>& features, const Targets& targets) {
      const Index outputs = targets.y().cols();
      if (shift.size() == 0) {
        shift = targets.mean();
        excess.setZero(outputs);
        sums.setZero(columns_, 1 + outputs);
      }
      check_equal(where_, "y.cols()", outputs, "the number of outputs so far", shift.size());
      weight += targets.total_weight();
      for (Index i = 0; i < features.rows(); ++i)
        excess += targets.weight(i) * (targets.y().row(i).transpose() - shift);
      const auto ones_and_targets = [&](Index first, Index count) {
        return Matrix<Sum>::NullaryExpr(count, 1 + outputs, [&, first](Index i, Index j) {
          return targets.weight(first + i) * (j == 0 ? 1 : targets.y()(first + i, j - 1) - shift(j - 1));
        });
      };
      add_transposed_product(features, ones_and_targets, sums);
      preconditioner.add(features, targets);
    });

    const Index outputs = team_.max(shift.size());
    check_has_rows(where_, static_cast<double>(outputs));
    team_.together([&] {
      check_equal(where_, "y.cols()", shift.size() > 0 ? shift.size() : outputs, "that of another rank", outputs);
    });
    if (shift.size() == 0) {
      excess = shift.setZero(outputs);
      sums.setZero(columns_, 1 + outputs);
    }
    target_means = weight * shift + excess;
    team_.sum(target_means.data(), outputs);
    team_.sum(&weight, 1);
    check_total_weight(where_, weight, weight_limit<T>);
    target_means *= intercept ? 1 / weight : 0;
    sums.rightCols(outputs) += sums.col(0).lazyProduct((shift - target_means).transpose()).eval();
    team_.sum(sums.data(), sums.size());
    team_.sum(preconditioner.flat().data(), preconditioner.flat().size());
    moments = sums.rightCols(outputs);
    feature_means = sums.col(0) * (intercept ? 1 / weight : 0);
    if (intercept) {  // The mean of y is rounded, and this takes what that leaves out of the moments.
      Vector<Sum> leftover = excess + own_weight_ * (shift - target_means);
      team_.sum(leftover.data(), outputs);
      moments -= feature_means.lazyProduct(leftover.transpose());
    }
    check_positive(where_, "lambda times the total weight", weight * lambda);
    team_.together(
        [&] { preconditioner.finish(sums.col(0), feature_means, weight * lambda, std::numeric_limits<T>::epsilon()); });
  }

  /// The centred Gram matrix times v.
  Matrix<Sum> times(const Matrix<Sum>& v) {
    const Vector<Sum> scales = v.cwiseAbs().colwise().maxCoeff().cwiseMax(1e-300);
    const Matrix<Sum> unit = v * scales.cwiseInverse().asDiagonal();
    const Panels<T> packed(view_of(unit));
    const Vector<Sum> offsets = unit.transpose().lazyProduct(feature_means);
    Matrix<Sum> product = Matrix<Sum>::Zero(v.rows(), v.cols());
    pass([&](const FeatureStream<T>& features, const Targets& targets) {
      const auto centred = [&](Index first, Index count) {
        Matrix<Sum> u(count, v.cols());
        multiply_features(features, first, count, packed, [&](Index i, Index j, T value) {
          u(i - first, j) = targets.weight(i) * (value - offsets(j));
        });
        return u;
      };
      add_transposed_product(features, centred, product);
    });
    team_.sum(product.data(), product.size());
    return product * scales.asDiagonal();
  }

 private:
  void pass(FunctionRef<void(const FeatureStream<T>&, const Targets&)> body) {
    team_.together([&] {
      Tally tally = Tally::Zero();
      blocks_([&](const FeatureStream<T>& features, const Targets& targets, double magnitude) {
        targets.check_summable<T>(where_);
        tally +=
            Tally(static_cast<double>(features.rows()), targets.total_weight(), magnitude_of(targets.y()), magnitude);
        if (targets.total_weight() > 0) body(features, targets);
      });
      if (!first_tally_) first_tally_ = tally;
      own_weight_ = tally(1);
      if (((tally - *first_tally_).array().abs() > 1e-9 * tally.array()).any()) {
        fail(where_, "the source gave ", (*first_tally_)(0), " rows on its first pass and ", tally(0),
             " other rows on a later one; it must give the same rows each time");
      }
    });
  }

  std::string_view where_;
  Index columns_;
  Blocks<T> blocks_;
  const Team& team_;
  std::optional<Tally> first_tally_;
  double own_weight_ = 0;
};

}  // namespace qmcf::detail
