#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// The ranks that share a fit. Every member function is collective. This one is a process alone, and `qmcf::mpi`
/// has the other kind.
class Communicator {
 public:
  virtual ~Communicator() = default;

  /// Runs a step that may throw on some ranks only, and makes it throw on all.
  virtual void together(FunctionRef<void()> step) const { step(); }

  virtual void sum(double* /*values*/, Index /*count*/) const {}
  virtual void broadcast(double* /*values*/, Index /*count*/) const {}
  [[nodiscard]] virtual Index max(Index value) const { return value; }
};

}  // namespace qmcf::detail
