#pragma once

// Macros of other libraries that cannot be avoided by the choice of our names. A test checks that there are no others.

// <windows.h> defines these unless NOMINMAX is set. GCC's standard library removes them too.
#undef min
#undef max

// X11 defines two of our public names, and one that Eigen refuses. Each becomes a declaration with the same meaning, so
// that calls to X11 compile as before.
// NOLINTBEGIN(readability-identifier-naming)
#ifdef Status
namespace qmcf::detail {
using X11Status = Status;
}  // namespace qmcf::detail
#undef Status
using Status = qmcf::detail::X11Status;
#endif

#ifdef Complex
namespace qmcf::detail {
inline constexpr auto x11_complex = Complex;
}  // namespace qmcf::detail
#undef Complex
inline constexpr auto Complex = qmcf::detail::x11_complex;
#endif

#ifdef Success
namespace qmcf::detail {
inline constexpr auto x11_success = Success;
}  // namespace qmcf::detail
#undef Success
inline constexpr auto Success = qmcf::detail::x11_success;
#endif
// NOLINTEND(readability-identifier-naming)
