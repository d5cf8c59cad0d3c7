#pragma once

#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/detail/normal_equations.hpp>
#include <qmcf/ridge/options.hpp>

namespace qmcf::detail {

void check_direct_order(std::string_view where, Index columns);

template <Real T = double>
LinearFit solve_directly(std::string_view where, NormalEquations system, const RidgeOptions& options);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/direct_solver.ipp>
#endif
