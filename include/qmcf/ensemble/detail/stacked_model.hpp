#pragma once

#include <qmcf/ensemble/detail/encoding/encoder.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/rough_kernel/model.hpp>
#include <qmcf/features/stack.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf::detail {

inline constexpr Index most_members = 64;

template <Real T>
using FourierModel = RidgeModel<Stack<FourierMap<T>, LinearMap<T>>>;

/// A Fourier model, and the tables of the trees and grids that were fitted beside it.
template <Real T = double, Real Single = float>
struct Member {
  InputScaling scaling;
  FourierModel<T> fourier;  ///< Of the scaled inputs.
  Warp score_ranking;       ///< Of the first Fourier score, which the tables may split as they do an input.
  std::vector<CellTable<Single>> tables{};
};

/// The scores of one output, or those of all the classes: a weighted sum of the members' Fourier models and tables,
/// and of any rough kernel model.
template <Real T = double>
struct StackedModel {
  Vector<T> offsets;
  T fourier_weight = 0;
  T table_weight = 0;
  std::vector<Member<T>> members{};
  Encoder encoder{};  ///< Makes the design that the members take.
  std::vector<RoughKernelModel<float>> rough_kernels{};

  /// Rows x scores, for coded rows and their ranks.
  [[nodiscard]] Matrix<T> scores(const Matrix<T>& x, const Ranks& ranks) const {
    RankedDesign<T> design = encoder.design(x, ranks);
    Matrix<T> sums = shared_scores(design.ranks);
    for (const Member<T>& member : members) sums += share_of(member, design.x, design.ranks);
    return sums;
  }

  /// The scores of a design's ranks without the members' shares.
  [[nodiscard]] Matrix<T> shared_scores(const Ranks& ranks) const {
    Matrix<T> sums = offsets.transpose().replicate(ranks.rows(), 1);
    for (const RoughKernelModel<float>& model : rough_kernels)
      sums += model.scores(ranks).transpose().template cast<T>();
    return sums;
  }

  /// What one member adds to the scores of a design. It overwrites the last column of the ranks.
  [[nodiscard]] Matrix<T> share_of(const Member<T>& member, const Matrix<T>& x, Ranks& ranks) const {
    const Matrix<T> fourier_scores = member.fourier.predict(member.scaling.transform(x));
    write_ranks(member.score_ranking, fourier_scores.data(), ranks, x.cols());
    return fourier_weight * fourier_scores +
           table_weight * sum_of(member.tables, ranks, offsets.size()).transpose().template cast<T>();
  }
};

}  // namespace qmcf::detail
