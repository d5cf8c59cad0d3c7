#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/io/detail/envelope.hpp>
#include <qmcf/io/detail/files.hpp>
#include <sstream>

namespace qmcf::detail {

QMCF_INLINE std::string file_header(std::uint64_t body_size, std::uint64_t version) {
  const std::string fields = concat(file_magic, little_endian(version, 4), little_endian(body_size, 8));
  FieldWriter writer;
  writer.bytes(fields);
  return fields + little_endian(writer.checksum(), 4);
}

QMCF_INLINE std::string read_up_to(std::istream& in, std::uint64_t count) {
  std::string bytes(count, '\0');
  bytes.resize(in ? static_cast<std::size_t>(in.rdbuf()->sgetn(bytes.data(), std::ssize(bytes))) : 0);
  return bytes;
}

/// Returns the size of the body, and the version.
inline std::pair<std::uint64_t, std::uint64_t> read_header(std::string_view where, std::istream& in) {
  const std::string header = read_up_to(in, header_size);
  if (!file_magic.starts_with(header.substr(0, file_magic.size())))
    fail(where, "this is not a qmcf file, or its start is altered");
  if (header.size() < header_size) fail(where, "the file is cut short: it has only ", header.size(), " bytes");
  const std::uint64_t version = from_little_endian(header.substr(8, 4));
  const std::uint64_t size = from_little_endian(header.substr(12, 8));
  if (header != file_header(size, version) || version == 0)
    fail(where, "the file is altered: its header's checksum is wrong");
  if (version > file_version)
    fail(where, "the file is of a newer version, ", version, "; this qmcf reads up to version ", file_version);
  return {size, version};
}

/// Checks the body in small pieces, which it also copies if asked to.
inline void verify_body(std::string_view where, std::istream& in, std::uint64_t size, std::ostream* copy) {
  FieldWriter seen(copy);
  while (seen.size() < size) {
    const std::string piece = read_up_to(in, std::min<std::uint64_t>(size - seen.size(), 65536));
    if (piece.empty()) break;
    seen.bytes(piece);
  }
  const std::string checksum = read_up_to(in, 4);
  if (seen.size() < size || checksum.size() < 4)
    fail(where, "the file is cut short: its body should have ", size, " bytes and a checksum");
  if (from_little_endian(checksum) != seen.checksum()) fail(where, "the file is altered: its checksum is wrong");
}

QMCF_INLINE void write_file(std::ostream& out, std::string_view type, FunctionRef<void(FieldWriter&)> write_fields) {
  const auto write_body = [&](FieldWriter& to) {
    to.text(type);
    write_fields(to);
  };
  FieldWriter measured;
  write_body(measured);
  FieldWriter(&out).bytes(file_header(measured.size()));
  FieldWriter body(&out);
  write_body(body);
  body.bytes(little_endian(body.checksum(), 4));
}

QMCF_INLINE void read_file(std::string_view where, std::istream& in, bool seekable, std::string_view expected,
                           FunctionRef<void(FieldReader&)> read_fields) {
  const OneThread alone;  // A server may load a model and then fork.
  const auto [size, version] = read_header(where, in);
  std::stringstream copy;
  copy.exceptions(std::ios::badbit);  // Or running out of memory would pass for a malformed file.
  verify_body(where, in, size, seekable ? nullptr : &copy);
  if (seekable) in.rdbuf()->pubseekpos(header_size, std::ios::in);
  try {
    FieldReader reader(seekable ? in : copy, size, version);
    const std::string type = reader.text();
    if (type != expected)
      fail(where, "the file is of another type: it holds ", type.substr(0, 200), ", not ", expected);
    read_fields(reader);
    if (reader.left() > 0) refuse(FieldReader::where, reader.left(), " bytes are left over");
    if (seekable) read_up_to(in, 4);
  } catch (const std::invalid_argument& failure) {
    fail(where, "the file is malformed: ", failure.what());
  }
}

QMCF_INLINE void read_whole_file(const std::filesystem::path& path, std::string_view expected,
                                 FunctionRef<void(FieldReader&)> read_fields) {
  const std::string where = "load: " + path.string();
  std::ifstream file = open_for_reading("load", path);
  read_file(where, file, std::filesystem::is_regular_file(path), expected, read_fields);
  if (!read_up_to(file, 1).empty()) fail(where, "the file is altered: there are bytes after its end");
}

}  // namespace qmcf::detail
