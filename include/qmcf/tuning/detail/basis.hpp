#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/detail/feature_stream.hpp>
#include <qmcf/ridge/detail/sums.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// The features of a learned kernel, for scaled inputs: waves, and after them the columns of a linear term.
template <Real T = double>
struct Basis {
  FourierMap<T> waves;
  Vector<T> slopes{};      ///< A factor on each input. Empty without a linear term.
  Matrix<T> directions{};  ///< Orthonormal columns that the term is confined to. Empty for the axes.

  [[nodiscard]] Index linear_columns() const { return directions.size() > 0 ? directions.cols() : slopes.size(); }
  [[nodiscard]] Index columns() const { return waves.features() + linear_columns(); }

  [[nodiscard]] Matrix<T> linear_part(const Matrix<T>& x) const {
    if (slopes.size() == 0) return Matrix<T>(x.rows(), 0);
    Matrix<T> scaled = x * slopes.asDiagonal();
    return directions.size() > 0 ? multiply(scaled, directions) : scaled;
  }
};

/// A basis at some rows, in precision T. It refers to the rows.
template <Real T, Real Sum = double>
class BasisStream final : public FeatureStream<T> {
 public:
  using FeatureStream<T>::width;

  BasisStream(const Basis<Sum>& basis, const Matrix<Sum>& x)
      : FeatureStream<T>(x.rows(), basis.columns()),
        map_(basis.waves.frequencies(), basis.waves.weights()),
        waves_("learn_metric", map_, view_of(x)),
        linear_(basis.linear_part(x)) {}

  void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    const Index start = waves_.columns();
    const auto finish = [&](Index p) {
      T* const panel = place(p);
      for (Index j = std::max(start, p * width); j < std::min(this->columns(), (p + 1) * width); ++j) {
        for (Index i = 0; i < count; ++i)
          panel[i * width + j % width] =
              static_cast<T>(linear_(first + i, j - start)) * (scales != nullptr ? scales[i] : 1);
      }
      done(p);
    };
    waves_.visit(first, count, scales, place, finish);
    for (Index p = ceil_div(start, width); p * width < this->columns(); ++p) {
      std::fill_n(place(p), count * width, T{0});
      finish(p);
    }
  }

 private:
  FourierMap<T> map_;
  MapStream<FourierMap<T>, DenseView<Sum>> waves_;
  Matrix<Sum> linear_;
};

/// Adds some rows to the sums of a basis, in the sums' precision.
template <Real T, Real Sum>
void add_rows(RidgeSums<T>& sums, const Basis<Sum>& basis, const WeightedRows& data) {
  constexpr std::string_view where = "learn_metric";
  sums.add(where, BasisStream<T, Sum>(basis, data.x), Targets(where, data.rows(), data.y, data.weights), {});
}

}  // namespace qmcf::detail
