#pragma once

#include <qmcf/core/checks.hpp>

// The choice of lambda and of the number of features in Huang, Sun and Huang, "Quasi-Monte Carlo Features for Kernel
// Approximation" (ICML 2024).
namespace qmcf {

/// The options of `ridge_rule`.
struct RidgeRuleOptions {
  double smoothness = 1;   ///< r, from 1/2 (the target is in the kernel's space) to 1.
  double constant = 0.25;  ///< C.
  double log_power = 1;    ///< a.
};

/// What `ridge_rule` returns.
struct RidgeRule {
  double lambda = 0;   ///< For `RidgeOptions`.
  Index features = 0;  ///< Rounded up to an even number, which suits every form.
};

/// Huang, Sun and Huang's lambda = C n^(-1 / (2r + 1)) and M = log^a(1 / lambda) / lambda, with which QMC features keep
/// the exact solver's rate of convergence. It gives rates, not the best constants: `auto_ridge` tunes those.
/// Throws std::invalid_argument if an option is outside its range, or M is past `limits::features`.
[[nodiscard]] RidgeRule ridge_rule(Index rows, const RidgeRuleOptions& options = {});

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/rule.ipp>
#endif
