#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/detail/feature_operator.hpp>
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/ridge/detail/direct_solver.hpp>
#include <qmcf/ridge/detail/sums.hpp>
#include <qmcf/tuning/detail/constants.hpp>

namespace qmcf::detail {

/// The features of a learned kernel, for scaled inputs: Fourier features, and after them the columns of a linear term.
template <Real T = double>
struct Basis {
  FourierMap<T> waves;
  Vector<T> slopes{};      ///< A factor on each input. Empty without a linear term.
  Matrix<T> directions{};  ///< Orthonormal columns that the term is confined to. Empty for the axes.

  [[nodiscard]] Index linear_columns() const { return directions.size() > 0 ? directions.cols() : slopes.size(); }
  [[nodiscard]] Index columns() const { return waves.features() + linear_columns(); }
};

/// A basis at some rows, in precision T. It refers to the rows.
template <Real T, Real Sum = double>
class BasisOperator final : public FeatureOperator<T> {
 public:
  using FeatureOperator<T>::width;

  BasisOperator(const Basis<Sum>& basis, const Matrix<Sum>& x)
      : FeatureOperator<T>(x.rows(), basis.columns()),
        map_(basis.waves.frequencies(), basis.waves.weights()),
        waves_("learn_metric", map_, view_of(x)),
        confined_(basis.directions.size() > 0 ? multiply(x, Matrix<Sum>(basis.slopes.asDiagonal() * basis.directions))
                                              : Matrix<Sum>()),
        linear_(confined_.size() > 0 ? confined_ : x),
        slopes_(confined_.size() > 0 ? Vector<Sum>::Ones(confined_.cols()) : basis.slopes) {}

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    const Index start = waves_.columns();
    const auto finish = [&](Index p) {
      T* const panel = place(p);
      for (Index j = std::max(start, p * width); j < std::min(this->columns(), (p + 1) * width); ++j) {
        const Sum slope = slopes_(j - start);
        const Sum* const values = &linear_(first, j - start);
        T* const to = panel + j % width;
        for (Index i = 0; i < count; ++i)
          to[i * width] = static_cast<T>(slope * values[i]) * (scales != nullptr ? scales[i] : 1);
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
  MapOperator<FourierMap<T>, DenseView<Sum>> waves_;
  Matrix<Sum> confined_;       // The linear term, if it has directions.
  const Matrix<Sum>& linear_;  // Times the slopes.
  Vector<Sum> slopes_;
};

/// Adds some rows to the sums of a basis, in the sums' precision.
template <Real T, Real Sum>
void add_rows(RidgeSums<T>& sums, const Basis<Sum>& basis, const WeightedRows& data) {
  const std::string_view where = "learn_metric";
  sums.add(where, BasisOperator<T, Sum>(basis, data.x), Targets(where, data.rows(), data.y, data.weights), {});
}

/// The ridge fit to such sums, with its posterior. The penalty is raised where it would drown in the rounding error, as
/// it can if rows lie further out than any that the kernel was learned on.
template <Real T>
LinearFit solve_sums(std::string_view where, RidgeSums<T> sums, T& penalty) {
  NormalEquations system = normal_equations(std::move(sums.products).total(), sums.shift, feature_kind<T>, true);
  penalty = std::max({penalty, search::least_lambda * system.weight, 100 * system.rounding});
  system.squares_underflow = false;  // The learners take the noise from held-out rows.
  const RidgeOptions options{.lambda = penalty / system.weight, .uncertainty = true};
  return solve_directly<T>(where, std::move(system), options);
}

}  // namespace qmcf::detail
