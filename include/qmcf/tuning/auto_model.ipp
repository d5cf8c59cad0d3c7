#pragma once

#include <qmcf/tuning/auto_model.hpp>

namespace qmcf {

template <Real U, Real T>
void AutoRidgeModel::write(const detail::DenseView<U>& x, detail::Output<T> out) const {
  detail::check_equal("predict", "x.cols()", x.cols(), "the model's inputs", inputs());
  detail::check_output("predict", out, x.rows(), outputs());
  detail::check_finite("predict", "x", x);
  detail::parallel_blocks(x.rows(), 64, [&](Index first, Index count) {
    detail::Scratch<T> storage(count * inputs());
    Eigen::Map<Matrix<T>> scaled(storage.data(), count, inputs());
    detail::apply_warps(scaling_.warps(), x, first, detail::output_of(scaled));
    auto guess = out.middleRows(first, count);
    ridge_.predict(scaled, guess);
    for (Index j = 0; j < outputs(); ++j)
      guess.col(j) = guess.col(j).cwiseMax(range_.least(j)).cwiseMin(range_.most(j));
  });
}

#ifdef QMCF_SEPARATE_COMPILATION
template void AutoRidgeModel::write(const detail::DenseView<float>&, detail::Output<double>) const;
template void AutoRidgeModel::write(const detail::DenseView<double>&, detail::Output<double>) const;
#endif

}  // namespace qmcf
