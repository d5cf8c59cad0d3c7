#pragma once

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <qmcf/io/detail/files.hpp>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <unistd.h>
#endif

namespace qmcf::detail {

QMCF_INLINE std::ifstream open_for_reading(std::string_view where, const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) fail(where, path.string(), " is a folder, not a file");
  std::ifstream file(path, std::ios::binary);
  if (!file) fail(where, "cannot open ", path.string(), ": ", std::strerror(errno));
  return file;
}

/// Whether the file's contents have reached the disk. Without this, a crash could keep a rename and lose the data.
inline bool synchronise([[maybe_unused]] const std::filesystem::path& path) {
#if __has_include(<unistd.h>)
  const int descriptor = ::open(path.c_str(), O_RDONLY);
  const bool done = descriptor >= 0 && (::fsync(descriptor) == 0 || errno == EINVAL);
  if (descriptor >= 0) ::close(descriptor);
  return done;
#else
  return true;
#endif
}

QMCF_INLINE void write_atomically(std::string_view where, const std::filesystem::path& path,
                                  FunctionRef<void(std::ostream&)> write) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  if (fs::exists(old) && !fs::is_regular_file(old))
    fail(where, path.string(), " is there already and is not an ordinary file");
  const fs::path target = fs::exists(old) ? fs::canonical(path) : path;  // Follows a link instead of replacing it.

  static std::atomic<unsigned> serial = 0;
  const fs::path temporary =
      target.parent_path() / concat(".qmcf-", std::chrono::system_clock::now().time_since_epoch().count(), "-",
                                    reinterpret_cast<std::uintptr_t>(&serial), "-", serial++);
  try {
    std::ofstream file(temporary, std::ios::binary);
    if (file && fs::exists(old)) fs::permissions(temporary, old.permissions(), ignored);
    if (file) write(file);
    if (file) file.close();
    if (!file || !synchronise(temporary)) fail(where, "cannot write ", path.string(), ": ", std::strerror(errno));
    fs::rename(temporary, target);
  } catch (...) {
    fs::remove(temporary, ignored);
    throw;
  }
}

}  // namespace qmcf::detail
