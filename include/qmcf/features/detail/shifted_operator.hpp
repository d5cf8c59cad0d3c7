#pragma once

#include <qmcf/features/detail/feature_operator.hpp>

namespace qmcf::detail {

/// Another operator's features, less a shift and times a factor, in precision T. It refers to that operator.
template <Real T, Real From = double>
class ShiftedOperator final : public FeatureOperator<T> {
  static constexpr Index run = simd::width<double>;  // Columns that lie together in a panel of either precision.

 public:
  using FeatureOperator<T>::width;

  /// An empty shift is zero.
  explicit ShiftedOperator(const FeatureOperator<From>& source, const Eigen::VectorXd& shift = {}, double factor = 1)
      : FeatureOperator<T>(source.rows(), source.columns()),
        source_(source),
        shift_(static_cast<std::size_t>(round_up(source.columns(), run))),
        factor_(factor) {
    std::copy_n(shift.data(), shift.size(), shift_.begin());
  }

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    const Index columns = this->columns();
    PanelPair<From> own(count);
    source_.visit(first, count, nullptr, own, [&](Index p) {
      for (Index j = p * source_.width; j < std::min((p + 1) * source_.width, columns); j += run) {
        T* const to = place(j / width) + j % width;
        const bool last = j + run >= columns;
        const simd::Column<double> shift(shift_.data() + j);
        for (Index i = 0; i < count; ++i) {
          const From* const from = own(p) + i * source_.width + j % source_.width;
          const double factor = scales != nullptr ? factor_ * scales[i] : factor_;
          T values[run];  // Unlike the panel, these cannot overlap the source.
          for (Index k = 0; k < run; ++k) values[k] = static_cast<T>((from[k] - shift.values[k]) * factor);
          std::copy_n(values, run, to + i * width);
          if (last) std::fill_n(to + i * width + run, width - j % width - run, T{0});
        }
        if (last || (j + run) % width == 0) done(j / width);
      }
    });
  }

 private:
  const FeatureOperator<From>& source_;
  std::vector<double> shift_;
  double factor_;
};

}  // namespace qmcf::detail
