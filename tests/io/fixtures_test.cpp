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

TEST(Fixtures, OfEveryTypeAreRefusedIfCutShortOrChanged) {
  for (const auto& entry :
       std::filesystem::directory_iterator(detail::concat(QMCF_TESTS_DIR "/io/version", detail::file_version))) {
    if (entry.path().extension() != ".qmcf") continue;
    std::ostringstream bytes;
    bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    const std::string sound = bytes.str();
    for (const std::size_t place : {sound.size() - 1, sound.size() - 9, sound.size() * 7 / 8}) {
      std::string changed = sound;
      changed[place] = static_cast<char>(changed[place] ^ 4);
      EXPECT_THROW((void)AnyStoredType(changed).use(), std::runtime_error) << entry.path();
      EXPECT_THROW((void)AnyStoredType(sound.substr(0, place)).use(), std::runtime_error) << entry.path();
    }
  }
}

}  // namespace
}  // namespace qmcf::test
