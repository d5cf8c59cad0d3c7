#pragma once

#include "support.hpp"

namespace qmcf::test {

/// A user's map of one input that cannot be compared, and whose features vanish far from its centres.
struct Bumps {
  using Scalar = double;

  VectorXd centres;

  [[nodiscard]] static Index inputs() { return 1; }
  [[nodiscard]] Index features() const { return centres.size(); }
  [[nodiscard]] MatrixXd transform(const MatrixXd& x) const {
    return MatrixXd::NullaryExpr(x.rows(), features(),
                                 [&](Index i, Index j) { return std::exp(-std::pow(x(i) - centres(j), 2)); });
  }
};

/// The years from 2000 to 2019, starting at one of them.
inline MatrixXd years(Index start) {
  return VectorXd::NullaryExpr(20, [&](Index i) { return static_cast<double>(2000 + (start + i) % 20); });
}

}  // namespace qmcf::test
