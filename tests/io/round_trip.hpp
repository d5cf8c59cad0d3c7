#pragma once

#include <fstream>
#include <qmcf/io/save_load.hpp>
#include <sstream>
#include "support.hpp"

namespace qmcf::test {

template <class T>
std::string bytes_of(const T& object) {
  std::ostringstream out;
  save(object, out);
  return out.str();
}

template <class T>
T from_bytes(const std::string& bytes) {
  std::istringstream in(bytes);
  return load<T>(in);
}

/// A rough kernel, which ensembles have from version 4 on, computes in float. The stored values are rounded as g++ 12
/// with AVX-512 does it. Other compilers and instruction sets fuse other products, and differ as floats do.
inline double fixture_tolerance(const std::string& name, int version) {
  const bool rough = version >= 4 && (name.find("ensemble") != std::string::npos || name.starts_with("categorical"));
  const bool same_rounding =
      __GNUC__ == 12 && detail::simd::active_instruction_set() == detail::simd::InstructionSet::avx512;
  return name.ends_with("float") || (rough && !same_rounding) ? 1e-5 : 1e-8;
}

/// Checks a round trip, and the file of the same type that each version since the first to have it wrote, with the
/// values that it gave then. With QMCF_NEW_FIXTURES set to a folder, it writes such files there.
template <class T, class Use>
void expect_kept(const std::string& name, const T& object, const Use& use, int since = 1) {
  constexpr int newest = 4;
  EXPECT_EQ(use(from_bytes<T>(bytes_of(object))), use(object)) << name;
  if (const char* target = std::getenv("QMCF_NEW_FIXTURES")) {
    save(object, std::filesystem::path(target) / (name + ".qmcf"));
    std::ofstream(std::filesystem::path(target) / (name + ".txt")) << use(object).format(Eigen::IOFormat(17)) << '\n';
  }
  for (int version = since; version <= newest; ++version) {
    const std::string stem = detail::concat(QMCF_TESTS_DIR "/io/version", version, "/", name);
    on_every_instruction_set([&] {
      const MatrixXd actual = use(load<T>(stem + ".qmcf"));
      MatrixXd expected = actual * not_a_number;
      std::ifstream values(stem + ".txt");
      for (Index i = 0; i < expected.size(); ++i) values >> expected(i / expected.cols(), i % expected.cols());
      EXPECT_TRUE(near(actual, expected, fixture_tolerance(name, version))) << stem;
    });
  }
}

}  // namespace qmcf::test
