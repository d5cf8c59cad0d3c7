#pragma once

#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {

inline MatrixXd normal_rows(Index rows, Index columns, std::uint64_t seed) {
  return MonteCarlo{.seed = seed}.points(rows, columns).unaryExpr(NormalQuantile{});
}

template <Real T = double>
FourierMap<T> waves_for(Index inputs, Index features, double sigma = 1) {
  return fourier_map<T>(Gaussian{sigma}, Sobol{}, {.inputs = inputs, .features = features});
}

inline MatrixXd centred(const MatrixXd& rows) { return rows.rowwise() - rows.colwise().mean().eval(); }

/// H K H, for the matrix H that centres.
inline MatrixXd doubly_centred(const MatrixXd& gram) { return centred(centred(gram).transpose()); }

/// The share of some seeds whose p-value is at most 0.05.
inline double rejected_share(std::uint64_t seeds, const std::function<TestResult(std::uint64_t)>& test) {
  double rejected = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) rejected += test(seed).p_value <= 0.05 ? 1 : 0;
  return rejected / static_cast<double>(seeds);
}

}  // namespace qmcf::test
