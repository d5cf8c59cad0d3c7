#pragma once

#include <array>
#include <atomic>
#include <cstdlib>
#include <qmcf/core/checks.hpp>

#if defined(__GNUC__) || defined(__clang__)
#define QMCF_DETAIL_VECTORS 1
// On Windows two compilers keep to the baseline. GCC misaligns the AVX registers that it spills (its bug 54412), and
// Clang does not link the runtime of __builtin_cpu_supports for Microsoft's ABI (LLVM's issue 144630).
#if defined(__x86_64__) && (!defined(_WIN32) || (defined(__clang__) && !defined(_MSC_VER)))
#define QMCF_DETAIL_AVX 1
#endif
#endif

// Under -mno-evex512, AVX-512 lacks its widest registers unless a function asks for them. Only these releases know it.
#if defined(__clang__) ? __clang_major__ >= 18 && __clang_major__ <= 21 && !defined(__apple_build_version__) \
                       : __GNUC__ == 14 || __GNUC__ == 15
#define QMCF_DETAIL_AVX512F "avx512f,evex512"
#else
#define QMCF_DETAIL_AVX512F "avx512f"
#endif

// A header-only library does not choose its users' compiler flags. So each hot loop is written once, on vectors of
// any width, and inlined into one thin function per instruction set. No Eigen code may run inside those functions:
// the linker could keep their copy of it for callers on older processors.
namespace qmcf::detail::simd {

/// `plain` is ordinary code: the path of other compilers, and the oracle of the tests.
enum class InstructionSet { plain, baseline, avx2, avx512 };

inline constexpr std::array<std::string_view, 4> instruction_set_names{"plain", "baseline", "avx2", "avx512"};

inline InstructionSet best_instruction_set() {
#ifdef QMCF_DETAIL_AVX
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
    return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return InstructionSet::avx2;
#endif
#ifdef QMCF_DETAIL_VECTORS
  return InstructionSet::baseline;
#else
  return InstructionSet::plain;
#endif
}

/// The best set that the processor has and the variable QMCF_INSTRUCTION_SET allows.
inline InstructionSet allowed_instruction_set() {
  const char* const ceiling = std::getenv("QMCF_INSTRUCTION_SET");
  if (ceiling == nullptr || *ceiling == '\0') return best_instruction_set();
  for (std::size_t i = 0; i < instruction_set_names.size(); ++i) {
    if (instruction_set_names[i] == ceiling) return std::min(static_cast<InstructionSet>(i), best_instruction_set());
  }
  fail("qmcf", "QMCF_INSTRUCTION_SET is ", ceiling, "; it must be plain, baseline, avx2 or avx512");
}

/// Tests store to this. No data layout depends on it.
inline std::atomic<InstructionSet>& active_instruction_set() {
  static std::atomic<InstructionSet> active = allowed_instruction_set();
  return active;
}

#ifdef QMCF_DETAIL_AVX
template <class Loop>
[[gnu::target(QMCF_DETAIL_AVX512F ",avx512dq,avx512bw,avx512vl,avx2,fma"), gnu::noinline]] void run_avx512(
    const Loop& loop) {
  loop.template vectorised<64>();
}

template <class Loop>
[[gnu::target("avx2,fma"), gnu::noinline]] void run_avx2(const Loop& loop) {
  loop.template vectorised<32>();
}
#endif

#ifdef QMCF_DETAIL_VECTORS
template <class Loop>
[[gnu::noinline]] void run_baseline(const Loop& loop) {
  loop.template vectorised<16>();
}
#endif

/// A loop is a struct of its arguments with two bodies: `vectorised<Bytes>()` and `plain()`.
template <class Loop>
void run(const Loop& loop) {
  switch (active_instruction_set().load(std::memory_order_relaxed)) {
#ifdef QMCF_DETAIL_AVX
    case InstructionSet::avx512:
      return run_avx512(loop);
    case InstructionSet::avx2:
      return run_avx2(loop);
#endif
#ifdef QMCF_DETAIL_VECTORS
    case InstructionSet::baseline:
      return run_baseline(loop);
#endif
    default:
      return loop.plain();
  }
}

}  // namespace qmcf::detail::simd
