#pragma once

#include <qmcf/gp/detail/search_space.hpp>
#include <qmcf/gp/detail/vecchia.hpp>

namespace qmcf::detail {

inline constexpr double no_value = std::numeric_limits<double>::max();

/// A start of the search, and then where it has led. Its value is minus the logarithm of the posterior density.
template <Real T = double>
struct Candidate {
  const SearchSpace<T>* space;
  BfgsState state;
  Vector<T> factors{};  ///< Those of its likelihood.
};

/// The likelihood of some rows, which it refers to.
template <Real T>
Stage exact_stage(const Observations<T>& rows, Trend trend) {
  return {static_cast<double>(rows.order()),
          [&rows, trend](const NoisyKernel& covariance, LikelihoodRequest request, RowsDone report) {
            return exact_likelihood(covariance, rows, trend, request, report);
          }};
}

/// Maximises the likelihood from several starts. They all descend on a cheap stage, and the best go on to costlier
/// ones. Those are parts of the rows that double in size, or else growing samples of the terms of Vecchia's likelihood.
template <Real T = double>
class LikelihoodSearch {
 public:
  /// A descent on an early stage ends at gains below this for each row.
  static constexpr T rough_tolerance = 1e-3;

  /// It refers to its arguments. A `precise` one finds the parameters to some digits, and any other only as far as
  /// the predictions need.
  LikelihoodSearch(const Observations<T>& data, const DataScales<T>& scales, const GpOptions& options,
                   bool by_neighbours, bool precise);

  [[nodiscard]] bool is_by_neighbours() const { return vecchia_.has_value(); }
  [[nodiscard]] const Observations<T>& data() const { return data_; }
  [[nodiscard]] const Observations<T>& first_part() const { return parts_.empty() ? data_ : parts_.front(); }

  /// A period has an optimum for each number of cycles, so this tries a grid of those within a factor of 1.5.
  /// It returns whether it found a better one.
  bool scan_periods(Candidate<T>& candidate);

  /// Shortens all its free lengths together, by the power of 2.5 that is best. From too long a start, a descent would
  /// take many waves for noise.
  void scan_lengths(Candidate<T>& candidate);

  [[nodiscard]] Candidate<T> best_of(std::vector<Candidate<T>> candidates);

  void descend(Candidate<T>& candidate, const Stage& stage, T tolerance = rough_tolerance);

  /// Sets its value and factors on the present stage, which is the first before `best_of` and the last after it.
  void score(Candidate<T>& candidate);

 private:
  [[nodiscard]] Index levels() const;

  /// Neighbours are found in the metric of the best candidate so far, if there is one.
  void enter(Index level, const Candidate<T>* best);

  std::optional<Likelihood> likelihood(const SearchSpace<T>& space, const Vector<T>& x, const Stage& stage,
                                       bool slopes);

  const Observations<T>& data_;
  const DataScales<T>& scales_;
  const GpOptions& options_;
  bool precise_;
  std::vector<Observations<T>> parts_;  // From the smallest on, without the whole.
  std::optional<Vecchia<T>> vecchia_;
  Stage stage_;
  Progress progress_{"likelihood"};
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/search.ipp>
#endif
