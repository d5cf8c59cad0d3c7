#include "table/read_table.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    table::ReadOptions options;
    if (size > 0 && data[size - 1] >= 0xC0) {  // The last byte may choose some options.
      const unsigned bits = data[size - 1];
      options.skip = bits & 3U;
      options.skip_last = bits >> 2U & 1U;
      options.likely_sparse = (bits & 8U) != 0;
      if ((bits & 16U) != 0) options.header_rows = 2;
      if ((bits & 32U) != 0) options.encoding = "cp932";
    }
    const table::Table read = table::read_table({reinterpret_cast<const char*>(data), size}, options);
    for (const table::Column& column : read.columns) {
      const bool infinite =
          std::any_of(column.values.begin(), column.values.end(), [](double value) { return std::isinf(value); });
      if (infinite || std::ssize(column.values) != read.rows) std::abort();
    }
  } catch (const std::runtime_error&) {
  }
  return 0;
}
