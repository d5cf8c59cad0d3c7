#pragma once

#include <qmcf/ridge/detail/nystrom.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf::detail {

/// The processes that share a fit, when there is only this one. `qmcf::mpi` has the other kind.
struct Alone {
  /// Runs a step that may throw on some members only, and makes it throw on all.
  static void together(const std::function<void()>& step) { step(); }
  static void sum(double* /*values*/, Index /*count*/) {}
  static void broadcast(double* /*values*/, Index /*count*/) {}
  static Index max(Index value) { return value; }
};

/// Adds Z' u to `sum` for a block's features Z. `values(first, count)` gives u for some rows, one column per output.
template <class Stream, class Values, Real Sum>
void add_transposed_product(const Stream& features, const Values& values, Matrix<Sum>& sum) {
  using T = typename Stream::T;
  constexpr Index width = Stream::width;
  const Index parts = std::min(thread_count(), ceil_div(features.rows(), features.batch));
  std::vector<Matrix<Sum>> partial(static_cast<std::size_t>(parts),
                                   Matrix<Sum>::Zero(round_up(sum.rows(), width), sum.cols()));
  parallel_for(parts, [&](Index part) {
    PanelPair<T> panels;
    for (Index first = part * features.batch; first < features.rows(); first += parts * features.batch) {
      const Index count = std::min(features.batch, features.rows() - first);
      const Matrix<Sum> u = values(first, count);
      const double scale = u.cwiseAbs().maxCoeff();  // Keeps small residuals within the range of a float.
      if (scale == 0) continue;
      const Matrix<T> unit = (u / scale).template cast<T>();
      features.visit(first, count, nullptr, std::ref(panels), [&](Index p) {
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
template <FeatureMap Map, class Source, class Team>
class StreamedSystem {
  using T = typename Map::Scalar;
  using MatrixXd = DeferredMatrix<Map>;
  using VectorXd = DeferredVector<Map>;
  using Tally = Eigen::Vector4<Deferred<double, Map>>;  // Rows, weight, and the sums of |y| and of |x|.

 public:
  StreamedSystem(std::string_view where, const Map& map, Source& source, const Team& team)
      : where_(where), map_(map), source_(source), team_(team) {}

  MatrixXd moments;
  VectorXd feature_means;
  VectorXd target_means;
  double weight = 0;

  /// The first pass: the right-hand side, the means and the preconditioner.
  template <class Preconditioner>
  void gather(bool intercept, double lambda, Preconditioner& preconditioner) {
    MatrixXd sums;  // Z' (1, y - shift)
    VectorXd shift;
    VectorXd excess;  // The sum of y - shift.
    pass([&](const auto& features, const Targets& targets) {
      const Index outputs = targets.y().cols();
      if (shift.size() == 0) {
        shift = targets.mean();
        excess.setZero(outputs);
        sums.setZero(map_.features(), 1 + outputs);
      }
      check_equal(where_, "y.cols()", outputs, "the number of outputs so far", shift.size());
      weight += targets.total_weight();
      for (Index i = 0; i < features.rows(); ++i)
        excess += targets.weight(i) * (targets.y().row(i).transpose() - shift);
      const auto ones_and_targets = [&](Index first, Index count) {
        return MatrixXd::NullaryExpr(count, 1 + outputs, [&, first](Index i, Index j) {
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
      sums.setZero(map_.features(), 1 + outputs);
    }
    target_means = weight * shift + excess;
    team_.sum(target_means.data(), outputs);
    team_.sum(&weight, 1);
    target_means *= intercept ? 1 / weight : 0;
    sums.rightCols(outputs) += sums.col(0).lazyProduct((shift - target_means).transpose()).eval();
    team_.sum(sums.data(), sums.size());
    team_.sum(preconditioner.flat().data(), preconditioner.flat().size());
    moments = sums.rightCols(outputs);
    feature_means = sums.col(0) * (intercept ? 1 / weight : 0);
    if (intercept) {  // The mean of y is rounded, and this takes what that leaves out of the moments.
      VectorXd leftover = excess + own_weight_ * (shift - target_means);
      team_.sum(leftover.data(), outputs);
      moments -= feature_means.lazyProduct(leftover.transpose());
    }
    check_positive(where_, "lambda times the total weight", weight * lambda);
    team_.together(
        [&] { preconditioner.finish(sums.col(0), feature_means, weight * lambda, std::numeric_limits<T>::epsilon()); });
  }

  /// The centred Gram matrix times v.
  MatrixXd times(const MatrixXd& v) {
    const VectorXd scales = v.cwiseAbs().colwise().maxCoeff().cwiseMax(1e-300);
    const MatrixXd unit = v * scales.cwiseInverse().asDiagonal();
    const Panels<T> packed(view_of(unit));
    const VectorXd offsets = unit.transpose().lazyProduct(feature_means);
    MatrixXd product = MatrixXd::Zero(v.rows(), v.cols());
    pass([&](const auto& features, const Targets& targets) {
      const auto centred = [&](Index first, Index count) {
        MatrixXd u(count, v.cols());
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
  static double magnitude(const auto& view) {
    return view.rows() > 0 ? view.template cast<double>().cwiseAbs().sum() : 0;
  }

  template <class Body>
  void pass(const Body& body) {
    team_.together([&] {
      Tally tally = Tally::Zero();
      source_([&](const auto& x, const auto& y, const auto&... weights) {
        const auto& rows = stored(x);
        const FeatureStream features(where_, map_, view_of(rows));
        const Targets targets(where_, x.rows(), y, weights...);
        targets.check_summable<T>(where_);
        tally += Tally(static_cast<double>(x.rows()), targets.total_weight(), magnitude(targets.y()),
                       magnitude(view_of(rows)));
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
  const Map& map_;
  Source& source_;
  const Team& team_;
  std::optional<Tally> first_tally_;
  double own_weight_ = 0;
};

}  // namespace qmcf::detail
