#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/simd/tile.hpp>

namespace qmcf::detail {

template <Real T>
Matrix<T> multiply_panels(const Panels<T>& a, const Panels<T>& b) {
  const Index depth = std::min(a.depth(), b.depth());
  constexpr Index width = simd::width<T>;
  constexpr Index chunk = 256;  // With `group` panels of each side, this fills most of a level-2 cache.
  constexpr Index group = 6;
  if (depth == 0) return Matrix<T>::Zero(a.size(), b.size());

  Matrix<T> product = fresh_matrix<T>(a.size(), b.size());
  const Index across = ceil_div(b.count(), group);
  parallel_for(ceil_div(a.count(), group) * across, [&](Index task) {
    const Index top = task / across * group * width;
    const Index left = task % across * group * width;
    Panels<T> sums(std::min(group * width, a.size() - top),
                   round_up(std::min(group * width, b.size() - left), simd::slice));
    for (Index k = 0; k < depth; k += chunk) {
      for (Index i = 0; i < sums.size(); i += width) {
        for (Index j = 0; j < sums.depth(); j += simd::slice) {
          simd::run(simd::Tile<T>{.depth = std::min(chunk, depth - k),
                                  .a = a.at(top + i, k),
                                  .b = b.at(left + j, k),
                                  .c = sums.at(i, j),
                                  .update = k == 0 ? simd::Update::assign : simd::Update::add});
        }
      }
    }
    const Index columns = std::min(sums.depth(), b.size() - left);
    for (Index p = 0; p < sums.count(); ++p) {
      for (Index j = 0; j < columns; ++j)
        std::copy_n(sums.at(p * width, j), sums.rows_in(p), &product(top + p * width, left + j));
    }
  });
  return product;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Matrix<float> multiply_panels(const Panels<float>&, const Panels<float>&);
template Matrix<double> multiply_panels(const Panels<double>&, const Panels<double>&);
#endif

}  // namespace qmcf::detail
