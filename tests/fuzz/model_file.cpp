// The input is a byte for the format's version, and then the body of a model file. It is given a sound header and
// checksum, to get past them.
#include "io/stored_types.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string body(reinterpret_cast<const char*>(data) + 1, size - 1);
  qmcf::FieldWriter writer;
  writer.bytes(body);
  const std::uint64_t version = std::clamp<std::uint64_t>(data[0], 1, qmcf::detail::file_version);
  const qmcf::test::AnyStoredType file(qmcf::detail::file_header(body.size(), version) + body +
                                       qmcf::detail::little_endian(writer.checksum(), 4));
  try {
    (void)file.use();
  } catch (const std::runtime_error&) {
  } catch (const std::invalid_argument&) {  // A sound model may still refuse the probe.
  }
  try {
    std::istringstream raw(body);
    (void)qmcf::load<qmcf::FourierMap<>>(raw);
  } catch (const std::runtime_error&) {
  }
  return 0;
}
