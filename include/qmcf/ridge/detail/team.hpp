#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// The processes that share a fit. Every member function is collective. This one is a process alone, and `qmcf::mpi`
/// has the other kind.
class Team {
 public:
  virtual ~Team() = default;

  /// Runs a step that may throw on some members only, and makes it throw on all.
  virtual void together(FunctionRef<void()> step) const { step(); }

  virtual void sum(double* /*values*/, Index /*count*/) const {}
  virtual void broadcast(double* /*values*/, Index /*count*/) const {}
  [[nodiscard]] virtual Index max(Index value) const { return value; }
};

}  // namespace qmcf::detail
