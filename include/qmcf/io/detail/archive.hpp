#pragma once

#include <boost/crc.hpp>
#include <istream>
#include <ostream>
#include <qmcf/core/checks.hpp>
#include <qmcf/detail/dense/panels.hpp>

// The values of a model file's body, little-endian on every machine. docs/model-files.md gives the format.
namespace qmcf::detail {

inline std::string little_endian(std::uint64_t value, std::size_t bytes) {
  std::string result(bytes, '\0');
  for (std::size_t i = 0; i < bytes; ++i) result[i] = static_cast<char>(value >> (8 * i));
  return result;
}

inline std::uint64_t from_little_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return value;
}

/// Without a stream it only measures the size and the checksum.
class Writer {
 public:
  explicit Writer(std::ostream* out = nullptr) : out_(out) {}

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] std::uint32_t checksum() const { return crc_.checksum(); }

  void bytes(std::string_view data) {
    size_ += data.size();
    crc_.process_bytes(data.data(), data.size());
    if (out_ != nullptr) out_->write(data.data(), std::ssize(data));
  }

  void integer(std::integral auto value) { bytes(little_endian(static_cast<std::uint64_t>(value), 8)); }
  void number(double value) { integer(std::bit_cast<std::uint64_t>(value)); }

  void text(std::string_view value) {
    integer(value.size());
    bytes(value);
  }

  void matrix(const Eigen::MatrixXd& values) {
    integer(values.rows());
    integer(values.cols());
    for (Index i = 0; i < values.size(); ++i) number(values(i));
  }

  void triangle(const Triangle<double>& values) {
    integer(values.size());
    for (Index i = 0; i < values.size(); ++i) {
      for (Index j = 0; j <= i; ++j) number(values(i, j));
    }
  }

 private:
  std::ostream* out_;
  std::uint64_t size_ = 0;
  boost::crc_32_type crc_;
};

/// Every count is checked against the bytes that are left before anything is allocated for it.
/// Nonsense throws std::invalid_argument, like the constructors that the values go to.
class Reader {
 public:
  static constexpr std::string_view where = "contents";

  Reader(std::istream& in, std::uint64_t size) : in_(in), left_(size) {}

  [[nodiscard]] std::uint64_t left() const { return left_; }

  std::uint64_t integer() { return from_little_endian(bytes(8)); }

  Index index(std::string_view name, Index most) {
    const std::uint64_t value = integer();
    if (value > static_cast<std::uint64_t>(most)) refuse(where, name, " is ", value, "; the limit is ", most);
    return static_cast<Index>(value);
  }

  /// A number of items that each take at least eight bytes.
  Index count(std::string_view name) { return index(name, static_cast<Index>(left_ / 8)); }

  double number() {
    const auto value = std::bit_cast<double>(integer());
    if (!is_finite(value)) refuse(where, "a number is ", value);
    return value;
  }

  std::string text() { return bytes(integer()); }

  Eigen::MatrixXd matrix() {
    const Index rows = index("a number of rows", limits::matrix_entries);
    const Index columns = index("a number of columns", limits::matrix_entries);
    need(static_cast<std::uint64_t>(rows * columns), 8);
    Eigen::MatrixXd values(rows, columns);
    for (Index i = 0; i < values.size(); ++i) values(i) = number();
    return values;
  }

  /// Of the given size, unless that is negative.
  Eigen::VectorXd vector(Index size = -1) {
    const Eigen::MatrixXd values = matrix();
    check_equal(where, "a vector's number of columns", values.cols(), "the expected", 1);
    if (size >= 0) check_equal(where, "a vector's size", values.rows(), "the expected", size);
    return values;
  }

  Triangle<double> triangle(Index size) {
    check_equal(where, "a triangle's order", index("a triangle's order", 2 * limits::direct_order), "the expected",
                size);
    need(static_cast<std::uint64_t>(size * (size + 1) / 2), 8);
    Triangle<double> values(size);
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j) values(i, j) = number();
    }
    return values;
  }

 private:
  void need(std::uint64_t count, std::uint64_t size) const {
    if (count > left_ / size) refuse(where, count, " values are declared, but only ", left_, " bytes are left");
  }

  std::string bytes(std::uint64_t count) {
    need(count, 1);
    left_ -= count;
    std::string data(count, '\0');
    if (in_.rdbuf()->sgetn(data.data(), std::ssize(data)) != std::ssize(data))
      refuse(where, "they changed while being read");
    return data;
  }

  std::istream& in_;
  std::uint64_t left_;
};

}  // namespace qmcf::detail
