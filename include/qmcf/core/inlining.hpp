#pragma once

// Unoptimised, MinGW gives each of Eigen's small functions three sections, and an ensemble then has more than its
// assembler can count or name. So there the largest headers are inlined a little. The user's own code is left as it is.
#if defined(_WIN32) && defined(__GNUC__) && !defined(__clang__) && !defined(__OPTIMIZE__)
#define QMCF_BEGIN_INLINING _Pragma("GCC push_options") _Pragma("GCC optimize(\"O1\", \"inline\")")
#define QMCF_END_INLINING _Pragma("GCC pop_options")
#else
#define QMCF_BEGIN_INLINING
#define QMCF_END_INLINING
#endif
