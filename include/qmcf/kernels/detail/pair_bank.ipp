#pragma once

#include <qmcf/detail/simd/pair_sums.hpp>
#include <qmcf/kernels/detail/pair_bank.hpp>

namespace qmcf::detail {

template <Real T>
PairBank<T>::PairBank(PairTerm term, const DenseView<T>& points, const Vector<T>& sigma)
    : term_(term), panels_(points) {
  constexpr double moderate = 1e100;  // Within this, a sum of unscaled squares keeps its digits.
  const T shared = sigma.size() > 0 ? sigma(0) : 1;
  if (sigma.size() <= 1 && term != PairTerm::cauchy && shared > 1 / moderate && shared < moderate) {
    factor_ = 1 / (term == PairTerm::absolute ? shared : shared * shared);
    return;
  }
  scales_.resize(points.cols());
  for (Index j = 0; j < scales_.size(); ++j) {
    const T scale = sigma.size() > 1 ? sigma(j) : shared;
    scales_(j) = 1 / (term == PairTerm::product ? scale * scale : scale);
  }
}

template <Real T>
void PairBank<T>::fill(Index p, const DenseView<T>& x, T* out) const {
  const auto run = [&]<PairTerm Term, bool Scaled>() {
    simd::run(simd::PairSums<Term, Scaled, T>{x.cols(), panels_.at(p * panels_.width), scales_.data(), factor_,
                                              x.rows(), x.data(), x.rowStride(), x.colStride(), out});
  };
  const auto gather = [&]<PairTerm Term>() {
    scales_.size() > 0 ? run.template operator()<Term, true>() : run.template operator()<Term, false>();
  };
  switch (term_) {
    case PairTerm::square:
      return gather.template operator()<PairTerm::square>();
    case PairTerm::absolute:
      return gather.template operator()<PairTerm::absolute>();
    case PairTerm::product:
      return gather.template operator()<PairTerm::product>();
    case PairTerm::cauchy:
      return run.template operator()<PairTerm::cauchy, true>();
  }
}

template <Real T>
Triangle<T> pair_triangle(const DenseView<T>& points,
                          std::type_identity_t<FunctionRef<void(Index, const DenseView<T>&, T*)>> fill) {
  const Matrix<T> columns = points.transpose();
  Triangle<T> values(points.rows());
  parallel_for(values.count(), [&](Index p) {
    const Index first = p * values.width;
    fill(p, view_of(columns.leftCols(first + values.rows_in(p)).transpose()), &values(first, 0));
  });
  return values;
}

#ifdef QMCF_SEPARATE_COMPILATION
template class PairBank<float>;
template class PairBank<double>;
template Triangle<float> pair_triangle(const DenseView<float>&,
                                       FunctionRef<void(Index, const DenseView<float>&, float*)>);
#endif

}  // namespace qmcf::detail
