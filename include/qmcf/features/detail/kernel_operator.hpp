#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/detail/feature_operator.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

namespace qmcf::detail {

/// A kernel's values at a bank's points.
struct KernelColumns {
  static constexpr Index most_whitened_blocks = 2;  ///< Each costs a row 48 operations for each point.

  std::string_view where;
  const KernelBank<>& bank;
  const Cholesky<>* factor = nullptr;  ///< L, if they stand for Nystrom's features.
  RawUse use = RawUse::scores;

  [[nodiscard]] Index whitened_blocks() const {
    return use == RawUse::sums ? std::min(most_whitened_blocks, bank.count()) : 0;
  }

  /// As `FeatureOperator::visit`.
  template <class View>
  void visit(const View& x, Index first, Index count, const double* scales, PanelPlace<double> place,
             PanelDone done) const;
};

/// Those columns for some checked rows. It refers to all its parts.
template <class View>
class KernelOperator final : public RawColumns {
 public:
  KernelOperator(const KernelColumns& columns, const View& x)
      : RawColumns(x.rows(), columns.bank.size()), columns_(columns), x_(x) {}

  QMCF_KEPT void visit(Index first, Index count, const double* scales, PanelPlace<double> place,
                       PanelDone done) const override {
    columns_.visit(x_, first, count, scales, place, done);
  }

  QMCF_KEPT [[nodiscard]] std::vector<Run> runs() const override {
    return std::vector<Run>(columns_.factor != nullptr ? 1 : 0, {0, columns_.factor, columns_.whitened_blocks()});
  }

 private:
  KernelColumns columns_;
  View x_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/kernel_operator.ipp>
#endif
