#pragma once

#include <functional>
#include <qmcf/core/checks.hpp>
#include <qmcf/core/function_ref.hpp>
#include <stdexcept>
#include <string_view>

namespace qmcf {

/// What a long call tells its `progress` callback.
struct Progress {
  std::string_view stage;  ///< What is being done. Valid during the callback only.
  Index done = 0;          ///< Steps or rows so far.
  Index total = 0;         ///< An upper bound where a method may converge early.
  double value = 0;        ///< The objective or residual, where the stage has one.
};

/// Called on the caller's thread. Return false to cancel.
using ProgressCallback = std::function<bool(const Progress&)>;

/// Why an iterative routine stopped. Its result is usable in every case.
enum class Status {
  converged,
  iteration_limit,
  stalled,  ///< No step helps any more, usually because rounding error hides the gain.
  cancelled,
};

/// Its name, as it is spelled in code.
constexpr std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 4> names{"converged", "iteration_limit", "stalled", "cancelled"};
  return names.at(static_cast<std::size_t>(status));
}

/// Thrown on cancellation by calls that have no partial result to return.
class Cancelled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// It refers to the function.
inline ProgressCallback to_callback(FunctionRef<bool(const Progress&)> function) { return function; }

inline bool may_continue(const ProgressCallback& callback, const Progress& progress) {
  return !callback || callback(progress);
}

[[noreturn]] inline void cancel(std::string_view where) {
  throw Cancelled(concat(where, ": cancelled by the progress callback"));
}

inline void report(std::string_view where, const ProgressCallback& callback, const Progress& progress) {
  if (!may_continue(callback, progress)) cancel(where);
}

}  // namespace detail
}  // namespace qmcf
