#pragma once

#include <fstream>
#include <string>

/// The most memory that this program has had, on Linux. Unlike getrusage's figure, it owes nothing to the parent's.
inline double peak_megabytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes * 1024e-6;
}
