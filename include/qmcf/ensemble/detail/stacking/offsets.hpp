#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/ensemble/detail/stacking/constants.hpp>

// The intercepts that make each class's probabilities add up to its rate.
namespace qmcf::detail {

/// What to add to each score of some rows, so that each class's mean probability is its share of them. A prior keeps
/// the offsets from following the few errors of classes that separate well.
template <Real T, Real Single>
Vector<T> calibrating_offsets(const RankedRows<Single>& validation, const Matrix<Single>& scores) {
  const Matrix<T> y = validation.y.template cast<T>();
  const Vector<T> weights = validation.weights.template cast<T>();
  const Vector<T> totals = y.lazyProduct(weights);
  const Vector<T> precisions = totals.unaryExpr(
      [&](T total) -> T { return stacking::offset_precision(std::min(total, weights.sum() - total)); });
  Vector<T> offsets = Vector<T>::Zero(scores.rows());
  for (Index iteration = 0; iteration < stacking::iterations; ++iteration) {
    const Matrix<T> p = validation.loss->mean(scores.colwise() + offsets.template cast<Single>()).template cast<T>();
    const Vector<T> slopes = (y - p).lazyProduct(weights) - precisions.cwiseProduct(offsets);
    const Vector<T> curvatures =
        Matrix<T>(p.array() * (1 - p.array())).lazyProduct(weights).array() + precisions.array();
    // Two rival classes would each take the whole of a step that they should share.
    offsets += (slopes.cwiseQuotient(curvatures) / (scores.rows() > 1 ? 2 : 1))
                   .cwiseMax(-stacking::max_step)
                   .cwiseMin(stacking::max_step);
    // A common shift changes no probability, so the prior alone settles it.
    if (scores.rows() > 1) offsets.array() -= precisions.dot(offsets) / precisions.sum();
  }
  return offsets;
}

/// Each member is calibrated, but by Jensen's inequality the mean of their scores gives a rare class less than the mean
/// of their probabilities does. These offsets give that back, on some `ranked` rows with the inputs x.
template <Real T, Real Single>
Vector<T> averaging_offsets(const StackedModel<T>& model, const Matrix<T>& x, RankedRows<Single> ranked) {
  const auto count = static_cast<Single>(model.members.size());
  const auto scores_by = [&](FunctionRef<void(RankedDesign<T>&, Output<T>, Workspace)> write) -> Matrix<Single> {
    Matrix<T> scores = Matrix<T>::Zero(x.rows(), model.offsets.size());
    parallel_blocks(x.rows(), fit_block_rows, [&](Index first, Index rows) {
      Buffer<std::byte> memory = model.workspace_size().allocate(rows);
      RankedDesign<T> design{view_of(x.middleRows(first, rows)), ranked.ranks.middleRows(first, rows)};
      auto out = scores.middleRows(first, rows);
      write(design, output_of(out), Workspace(memory));
    });
    return scores.transpose().template cast<Single>();
  };
  const Matrix<Single> shared = scores_by([&](RankedDesign<T>& design, Output<T> out, Workspace workspace) {
    model.write_shared_scores(design.ranks, out, workspace);
  });
  Matrix<Single> scores = shared;
  ranked.y.setZero();
  for (const Member<T>& member : model.members) {
    const Matrix<Single> share = scores_by([&](RankedDesign<T>& design, Output<T> out, Workspace workspace) {
      model.add_share(member, design, out, workspace);
    });
    scores += share;
    ranked.y += ranked.loss->mean(shared + count * share) / count;
  }
  return calibrating_offsets<T>(ranked, scores);
}

}  // namespace qmcf::detail
