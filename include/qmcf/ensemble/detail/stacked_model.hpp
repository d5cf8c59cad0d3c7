#pragma once

#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>
#include <qmcf/features/stack.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf::detail {

inline constexpr Index most_members = 64;

template <Real T>
using FourierModel = RidgeModel<Stack<FourierMap<T>, LinearMap<T>>>;

template <Real T = double, Real Single = float>
struct Member {
  InputScaling scaling;
  FourierModel<T> waves;  ///< Of the scaled inputs.
  Warp score_ranking;     ///< Of the waves' first score, which the grids may cut as they do an input.
  std::vector<CellTable<Single>> tables{};
};

/// The scores of one output, or those of all the classes: a weighted sum of the members' waves and tables.
template <Real T = double>
struct StackedModel {
  Vector<T> offsets;
  T fourier_weight = 0;
  T table_weight = 0;
  std::vector<Member<T>> members{};

  /// A row for each row. It overwrites the last column of their ranks.
  [[nodiscard]] Matrix<T> scores(const Matrix<T>& x, Ranks& ranks) const {
    Matrix<T> sums = offsets.transpose().replicate(x.rows(), 1);
    for (const Member<T>& member : members) {
      const Matrix<T> smooth = member.waves.predict(member.scaling.transform(x));
      write_ranks(member.score_ranking, smooth.data(), ranks, x.cols());
      sums += fourier_weight * smooth +
              table_weight * sum_of(member.tables, ranks, offsets.size()).transpose().template cast<T>();
    }
    return sums;
  }
};

}  // namespace qmcf::detail
