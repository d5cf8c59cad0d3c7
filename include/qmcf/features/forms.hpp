#pragma once

#include <qmcf/core/types.hpp>

// How s frequencies w with weights xi become features.
namespace qmcf {

/// sqrt(xi) cos(w'x) for every frequency, then sqrt(xi) sin(w'x): 2s features. The most accurate form.
struct CosSin {};

/// sqrt(2 xi) cos(w'x + 2 pi b), with a phase b in [0, 1): s features, as scikit-learn's RBFSampler.
struct CosPhase {};

/// sqrt(xi) exp(-i w'x): s complex features.
struct Complex {};

template <class F>
concept FeatureForm = std::same_as<F, CosSin> || std::same_as<F, CosPhase> || std::same_as<F, Complex>;

}  // namespace qmcf
