#pragma once

#include <qmcf/features/detail/sweep.hpp>
#include <qmcf/ridge/detail/blocks.hpp>
#include <qmcf/ridge/detail/communicator.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>

namespace qmcf::detail {

/// The normal equations of a ridge fit as an operator: each product reads the source again and recomputes the features.
/// T is the precision of the features, and `Sum` that of all else.
///
/// The unknowns of an output are its coefficients, and last its prediction at `feature_means` less its `target_means`.
/// So those means need only be estimates.
template <Real T, Real Sum = double>
class StreamedSystem {
  using Tally = Eigen::Vector4<Sum>;  // Rows, weight, and the sums of |y| and of |x|.

 public:
  StreamedSystem(std::string_view where, Index columns, Blocks<T> blocks, bool intercept, const Communicator& ranks)
      : where_(where), columns_(columns), blocks_(blocks), intercept_(intercept), ranks_(ranks) {}

  Vector<Sum> shift;  ///< The mean of y in this process's first block.
  Vector<Sum> target_means;
  Vector<Sum> feature_means;  ///< To be set after the survey. Both means are zero without an intercept.
  double weight = 0;
  double penalty = 0;  ///< The weight times lambda.
  bool has_rounded_blocks = false;

  /// The first pass. `gather` sees each block that has weight.
  void survey(double lambda, BlockVisitor<T> gather) {
    Vector<Sum> excess;  // The weighted sum of y - shift.
    double own_weight = 0;
    pass([&](const Block<T>& block) {
      const Targets& targets = block.targets;
      if (shift.size() == 0) {
        check_entries(where_, "the coefficients", columns_, targets.y().cols());
        shift = targets.mean();
        shift += excess_of(targets) / targets.total_weight();  // A constant target is then exactly its mean.
        excess.setZero(shift.size());
      }
      own_weight += targets.total_weight();
      excess += excess_of(targets);
      has_rounded_blocks = has_rounded_blocks || block.rounded != nullptr;
      gather(block);
    });

    const Index outputs = ranks_.max(shift.size());
    check_has_rows(where_, static_cast<double>(outputs));
    ranks_.together([&] {
      check_equal(where_, "y.cols()", shift.size() > 0 ? shift.size() : outputs, "that of another rank", outputs);
    });
    if (shift.size() == 0) excess = shift.setZero(outputs);
    has_rounded_blocks = ranks_.max(has_rounded_blocks ? 1 : 0) == 1;
    weight = own_weight;
    ranks_.sum(&weight, 1);
    check_total_weight(where_, weight, weight_limit<T>);
    penalty = weight * lambda;
    check_positive(where_, "lambda times the total weight", penalty);
    target_means.setZero(outputs);
    for (int turn = 0; intercept_ && turn < 2; ++turn) {  // The second takes what rounding left.
      Vector<Sum> rest = excess + own_weight * (shift - target_means);
      ranks_.sum(rest.data(), outputs);
      target_means += rest / weight;
    }
  }

  /// After a survey that was cut short: the mean of the targets of each rank's first block.
  [[nodiscard]] LinearFit constant_fit() const {
    const Index outputs = ranks_.max(shift.size());
    Vector<Sum> sums = Vector<Sum>::Zero(outputs + 1);
    if (shift.size() == outputs) sums << shift, 1;
    ranks_.sum(sums.data(), sums.size());
    return {Matrix<Sum>::Zero(columns_, outputs), sums.head(outputs) * (intercept_ ? 1 / sums(outputs) : 0)};
  }

  /// In one pass, the matrix times each column of v, except that from column `guesses` on it gives the residual. Those
  /// columns belong to the outputs in turn. With `rough`, it may use float.
  Matrix<Sum> apply(const Matrix<Sum>& v, Index guesses, bool rough) {
    const Matrix<Sum> coefficients = v.topRows(columns_);
    const Vector<Sum> offsets = v.row(columns_).transpose() - coefficients.transpose().lazyProduct(feature_means);
    Matrix<Sum> sums = Matrix<Sum>::Zero(v.rows(), v.cols());
    pass([&](const Block<T>& block) {
      const auto respond = [&](Index first, Matrix<Sum>& scores) {
        for (Index j = 0; j < scores.cols(); ++j) {
          const Index output = j % target_means.size();
          for (Index i = 0; i < scores.rows(); ++i) {
            const Sum y = j < guesses ? 0 : block.targets.y()(first + i, output) - target_means(output);
            scores(i, j) = block.targets.weight(first + i) * (scores(i, j) + offsets(j) - y);
          }
        }
      };
      sums += rough && block.rounded != nullptr ? sweep(*block.rounded, coefficients, respond)
                                                : sweep(block.features, coefficients, respond);
    });
    ranks_.sum(sums.data(), sums.size());
    sums = centred(std::move(sums));
    sums.topRows(columns_) += penalty * coefficients;
    sums.rightCols(v.cols() - guesses) *= -1;
    return sums;
  }

  /// From (Z, 1)' u to the side of the equations that it stands for.
  [[nodiscard]] Matrix<Sum> centred(Matrix<Sum> sums) const {
    for (Index j = 0; j < sums.cols(); ++j) sums.col(j).head(columns_) -= sums(columns_, j) * feature_means;
    if (!intercept_) sums.row(columns_).setZero();
    return sums;
  }

 private:
  [[nodiscard]] Vector<Sum> excess_of(const Targets& targets) const {
    Vector<Sum> sums = Vector<Sum>::Zero(shift.size());
    for (Index j = 0; j < shift.size(); ++j) {
      for (Index i = 0; i < targets.y().rows(); ++i) sums(j) += targets.weight(i) * (targets.y()(i, j) - shift(j));
    }
    return sums;
  }

  void pass(BlockVisitor<T> body) {
    ranks_.together([&] {
      Tally tally = Tally::Zero();
      blocks_([&](const Block<T>& block) {
        const Targets& targets = block.targets;
        targets.check_summable<T>(where_);
        if (shift.size() > 0 && targets.total_weight() > 0)
          check_equal(where_, "y.cols()", targets.y().cols(), "the number of outputs so far", shift.size());
        tally += Tally(static_cast<double>(block.features.rows()), targets.total_weight(), magnitude_of(targets.y()),
                       block.magnitude);
        if (targets.total_weight() > 0) body(block);
      });
      if (!first_tally_) first_tally_ = tally;
      if (((tally - *first_tally_).array().abs() > 1e-9 * tally.array()).any()) {
        fail(where_, "the source gave ", (*first_tally_)(0), " rows on its first pass and ", tally(0),
             " other rows on a later one; it must give the same rows each time");
      }
    });
  }

  std::string_view where_;
  Index columns_;
  Blocks<T> blocks_;
  bool intercept_;
  const Communicator& ranks_;
  std::optional<Tally> first_tally_;
};

}  // namespace qmcf::detail
