#pragma once

#include <qmcf/core/checks.hpp>
#include <vector>

namespace qmcf::detail {

/// Numbers that tell maps apart. One seed gives maps that differ in their last digits, with other compiler flags or on
/// another processor, so each number has a tolerance.
class Fingerprint {
 public:
  /// Well above rounding, and far below any real difference.
  template <Real T>
  static constexpr double rounding = std::same_as<T, float> ? 1e-5 : 1e-12;

  /// Adds the shape and the entries. `relative` is of each entry's own size, or of its column's median size if that is
  /// larger. The mean would let one huge entry excuse all the others.
  void add(const Eigen::MatrixXd& values, double relative = rounding<double>);

  void add_exact(std::uint64_t value);

  [[nodiscard]] const std::vector<double>& numbers() const { return numbers_; }

  [[nodiscard]] bool matches(const std::vector<double>& other) const;

 private:
  std::vector<double> numbers_;
  std::vector<double> tolerances_;
};

/// Each map of the library specialises this with `add(fingerprint, map)`. Any other is compared by its features.
template <class Map>
struct Parts {};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/fingerprint.ipp>
#endif
