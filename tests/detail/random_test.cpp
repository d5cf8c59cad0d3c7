#include <qmcf/detail/random.hpp>
#include <set>
#include "support.hpp"

namespace qmcf::test {
namespace {

using detail::RandomStream;

/// The streams of small seeds, and two generations of their substreams. The library's names start at -2.
std::vector<RandomStream> small_streams() {
  std::vector<RandomStream> streams;
  for (std::uint64_t seed = 0; seed < 32; ++seed) {
    for (const RandomStream root : {RandomStream(seed), RandomStream(~seed)}) {
      streams.push_back(root);
      for (Index name = -2; name < 8; ++name) {
        streams.push_back(root.substream(name));
        for (Index inner = -2; inner < 8; ++inner) streams.push_back(root.substream(name).substream(inner));
      }
    }
  }
  return streams;
}

/// So no substream is its parent or a sibling, or either of them shifted.
TEST(RandomStreams, OfSmallSeedsShareNoneOfTheirFirstWords) {
  std::set<std::uint64_t> words;
  for (const RandomStream& stream : small_streams()) {
    for (Index counter = 0; counter < 8; ++counter) ASSERT_TRUE(words.insert(stream.bits(counter)).second);
  }
}

/// Among so many words, chance gives none with under 12 or over 52 ones, and none within 1e-7 of an end.
TEST(RandomStreams, OfSmallSeedsBeginWithOrdinaryWords) {
  for (const RandomStream& stream : small_streams()) {
    for (Index counter = 0; counter < 8; ++counter) {
      ASSERT_NEAR(std::popcount(stream.bits(counter)), 32, 20);
      ASSERT_NEAR(stream.uniform(counter), 0.5, 0.5 - 1e-7);
    }
  }
}

}  // namespace
}  // namespace qmcf::test
