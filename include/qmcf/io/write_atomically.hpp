#pragma once

#include <concepts>
#include <qmcf/io/detail/files.hpp>

namespace qmcf {

/// Calls `write` with a binary stream, and makes what it wrote the file at `path`, as `save` does. After any failure,
/// a crash of the machine included, the old file is still there, whole.
///
/// Throws std::runtime_error if the file cannot be written, and passes on what `write` throws.
template <std::invocable<std::ostream&> Write>
void write_atomically(const std::filesystem::path& path, Write&& write) {
  detail::write_atomically("write_atomically", path, [&](std::ostream& out) { write(out); });
}

}  // namespace qmcf
