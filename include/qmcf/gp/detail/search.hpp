#pragma once

#include <qmcf/gp/detail/likelihood.hpp>
#include <qmcf/gp/detail/search_space.hpp>

namespace qmcf::detail {

inline constexpr double no_value = std::numeric_limits<double>::max();

/// A start of the search, and then where it has led. Its value is minus the logarithm of the posterior density.
template <Real T = double>
struct Candidate {
  const SearchSpace<T>* space;
  BfgsState state;
  Vector<T> factors{};  ///< Those of its likelihood.
};

/// Maximises the likelihood from several starts. They all descend on a part of the rows, and the best go on to parts
/// that are up to twice as large, until the last has all the rows.
template <Real T = double>
class LikelihoodSearch {
 public:
  /// A descent on a part ends at gains below this for each row.
  static constexpr T rough_tolerance = 1e-3;

  /// It refers to the data and the options. The tolerance is that of the descents on all the rows.
  LikelihoodSearch(const Observations<T>& data, const GpOptions& options, T tolerance);

  [[nodiscard]] const Observations<T>& data() const { return data_; }
  [[nodiscard]] const Observations<T>& first_part() const { return parts_.empty() ? data_ : parts_.front(); }

  /// A period has an optimum for each number of cycles, so this tries a grid of those within a factor of 1.5.
  /// It returns whether it found a better one.
  bool scan_periods(Candidate<T>& candidate, const DataScales<T>& scales);

  /// Shortens all its free lengths together, by the power of 2.5 that is best. From too long a start, a descent would
  /// take many waves for noise.
  void scan_lengths(Candidate<T>& candidate);

  [[nodiscard]] Candidate<T> best_of(std::vector<Candidate<T>> candidates);

  /// Goes on from a candidate with other rows, such as a fold's.
  void descend(Candidate<T>& candidate, const Observations<T>& rows);

  /// Sets its value and factors for some rows.
  void score(Candidate<T>& candidate, const Observations<T>& rows);

 private:
  std::optional<Likelihood> likelihood(const SearchSpace<T>& space, const Vector<T>& x, const Observations<T>& rows,
                                       bool slopes);

  const Observations<T>& data_;
  const GpOptions& options_;
  T tolerance_;
  std::vector<Observations<T>> parts_;  // From the smallest on, without the whole.
  Progress progress_{"likelihood"};
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/search.ipp>
#endif
