#pragma once

#include <bit>
#include <cstdint>
#include <istream>
#include <ostream>
#include <qmcf/core/checks.hpp>

// The values of a model file's body, little-endian on every machine. docs/model-files.md gives the format.
namespace qmcf {

/// Writes the fields of an object, for its `Codec`. Without a stream it only measures their size and checksum.
class FieldWriter {
 public:
  /// The stream must outlive it.
  explicit FieldWriter(std::ostream* out = nullptr) : out_(out) {}

  /// The bytes so far.
  [[nodiscard]] std::uint64_t size() const { return size_; }

  /// The CRC-32 of those.
  [[nodiscard]] std::uint32_t checksum() const;

  /// Writes them as they are, with no length.
  void bytes(std::string_view data);

  /// Writes 64 bits.
  void integer(std::integral auto value) { word(static_cast<std::uint64_t>(value)); }

  /// Writes an IEEE double.
  void number(double value) { integer(std::bit_cast<std::uint64_t>(value)); }

  /// Writes its length and its bytes.
  void text(std::string_view value) {
    integer(value.size());
    bytes(value);
  }

  /// Writes its shape and its columns.
  void matrix(const Eigen::MatrixXd& values);

 private:
  void word(std::uint64_t value);

  std::ostream* out_;
  std::uint64_t size_ = 0;
  std::uint32_t remainder_ = 0xFFFFFFFF;  // Of the CRC-32 so far.
};

/// Reads the fields that a `FieldWriter` wrote, in the same order. Every count is checked against the bytes that are
/// left before anything is allocated for it. Nonsense throws std::invalid_argument, like the constructors that the
/// values go to.
class FieldReader {
 public:
  static constexpr std::string_view where = "contents";  ///< What its error messages begin with.

  /// It reads at most `size` bytes of the stream, which must outlive it.
  FieldReader(std::istream& in, std::uint64_t size, std::uint64_t version) : in_(in), left_(size), version_(version) {}

  /// Of the file's format.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  /// The bytes that are still to be read.
  [[nodiscard]] std::uint64_t left() const { return left_; }

  /// Refuses a claim of `count` values of `size` bytes each, if they are not there.
  void need(std::uint64_t count, std::uint64_t size) const;

  /// Any integer.
  std::uint64_t integer();

  /// An integer from 0 to `most`. `name` is for the error message.
  Index index(std::string_view name, Index most);

  /// A number of items that each take at least eight bytes.
  Index count(std::string_view name) { return index(name, static_cast<Index>(left_ / 8)); }

  /// A finite number.
  double number();

  /// A text, after its length.
  std::string text() { return bytes(integer()); }

  /// A matrix of finite numbers, after its shape.
  Eigen::MatrixXd matrix();

  /// Of the given size, unless that is negative.
  Eigen::VectorXd vector(Index size = -1);

 private:
  std::string bytes(std::uint64_t count);

  std::istream& in_;
  std::uint64_t left_;
  std::uint64_t version_;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/fields.ipp>
#endif
