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
    const MatrixXd actual = use(load<T>(stem + ".qmcf"));
    MatrixXd expected = actual * not_a_number;
    std::ifstream values(stem + ".txt");
    for (Index i = 0; i < expected.size(); ++i) values >> expected(i / expected.cols(), i % expected.cols());
    EXPECT_TRUE(near(actual, expected, name.ends_with("float") ? 1e-5 : 1e-8)) << stem;
  }
}

}  // namespace qmcf::test
