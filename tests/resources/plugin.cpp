// A shared library that hides its copy of qmcf. It is built twice, under two names.
#include <atomic>
#include <qmcf/core/threads.hpp>

extern "C" [[gnu::visibility("default")]] long QMCF_PLUGIN() {  // NOLINT(readability-identifier-naming)
  std::atomic<long> sum = 0;
  qmcf::detail::parallel_for(100, [&](qmcf::Index task) { sum += task; });
  return sum;
}
