#include <qmcf/io/point_files.hpp>
#include <sstream>

namespace {

template <class Generator>
void attempt(Generator (*read)(std::istream&), const std::string& text) {
  try {
    std::istringstream in(text);
    const Eigen::MatrixXd points = read(in).points(2, 2);
    if (!(points.minCoeff() >= 0 && points.maxCoeff() < 1)) std::abort();
  } catch (const std::runtime_error&) {
  } catch (const std::invalid_argument&) {  // The file may have one dimension, or one point.
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  attempt(qmcf::read_lattice, text);
  attempt(qmcf::read_digital_net, text);
  attempt(qmcf::read_joe_kuo, text);
  return 0;
}
