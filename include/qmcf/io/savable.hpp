#pragma once

#include <type_traits>

namespace qmcf {
namespace detail {

/// How a type is stored: `name()`, `write(writer, object)` and `read(reader)`.
template <class T>
struct Codec {};

}  // namespace detail

/// Maps, models and accumulators, unless they hold a function or a kernel of the user's.
template <class T>
concept Savable = requires {
  detail::Codec<std::remove_const_t<T>>::name();
};

}  // namespace qmcf
