#pragma once

#include <qmcf/core/pair_term.hpp>
#include <qmcf/detail/dense/panels.hpp>

namespace qmcf::detail {

/// Some points, laid out so that their distances or inner products with other rows come a panel at a time.
template <Real T>
class PairBank {
 public:
  PairBank() = default;

  /// The points are rows. There is one length scale, or one for each input, or none for 1.
  PairBank(PairTerm term, const DenseView<T>& points, const Vector<T>& sigma = {});

  [[nodiscard]] Index size() const { return panels_.size(); }
  [[nodiscard]] Index count() const { return panels_.count(); }

  /// Writes panel p, with a step in depth for each row of x. Past the last point, the origin stands in.
  void fill(Index p, const DenseView<T>& x, T* out) const;

 private:
  PairTerm term_ = PairTerm::square;
  Panels<T> panels_;
  Vector<T> scales_;  // A factor on each input's term. Empty if one `factor_` on their sum will do.
  T factor_ = 1;
};

/// The lower triangle that fill(p, rows, out) writes, panel by panel, for some points with each other.
template <Real T>
Triangle<T> pair_triangle(const DenseView<T>& points,
                          std::type_identity_t<FunctionRef<void(Index, const DenseView<T>&, T*)>> fill);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/pair_bank.ipp>
#endif
