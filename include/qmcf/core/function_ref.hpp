#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace qmcf::detail {

template <class Signature>
class FunctionRef;

/// A reference to a callable, which must outlive it. It lets compiled code call a caller's lambda, and unlike
/// std::function it never allocates and costs next to nothing to compile.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <std::invocable<Arguments...> Function>
  requires(!std::same_as<std::remove_cvref_t<Function>, FunctionRef>) FunctionRef(
      Function&& function)  // NOLINT(bugprone-forwarding-reference-overload): the constraint excludes copies.
      : function_(const_cast<void*>(static_cast<const void*>(std::addressof(function)))),
        call_([](void* stored, Arguments... arguments) -> Result {
          return (*static_cast<std::remove_reference_t<Function>*>(stored))(std::forward<Arguments>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(function_, std::forward<Arguments>(arguments)...); }

 private:
  void* function_;
  Result (*call_)(void*, Arguments...);
};

}  // namespace qmcf::detail
