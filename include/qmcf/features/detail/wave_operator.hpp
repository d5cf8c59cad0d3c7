#pragma once

#include <qmcf/features/detail/map_operator.hpp>

namespace qmcf::detail {

/// The operator of a map that holds a bank of waves, which writes the panels directly.
template <class Bank, class View, Real T>
class WaveOperator : public FeatureOperator<T> {
 public:
  template <FeatureMap Map>
  WaveOperator(std::string_view where, const Map& map, const Bank& bank, const View& x)
      : FeatureOperator<T>(x.rows(), real_columns(map)), bank_(bank), x_(x) {
    check_inputs(where, map, x);
    largest_ = check_finite(where, "x", x);
    reduce_ = bank.needs_reduction(where, largest_);
  }

  [[nodiscard]] double largest_input() const { return largest_; }

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const final {
    bank_.visit(x_, first, count, scales, reduce_, place, done);
  }

 protected:
  ~WaveOperator() = default;

 private:
  const Bank& bank_;
  View x_;
  double largest_;
  bool reduce_;
};

/// The `FeatureOrder` of a bank that puts each cosine beside its sine.
template <FeatureMap Map>
struct InterleavedOrder {
  static Matrix<Coefficient<Map>> apply(const Map& map, const Eigen::MatrixXd& rows) {
    const auto half = [&](Index first) {
      return DenseView<double>(rows.data() + first, rows.rows() / 2, rows.cols(), AnyStride{rows.rows(), 2});
    };
    Matrix<Coefficient<Map>> result(map.features(), rows.cols());
    if constexpr (RealFeatureMap<Map>) {
      result << half(0), half(1);
    } else {
      result.real() = half(0);
      result.imag() = half(1);
    }
    return result;
  }
};

}  // namespace qmcf::detail
