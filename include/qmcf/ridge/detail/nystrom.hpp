#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/features/detail/feature_operator.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

/// A randomised Nystrom approximation B B' of the Gram matrix H, gathered in one pass, and the inverse of B B' + alpha
/// I. The test matrix S adds each feature, with a random sign, into one of `rank` columns. It is as good as a Gaussian
/// one here, but takes no memory and halves the work.
template <Real T = double>
class NystromPreconditioner {
 public:
  static constexpr Index width = simd::width<T>;

  NystromPreconditioner(Index columns, Index rank, std::uint64_t seed)
      : sketch_(columns, round_up(std::min(rank, columns), width)), signs_(sketch_.count() * width) {
    sketch_.flat().setZero();
    for (Index i = 0; i < signs_.size(); ++i) signs_(i) = RandomStream(seed).bits(i) % 2 == 0 ? 1 : -1;
  }

  /// Adds some rows' share of H S.
  template <Real U>
  void add(const FeatureOperator<U>& features, const Targets& targets, FunctionRef<void()> tick) {
    const Index block_rows =
        std::min(features.rows(), std::clamp((Index{1} << 24) / sketch_.size(), Index{8}, Index{256}));
    Panels<T> block(sketch_.count() * width, block_rows);
    Panels<T> mixed(rank(), block_rows);
    for (Index first = 0; first < features.rows(); first += block_rows) {
      const Index depth = std::min(block_rows, features.rows() - first);
      if (first / block_rows % 8 == 7) tick();
      parallel_blocks(depth, 32,
                      [&](Index offset, Index count) { fill(features, targets, first, offset, count, block, mixed); });
      constexpr Index group = 8 * width;
      parallel_blocks(sketch_.count() * width, group, [&](Index top, Index height) {
        for (Index left = 0; left < rank(); left += width) {
          for (Index i = top; i < top + height; i += width) {
            for (Index j = left; j < left + width; j += simd::slice) {
              simd::run(simd::Tile<T>{depth, block.at(i), mixed.at(j), sketch_.at(i, j), simd::Update::add});
            }
          }
        }
      });
    }
  }

  /// The storage of H S, for a sum over ranks.
  Eigen::Map<Vector<T>> flat() { return sketch_.flat(); }

  /// Centres H, given the features' weighted sums and means, and factorises. `precision` is that of the features.
  void finish(const Vector<T>& totals, const Vector<T>& means, T alpha, T precision) {
    Vector<T> mixed_means = Vector<T>::Zero(rank());
    for (Index i = 0; i < means.size(); ++i) mixed_means(i % rank()) += signs_(i) * means(i);
    Matrix<T> core = Matrix<T>::Zero(rank(), rank());
    T size = 0;
    for (Index p = 0; p < sketch_.count(); ++p) {
      const Index rows = sketch_.rows_in(p);
      size += signs_.segment(p * width, width).dot(sketch_[p].middleCols(p * width % rank(), width).diagonal());
      sketch_[p].topRows(rows) -= totals.segment(p * width, rows).lazyProduct(mixed_means.transpose());
      core.middleRows(p * width % rank(), width) += signs_.segment(p * width, width).asDiagonal() * sketch_[p];
    }
    const T noise = std::max(size * precision, std::numeric_limits<T>::min());
    const Cholesky<T> root = factor_with_least_shift("fit_ridge_iterative", Triangle<T>(core), noise);
    parallel_for(sketch_.count(), [&](Index p) { root.whiten_in_place(sketch_[p].data()); });

    GramSum<T> products(rank());
    products.add(
        sketch_.count() * width,
        [&](Index first, Index count, Panels<T>& block, Index offset) {
          for (Index i = 0; i < count; ++i) {
            const auto row = sketch_[(first + i) / width].row((first + i) % width);
            for (Index p = 0; p < block.count(); ++p)
              block[p].col(offset + i) = row.segment(p * width, width).transpose();
          }
        },
        [](Index /*done*/) {});
    inner_ = factor_with_least_shift("fit_ridge_iterative", std::move(products).total(),
                                     std::max(alpha, 1e3 * size * std::numeric_limits<T>::epsilon() + noise / 1e9));
  }

  /// By Woodbury's identity, and times alpha.
  [[nodiscard]] Matrix<T> apply(Matrix<T> x) const {
    const Index parts = thread_count();
    for (Index j = 0; j < x.cols(); ++j) {
      Vector<T> padded = Vector<T>::Zero(signs_.size());
      padded.head(x.rows()) = x.col(j);
      Matrix<T> partial = Matrix<T>::Zero(rank(), parts);
      parallel_for(parts, [&](Index t) {
        for (Index p = t; p < sketch_.count(); p += parts)
          partial.col(t) += sketch_[p].transpose().lazyProduct(padded.template segment<width>(p * width));
      });
      const Vector<T> inner = -inner_.solve(partial.rowwise().sum());
      parallel_for(sketch_.count(), [&](Index p) {
        simd::run(simd::Combine<T>{rank(), inner.data(), sketch_.at(p * width), padded.data() + p * width});
      });
      x.col(j) = padded.head(x.rows());
    }
    return x;
  }

 private:
  [[nodiscard]] Index rank() const { return sketch_.depth(); }

  template <Real U>
  void fill(const FeatureOperator<U>& features, const Targets& targets, Index first, Index offset, Index count,
            Panels<T>& block, Panels<T>& mixed) const {
    PanelPair<U> panels(count);
    features.visit(first + offset, count, nullptr, panels, [&](Index p) {
      for (Index i = 0; i < features.width && p * features.width + i < block.size(); i += width) {
        block[(p * features.width + i) / width].middleCols(offset, count) =
            simd::panel_map(panels(p), count).template middleRows<width>(i).template cast<T>();
      }
    });
    for (Index p = 0; p < block.count(); ++p) {
      auto sum = mixed[p % mixed.count()].middleCols(offset, count);
      if (p < mixed.count()) sum.setZero();
      sum += signs_.template segment<width>(p * width).asDiagonal() * block[p].middleCols(offset, count);
    }
    for (Index i = offset; targets.weighted() && i < offset + count; ++i) {
      for (Index p = 0; p < mixed.count(); ++p) mixed[p].col(i) *= targets.weight(first + i);
    }
  }

  Panels<T> sketch_;  // H S, and after `finish` B = H S inv(chol(S' H S))'.
  Vector<T> signs_;
  Cholesky<T> inner_{Triangle<T>()};  // Of B' B + alpha I.
};

}  // namespace qmcf::detail
