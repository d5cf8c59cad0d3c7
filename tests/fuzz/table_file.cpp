#include "table/read_table.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    std::istringstream in(std::string(reinterpret_cast<const char*>(data), size));
    const table::Table read = table::read_table(in);
    for (const table::Column& column : read.columns) {
      const bool infinite =
          std::any_of(column.values.begin(), column.values.end(), [](double value) { return std::isinf(value); });
      if (infinite || std::ssize(column.values) != read.rows) std::abort();
    }
  } catch (const std::runtime_error&) {
  }
  return 0;
}
