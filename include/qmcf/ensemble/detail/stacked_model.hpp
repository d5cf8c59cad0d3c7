#pragma once

#include <qmcf/ensemble/detail/encoding/encoder.hpp>
#include <qmcf/ensemble/detail/grids/flat_tables.hpp>
#include <qmcf/ensemble/detail/rough_kernel/model.hpp>
#include <qmcf/features/stack.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf::detail {

inline constexpr Index most_members = 64;
inline constexpr Index fit_block_rows = 512;  ///< The rows that one task predicts during a fit.

template <Real T>
using FourierModel = RidgeModel<Stack<FourierMap<T>, LinearMap<T>>>;

/// A Fourier model, and the tables of the trees and grids that were fitted beside it.
template <Real T = double>
struct Member {
  InputScaling scaling;
  FourierModel<T> fourier;  ///< Of the scaled inputs.
  Warp score_ranking;       ///< Of the first Fourier score, which the tables may split as they do an input.
  FlatTables<float> tables{};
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

  /// For any of the three functions below.
  [[nodiscard]] Workspace::Size workspace_size() const {
    const Index columns = encoder.columns();
    Workspace::Size size = Workspace::Size::of<T>(columns) + Workspace::Size::of<T>(offsets.size());
    for (const Member<T>& member : members) size = size | member.tables.workspace_size(columns + 1);
    for (const RoughKernelModel<float>& model : rough_kernels) size = size | model.workspace_size();
    return size;
  }

  /// Writes rows x scores. It overwrites the last column of the ranks.
  void write_scores(RankedDesign<T>& design, Output<T> out, Workspace workspace) const {
    write_shared_scores(design.ranks, out, workspace);
    for (const Member<T>& member : members) add_share(member, design, out, workspace);
  }

  /// The same without the members' shares.
  void write_shared_scores(const RanksView& ranks, Output<T> out, Workspace workspace) const {
    for (Index k = 0; k < offsets.size(); ++k) out.col(k).setConstant(offsets(k));
    for (const RoughKernelModel<float>& model : rough_kernels) model.add_to(ranks, out, workspace);
  }

  void add_share(const Member<T>& member, RankedDesign<T>& design, Output<T> out, Workspace workspace) const {
    add_fourier_scores(member, design, out, workspace);
    member.tables.add_to(design.ranks, table_weight, out, workspace);
  }

 private:
  /// It also writes the ranks of the first of them.
  void add_fourier_scores(const Member<T>& member, RankedDesign<T>& design, Output<T> out, Workspace workspace) const {
    auto rows = workspace.take<T>(design.x.rows(), design.x.cols());
    auto scores = workspace.take<T>(out.rows(), out.cols());
    apply_warps(member.scaling.warps(), design.x, 0, output_of(rows));
    // One row allocates nothing, and one batch starts no thread.
    const Index batch = workspace.is_frugal() ? 1 : FeatureOperator<T>::batch;
    for (Index first = 0; first < out.rows(); first += batch) {
      const Index count = std::min(batch, out.rows() - first);
      member.fourier.predict(rows.middleRows(first, count), scores.middleRows(first, count));
    }
    write_ranks(member.score_ranking, scores.data(), design.ranks, design.x.cols());
    out += fourier_weight * scores;
  }
};

}  // namespace qmcf::detail
