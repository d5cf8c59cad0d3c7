#pragma once

#include <qmcf/io/detail/little_endian.hpp>
#include <qmcf/io/fields.hpp>

#pragma push_macro("I")  // <complex.h> defines it, and Boost uses the name.
#undef I
#include <boost/crc.hpp>
#pragma pop_macro("I")

namespace qmcf {

QMCF_INLINE std::uint32_t FieldWriter::checksum() const { return boost::crc_32_type(remainder_).checksum(); }

QMCF_INLINE void FieldWriter::bytes(std::string_view data) {
  size_ += data.size();
  boost::crc_32_type crc(remainder_);
  crc.process_bytes(data.data(), data.size());
  remainder_ = crc.get_interim_remainder();
  if (out_ != nullptr) out_->write(data.data(), std::ssize(data));
}

QMCF_INLINE void FieldWriter::matrix(const Eigen::MatrixXd& values) {
  integer(values.rows());
  integer(values.cols());
  for (Index i = 0; i < values.size(); ++i) number(values(i));
}

QMCF_INLINE void FieldWriter::word(std::uint64_t value) { bytes(detail::little_endian(value, 8)); }

QMCF_INLINE void FieldReader::need(std::uint64_t count, std::uint64_t size) const {
  if (count > left_ / size) detail::refuse(where, count, " values are declared, but only ", left_, " bytes are left");
}

QMCF_INLINE std::uint64_t FieldReader::integer() { return detail::from_little_endian(bytes(8)); }

QMCF_INLINE Index FieldReader::index(std::string_view name, Index most) {
  const std::uint64_t value = integer();
  if (value > static_cast<std::uint64_t>(most)) detail::refuse(where, name, " is ", value, "; the limit is ", most);
  return static_cast<Index>(value);
}

QMCF_INLINE double FieldReader::number() {
  const auto value = std::bit_cast<double>(integer());
  if (!detail::is_finite(value)) detail::refuse(where, "a number is ", value);
  return value;
}

QMCF_INLINE Eigen::MatrixXd FieldReader::matrix() {
  const Index rows = index("a number of rows", limits::matrix_entries);
  const Index columns = index("a number of columns", limits::matrix_entries);
  need(static_cast<std::uint64_t>(rows * columns), 8);
  Eigen::MatrixXd values(rows, columns);
  for (Index i = 0; i < values.size(); ++i) values(i) = number();
  return values;
}

QMCF_INLINE Eigen::VectorXd FieldReader::vector(Index size) {
  const Eigen::MatrixXd values = matrix();
  detail::check_equal(where, "a vector's number of columns", values.cols(), "the expected", 1);
  if (size >= 0) detail::check_equal(where, "a vector's size", values.rows(), "the expected", size);
  return values;
}

QMCF_INLINE std::string FieldReader::bytes(std::uint64_t count) {
  need(count, 1);
  left_ -= count;
  std::string data(count, '\0');
  if (in_.rdbuf()->sgetn(data.data(), std::ssize(data)) != std::ssize(data))
    detail::refuse(where, "they changed while being read");
  return data;
}

}  // namespace qmcf
