#pragma once

#include <qmcf/ensemble/detail/boosting/part.hpp>
#include <qmcf/ensemble/detail/fourier/part.hpp>
#include <qmcf/ensemble/detail/random_binning/part.hpp>
#include <qmcf/ensemble/detail/rough_kernel/part.hpp>

namespace qmcf::detail {

/// Every kind of part, in the order in which they are learned. Each function learns its kind in all the folds, and adds
/// none, one or several `Part`s to the stack. The first also sets the folds up.
template <Real T, Real Single>
inline constexpr std::array part_kinds{&add_fourier_part<T, Single>, &add_boosted_parts<T, Single>,
                                       &add_random_binning_parts<T, Single>, &add_rough_kernel_part<T, Single>};

}  // namespace qmcf::detail
