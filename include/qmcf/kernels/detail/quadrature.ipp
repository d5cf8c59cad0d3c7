#pragma once

#include <qmcf/kernels/detail/quadrature.hpp>

#pragma push_macro("I")  // <complex.h> defines it, and Boost uses the name.
#undef I
#include <boost/math/quadrature/gauss.hpp>
#pragma pop_macro("I")

namespace qmcf::detail {

template <Real T>
void for_each_gauss_node(double from, double to, FunctionRef<void(double, double)> visit) {
  using Rule = boost::math::quadrature::gauss<T, 20>;
  const double radius = (to - from) / 2;
  for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
    for (const double side : {-radius, radius})
      visit(from + radius + side * Rule::abscissa()[i], radius * Rule::weights()[i]);
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template void for_each_gauss_node<double>(double, double, FunctionRef<void(double, double)>);
#endif

}  // namespace qmcf::detail
