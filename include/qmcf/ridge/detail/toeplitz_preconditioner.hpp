#pragma once

#include <numbers>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/detail/grid_features.hpp>

namespace qmcf::detail {

/// An additive multilevel preconditioner for the features of a grid. A wave of weight xi sees only the rows' density
/// rho near it, so the matrix acts on it as xi rho(x) + lambda. Each level is a band of weights, which is taken to
/// space, divided by that, and taken back. The bands overlap in a smooth partition of unity, so that each is local in
/// space. The lowest frequencies, which are not local, also have their exact block.
template <Real T>
class ToeplitzPreconditioner {
 public:
  /// `rank` is the features of the exact block, or 0 to choose. It refers to the features.
  ToeplitzPreconditioner(std::string_view where, const GridFeatures<T>& features, const Band<T>& density,
                         const Vector<T>& means, T lambda, Index rank)
      : features_(features), lambda_(lambda), block_(exact_block(where, features, density, means, lambda, rank)) {
    const Vector<T>& weights = features.grid().weights;
    if (block_.size() == features.features()) return;
    T peak = 1;  // Of the density, as the last level saw it.
    for (T centre = weights(0); centre > weights(weights.size() - 1) / ratio && centre * peak > lambda / 16;
         centre /= ratio)
      peak = add_level(density, centre);
    rest_ = Vector<T>::Ones(weights.size());
    for (Level& level : levels_) {
      const auto own = weights.segment(level.first, level.windows.size()).array();
      rest_.segment(level.first, own.size()) -= level.windows.cwiseAbs2();
      level.windows.array() *= ((level.weight + lambda) / (own + lambda)).sqrt();
    }
    rest_ = rest_.array().max(0) / (weights.array() / 2 + lambda);
  }

  Matrix<T> operator()(const Matrix<T>& r) const {
    if (rest_.size() == 0) return block_.solve(r);
    Matrix<T> z(r.rows(), r.cols());
    for (Index i = block_.size(); i < r.rows(); ++i) z.row(i) = rest_(i / 2) * r.row(i);
    for (Index o = 0; o < r.cols(); ++o) {
      std::vector<Band<T>> parts(levels_.size(), Band<T>({}));
      parallel_for(std::ssize(levels_) + 1, [&](Index task) {
        if (task == 0) return void(z.col(o).head(block_.size()) = block_.solve(r.col(o).head(block_.size())));
        const std::size_t k = levels_.size() - static_cast<std::size_t>(task);  // The largest first.
        const Level& level = levels_[k];
        Band<T> band(level.reach);
        for (Index l = level.first; l < level.first + level.windows.size(); ++l)
          band.add_pair(features_.mode(l),
                        level.windows(l - level.first) * std::complex<T>(r(2 * l, o), -r(2 * l + 1, o)));
        parts[k] = forward_fft<T>(inverse_fft(band, level.shape).cwiseProduct(level.inverse), level.shape, level.reach);
      });
      for (std::size_t k = 0; const Level& level : levels_) {
        for (Index l = level.first; l < level.first + level.windows.size(); ++l) {
          const std::complex<T> value = level.windows(l - level.first) * parts[k](features_.mode(l));
          z(2 * l, o) += value.real();
          z(2 * l + 1, o) -= value.imag();
        }
        ++k;
      }
    }
    return z;
  }

 private:
  static constexpr T ratio = 32;  // Between the weights of two levels.
  static constexpr Index default_rank = 2048;

  struct Level {
    T weight;
    Index first;
    Vector<T> windows{};  ///< For the frequencies from `first` on.
    Triple reach{};
    Triple shape{};
    Vector<T> inverse{};  ///< Of xi rho + lambda on its grid, over the number of cells.
  };

  static Cholesky<T> exact_block(std::string_view where, const GridFeatures<T>& features, const Band<T>& density,
                                 const Vector<T>& means, T lambda, Index rank) {
    const Index size = std::min(round_up(rank > 0 ? rank : default_rank, 2), features.features());
    const auto centred_gram = [&] {
      Triangle<T> gram(size);
      features.write_gram(density, size, gram);
      for (Index j = 0; j < size; ++j) {
        for (Index i = j; i < size; ++i) gram(i, j) -= means(i) * means(j);
      }
      return gram;
    };
    return factor_with_least_shift<T>(where, centred_gram, lambda, 1e-15 * features.grid().weights.sum());
  }

  /// Returns the largest density that it sees.
  T add_level(const Band<T>& density, T centre) {
    const Vector<T>& weights = features_.grid().weights;
    Level level{centre, 0};
    while (level.first < weights.size() && weights(level.first) >= centre * ratio) ++level.first;
    Index end = level.first;
    while (end < weights.size() && weights(end) > centre / ratio) ++end;
    level.windows.resize(end - level.first);
    for (Index l = level.first; l < end; ++l) {
      level.windows(l - level.first) = std::cos(std::numbers::pi / 2 * std::log(weights(l) / centre) / std::log(ratio));
      for (std::size_t j = 0; j < 3; ++j) level.reach[j] = std::max(level.reach[j], std::abs(features_.mode(l)[j]));
    }
    // The density is smoothed over the level's shortest wave by Fejer's kernel, which keeps it positive.
    Triple seen{};
    std::array<Vector<T>, 3> taper;
    for (std::size_t j = 0; j < 3; ++j) {
      level.shape[j] = fft_size(2 * level.reach[j] + 1);
      seen[j] = level.reach[j] / 2;
      taper[j] = Vector<T>::LinSpaced(seen[j] + 2, 1, 0);
    }
    Band<T> smooth = density.within(seen);
    smooth.scale(taper);
    const Vector<T> local = inverse_fft(smooth, level.shape).cwiseMax(0);
    level.inverse = (centre / 2 * local.array() + lambda_).inverse() / static_cast<T>(local.size());
    levels_.push_back(std::move(level));
    return std::max(local.maxCoeff(), T{1});
  }

  const GridFeatures<T>& features_;
  T lambda_;
  Cholesky<T> block_;
  std::vector<Level> levels_;
  Vector<T> rest_;  // For what the levels leave of each frequency, where lambda is nearly all of the matrix.
};

}  // namespace qmcf::detail
