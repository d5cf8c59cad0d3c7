#pragma once

#include <qmcf/io/detail/envelope.hpp>
#include <qmcf/io/detail/files.hpp>
#include <qmcf/io/detail/model_codecs.hpp>

namespace qmcf {

/// The stream must be in binary mode. Several objects may follow each other in it.
template <Savable T>
void save(const T& object, std::ostream& out) {
  detail::write_file(out, object);
  if (!out.flush()) detail::fail("save", "the stream could not be written");
}

/// Atomic: after any failure the old file is still there, whole.
template <Savable T>
void save(const T& object, const std::filesystem::path& path) {
  detail::write_atomically("save", path, [&](std::ostream& out) { detail::write_file(out, object); });
}

/// Throws a std::runtime_error that says whether the file is cut short, altered, of another type or newer.
template <Savable T>
[[nodiscard]] std::remove_const_t<T> load(std::istream& in) {
  return detail::read_file<std::remove_const_t<T>>("load", in);
}

template <Savable T>
[[nodiscard]] std::remove_const_t<T> load(const std::filesystem::path& path) {
  const std::string where = "load: " + path.string();
  std::ifstream file = detail::open_for_reading("load", path);
  auto object = detail::read_file<std::remove_const_t<T>>(where, file);
  if (!detail::read_up_to(file, 1).empty()) detail::fail(where, "the file is altered: there are bytes after its end");
  return object;
}

}  // namespace qmcf
