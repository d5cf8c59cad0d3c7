#pragma once

#include <qmcf/core/errors.hpp>

namespace qmcf::detail {

/// A member that tells whether its owner was moved from. The other members cannot: on a move assignment Eigen's
/// matrices swap while the standard containers are emptied, which leaves a mixture of two objects.
class MoveMark {
 public:
  MoveMark() = default;
  MoveMark(const MoveMark&) = default;
  MoveMark& operator=(const MoveMark&) = default;
  MoveMark(MoveMark&& other) noexcept : moved_(other.moved_) { other.moved_ = true; }
  MoveMark& operator=(MoveMark&& other) noexcept {
    moved_ = other.moved_;
    other.moved_ = true;
    return *this;
  }

  void check(std::string_view where) const {
    if (moved_) refuse(where, "the object was moved from; assign to it before using it again");
  }

 private:
  bool moved_ = false;
};

/// It passes a type that has no mark, such as a user's.
template <class T>
void check_not_moved(std::string_view where, const T& object) {
  if constexpr (requires { move_mark_of(object); }) move_mark_of(object).check(where);
}

}  // namespace qmcf::detail

/// Gives a class the usual copies and moves, and a `MoveMark`. A copy assignment that runs out of memory changes
/// nothing, where member by member it would leave a mixture of two objects. The move is named outright, so that a class
/// which cannot be assigned still fails to compile, and does not recurse.
// NOLINTBEGIN(bugprone-macro-parentheses,performance-noexcept-move-constructor)
#define QMCF_VALUE_SEMANTICS(Class)                                                                      \
  Class(const Class&) = default;                                                                         \
  Class(Class&&) = default;                                                                              \
  Class& operator=(Class&&) = default;                                                                   \
  Class& operator=(const Class& other) {                                                                 \
    return (this->*static_cast<Class& (Class::*)(Class &&)>(&Class::operator=))(Class(other));           \
  }                                                                                                      \
  friend const ::qmcf::detail::MoveMark& move_mark_of(const Class& object) { return object.move_mark_; } \
                                                                                                         \
 private:                                                                                                \
  ::qmcf::detail::MoveMark move_mark_;
// NOLINTEND(bugprone-macro-parentheses,performance-noexcept-move-constructor)
