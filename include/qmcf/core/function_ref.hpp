#pragma once

#include <concepts>
#include <memory>
#include <optional>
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

/// Outside any template, for the reason given at `QMCF_KEPT`.
inline std::shared_ptr<const void> owned_by(const void* object, void (*destroy)(const void*)) {
  return {object, destroy};
}

template <class Object>
std::shared_ptr<const Object> share(Object object) {
  const auto* const kept = new Object(std::move(object));
  return {owned_by(kept, [](const void* own) { delete static_cast<const Object*>(own); }), kept};
}

/// A callable that its copies share. Unlike std::function it has no virtual functions for Clang to drop.
template <class Signature>
class SharedFunction {
 public:
  SharedFunction() = default;

  template <class Function>
  requires(!std::same_as<Function, SharedFunction>) SharedFunction(Function function) {
    const auto* const kept = new Function(std::move(function));
    owner_ = owned_by(kept, [](const void* object) { delete static_cast<const Function*>(object); });
    call_.emplace(*kept);
  }

  template <class... Arguments>
  decltype(auto) operator()(Arguments&&... arguments) const {
    return (*call_)(std::forward<Arguments>(arguments)...);
  }

 private:
  std::shared_ptr<const void> owner_;
  std::optional<FunctionRef<Signature>> call_;
};

}  // namespace qmcf::detail
