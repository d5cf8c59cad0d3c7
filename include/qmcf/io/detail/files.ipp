#pragma once

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <fcntl.h>
#include <qmcf/io/detail/files.hpp>
#ifdef _WIN32
#include <io.h>
#else
#include <sys/stat.h>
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
inline bool synchronise(const std::filesystem::path& path) {
#ifdef _WIN32
  const int descriptor = ::_wopen(path.c_str(), _O_WRONLY);
  const bool done = descriptor >= 0 && ::_commit(descriptor) == 0;
  if (descriptor >= 0) ::_close(descriptor);
#else
  const int descriptor = ::open(path.c_str(), O_RDONLY);
  const bool done = descriptor >= 0 && (::fsync(descriptor) == 0 || errno == EINVAL);
  if (descriptor >= 0) ::close(descriptor);
#endif
  return done;
}

/// The file that a path leads to, whether or not it exists yet.
inline std::filesystem::path end_of_links(std::string_view where, std::filesystem::path path) {
  constexpr int most_links = 40;  // As on Linux.
  std::error_code ignored;
  for (int links = 0; std::filesystem::is_symlink(path, ignored); ++links) {
    if (links == most_links) fail(where, "cannot write ", path.string(), ": its links form a loop");
    path = path.parent_path() / std::filesystem::read_symlink(path);
  }
  return path;
}

/// A rename asks only for leave to write the folder, so the file's own protection is checked here. It holds for root
/// too.
inline bool is_protected([[maybe_unused]] const std::filesystem::path& path, std::filesystem::perms permissions) {
  using std::filesystem::perms;
#ifndef _WIN32
  if (::faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) return true;
#endif
  return (permissions & (perms::owner_write | perms::group_write | perms::others_write)) == perms::none;
}

/// As far as this user may: only root can give a file away, but others can often keep its group.
inline void copy_owner([[maybe_unused]] const std::filesystem::path& from,
                       [[maybe_unused]] const std::filesystem::path& to) {
#ifndef _WIN32
  struct stat old {};
  if (::stat(from.c_str(), &old) != 0 || ::chown(to.c_str(), old.st_uid, old.st_gid) == 0) return;
  [[maybe_unused]] const int failed = ::chown(to.c_str(), static_cast<uid_t>(-1), old.st_gid);
#endif
}

QMCF_INLINE void write_atomically(std::string_view where, const std::filesystem::path& path,
                                  FunctionRef<void(std::ostream&)> write) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  if (fs::exists(old) && !fs::is_regular_file(old))
    fail(where, path.string(), " is there already and is not an ordinary file");
  if (fs::exists(old) && is_protected(path, old.permissions()))
    fail(where, "cannot write ", path.string(), ": it is read-only");
  const fs::path target = end_of_links(where, path);

  static std::atomic<unsigned> serial = 0;
  const fs::path temporary =
      target.parent_path() / concat(".qmcf-", std::chrono::system_clock::now().time_since_epoch().count(), "-",
                                    reinterpret_cast<std::uintptr_t>(&serial), "-", serial++);
  try {
    std::ofstream file(temporary, std::ios::binary);
    if (file && fs::exists(old)) {
      copy_owner(target, temporary);
      fs::permissions(temporary, old.permissions(), ignored);
    }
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
