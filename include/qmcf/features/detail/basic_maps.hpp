#pragma once

// The headers of the solvers declare these two maps as well, and released programs may rely on that.
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/features/linear_map.hpp>
