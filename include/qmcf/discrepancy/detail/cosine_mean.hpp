#pragma once

#include <array>
#include <complex>
#include <qmcf/core/function_ref.hpp>
#include <vector>

namespace qmcf::detail {

/// m(a), the integral of f(t) cos(a t) over [0, 1], to rounding for any a. f is expanded once in Legendre polynomials
/// on adaptive pieces, and each polynomial is integrated against the wave exactly (Filon's idea). So the cost does not
/// grow with a, and one method serves where closed forms cancel, overflow or do not exist.
class CosineMean {
 public:
  using Function = FunctionRef<double(double)>;

  struct Value {
    double mean;
    double deficit;  ///< 1 - mean, with its own digits.
    double slope;
  };

  /// `deficit` is 1 - f. f is taken to have its peak, if any, at 0.
  CosineMean(Function f, Function deficit);

  [[nodiscard]] double mean_square() const { return mean_square_; }
  [[nodiscard]] double mean_square_deficit() const { return mean_square_deficit_; }

  [[nodiscard]] Value operator()(double a) const;

 private:
  static constexpr std::size_t degrees = 20;
  static constexpr std::size_t terms = 28;
  static constexpr double series_limit =
      2.5;  // Below, a Taylor series hardly cancels; above, the recurrence is stable.
  static constexpr std::size_t max_pieces = 4096;

  /// With t = centre + radius u: the integrals over the piece of f times (2k + 1) P_k(u), and times u^k / k!.
  struct Piece {
    double centre;
    double radius;
    std::array<double, degrees> legendre{};
    std::array<double, terms> moments{};
  };

  /// The integral of f exp(i x u) over a piece, and its derivative in x.
  using Wave = std::pair<std::complex<double>, std::complex<double>>;

  /// A sum of i^k times real terms.
  struct QuarterTurns {
    std::array<double, 4> parts{};
    void add(std::size_t k, double term) { parts[k % 4] += term; }
    [[nodiscard]] std::complex<double> sum() const { return {parts[0] - parts[2], parts[1] - parts[3]}; }
  };

  static Wave by_series(const Piece& piece, double x);

  /// The mean of P_k(u) exp(i x u) is i^k j_k(x), a spherical Bessel function.
  static Wave by_bessel(const Piece& piece, double x);

  static void add_moments(std::array<double, terms>& moments, double term, double position);

  void cover(Function f, Function deficit, double from, double to, double tolerance);

  std::vector<Piece> pieces_;
  std::array<double, terms> moments_{};  // The integrals of f t^k / k! over [0, 1].
  double mean_deficit_ = 0;
  double mean_square_ = 0;
  double mean_square_deficit_ = 0;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/detail/cosine_mean.ipp>
#endif
