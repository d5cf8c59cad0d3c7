#include <fstream>
#include "io/stored_types.hpp"
#include "support.hpp"

namespace qmcf::test {
namespace {

/// The fuzzer has the same list of types, so this also keeps it from missing one.
TEST(Fixtures, AllOfEveryVersionLoad) {
  for (std::uint64_t version = 1; version <= detail::file_version; ++version) {
    int count = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator(detail::concat(QMCF_TESTS_DIR "/io/version", version))) {
      if (entry.path().extension() != ".qmcf") continue;
      std::ostringstream bytes;
      bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
      EXPECT_TRUE(AnyStoredType(bytes.str()).use()) << entry.path();
      ++count;
    }
    EXPECT_GE(count, 13) << "of version " << version;
  }
}

}  // namespace
}  // namespace qmcf::test
