#pragma once

// Macros of other libraries that cannot be avoided by the choice of our names. A test checks that there are no others.

// <windows.h> defines these unless NOMINMAX is set. GCC's standard library removes them too.
#undef min
#undef max

// X11 defines two of our public names, and one that Eigen refuses. Each becomes a declaration with the same meaning, so
// that calls to X11 compile as before.
// NOLINTBEGIN(readability-identifier-naming)
#ifdef Status
using QmcfX11Status = Status;
#undef Status
using Status = QmcfX11Status;
#endif

#ifdef Complex
inline constexpr auto qmcf_x11_complex = Complex;
#undef Complex
inline constexpr auto Complex = qmcf_x11_complex;
#endif

#ifdef Success
inline constexpr auto qmcf_x11_success = Success;
#undef Success
inline constexpr auto Success = qmcf_x11_success;
#endif
// NOLINTEND(readability-identifier-naming)
