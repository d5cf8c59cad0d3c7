#pragma once

#include <qmcf/detail/fft/nufft.hpp>
#include <qmcf/features/detail/frequency_grid.hpp>
#include <qmcf/features/fourier_map.hpp>

namespace qmcf::detail {

/// The features of a grid, in the order cos 0, sin 0, cos 1, ..., and their Fourier coefficients.
template <Real T = double>
class GridFeatures {
 public:
  /// Refuses a grid that is not as `FrequencyGrid` describes.
  GridFeatures(std::string_view where, FrequencyGrid grid);

  [[nodiscard]] const FrequencyGrid& grid() const { return grid_; }
  [[nodiscard]] Index inputs() const { return grid_.lower.size(); }
  [[nodiscard]] Index features() const { return 2 * grid_.weights.size(); }

  /// The same features of x less the box's lower corner, so that a time stamp keeps its digits.
  [[nodiscard]] const FourierMap<T>& waves() const { return waves_; }

  [[nodiscard]] bool contains(const DenseView<T>& x, Index row) const;

  /// Refuses rows that are not finite, or lie outside the box, where the features would wrap around.
  void check_rows(std::string_view where, const DenseView<T>& x) const;

  /// What follows needs this.
  [[nodiscard]] bool has_fast_path() const { return inputs() <= 3; }

  [[nodiscard]] Triple mode(Index l) const {
    const auto along = [&](Index j) { return j < inputs() ? static_cast<Index>(grid_.modes(l, j)) : 0; };
    return {along(0), along(1), along(2)};
  }

  [[nodiscard]] const Triple& reach() const { return reach_; }

  /// That of the differences of two modes.
  [[nodiscard]] Triple double_reach() const { return {2 * reach_[0], 2 * reach_[1], 2 * reach_[2]}; }

  [[nodiscard]] Nufft<T> nufft(std::string_view where, const Triple& reach, Index fields) const {
    return {where, grid_.lower, grid_.upper, grid_.periods, reach, fields};
  }

  /// The function whose coefficients on the features these are.
  [[nodiscard]] Band<T> function_of(const T* coefficients) const;

  /// The adjoint of that: Phi' u, from the transform of u.
  [[nodiscard]] Vector<T> products_of(const Band<T>& sums) const;

  /// Writes the entries of Phi' W Phi on and below the diagonal, for the first features. t is the transform of the
  /// weights, and the matrix is Toeplitz plus Hankel in it.
  template <class Square>
  void write_gram(const Band<T>& t, Index count, Square& out) const {
    parallel_blocks(count / 2, 12, [&](Index first, Index size) {
      for (Index k = 0; k < first + size; ++k) {
        const Triple n = mode(k);
        for (Index l = std::max(first, k); l < first + size; ++l) {
          const Triple m = mode(l);
          const T scale = amplitudes_(l) * amplitudes_(k) / 2;
          const std::complex<T> sum = scale * t({m[0] + n[0], m[1] + n[1], m[2] + n[2]});
          const std::complex<T> difference = scale * t({m[0] - n[0], m[1] - n[1], m[2] - n[2]});
          out(2 * l, 2 * k) = (difference + sum).real();
          out(2 * l + 1, 2 * k) = -(difference + sum).imag();
          out(2 * l, 2 * k + 1) = (difference - sum).imag();
          out(2 * l + 1, 2 * k + 1) = (difference - sum).real();
        }
      }
    });
  }

 private:
  FrequencyGrid grid_;
  FourierMap<T> waves_;
  Vector<T> amplitudes_;
  Triple reach_{};
};

/// The operator of some rows, with products by non-uniform FFTs where those are quicker than blocks.
template <Real T = double>
class GridOperator : public FeatureOperator<T>, private AnyProducts {
 public:
  /// It checks the rows, and refers to them and to the features.
  GridOperator(std::string_view where, const GridFeatures<T>& features, const DenseView<T>& x);

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const final;

  QMCF_KEPT [[nodiscard]] const AnyProducts* products(ProductUse use) const final;

 private:
  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd times(const Eigen::MatrixXd& coefficients) const final;
  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& values) const final;
  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd gram(const Eigen::VectorXd& weights) const final;

  std::string_view where_;
  const GridFeatures<T>& features_;
  DenseView<T> x_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/grid_features.ipp>
#endif
