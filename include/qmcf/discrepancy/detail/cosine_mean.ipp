#pragma once

#include <qmcf/discrepancy/detail/cosine_mean.hpp>
#include <qmcf/kernels/detail/quadrature.hpp>

namespace qmcf::detail {

QMCF_INLINE CosineMean::CosineMean(Function f, Function deficit) {
  const double peak = std::abs(f(0.0));
  double end = 1;  // Pieces double in length from the width of the peak on, so that no peak is too narrow to see.
  while (end > 1e-280 && std::abs(f(end)) < peak / 2) end /= 2;
  const double tolerance = 4e-15 * peak * end;
  for (double start = 0; start < 1; start = end, end *= 2) cover(f, deficit, start, end, tolerance);
}

QMCF_INLINE CosineMean::Value CosineMean::operator()(double a) const {
  if (std::abs(a) < series_limit) {
    double rest = 0;
    double slope = 0;
    for (std::size_t k = terms - 2; k > 0; k -= 2) {
      rest = moments_[k] - a * a * rest;
      slope = static_cast<double>(k) * moments_[k] - a * a * slope;
    }
    return {moments_[0] - a * a * rest, mean_deficit_ + a * a * rest, -a * slope};
  }
  double mean = 0;
  double slope = 0;
  for (const Piece& piece : pieces_) {
    const double x = std::abs(a) * piece.radius;
    const auto [value, derivative] = x < series_limit ? by_series(piece, x) : by_bessel(piece, x);
    const double cosine = std::cos(std::abs(a) * piece.centre);
    const double sine = std::sin(std::abs(a) * piece.centre);
    mean += cosine * value.real() - sine * value.imag();
    slope += piece.radius * (cosine * derivative.real() - sine * derivative.imag()) -
             piece.centre * (cosine * value.imag() + sine * value.real());
  }
  return {mean, 1 - mean, a < 0 ? -slope : slope};
}

QMCF_INLINE CosineMean::Wave CosineMean::by_series(const Piece& piece, double x) {
  QuarterTurns value;
  QuarterTurns derivative;
  double power = 1;
  for (std::size_t k = 0; k + 1 < terms; ++k, power *= x) {
    value.add(k, piece.moments[k] * power);
    derivative.add(k + 1, static_cast<double>(k + 1) * piece.moments[k + 1] * power);
  }
  return {value.sum(), derivative.sum()};
}

QMCF_INLINE CosineMean::Wave CosineMean::by_bessel(const Piece& piece, double x) {
  QuarterTurns value;
  QuarterTurns derivative;
  const double inverse = 1 / x;
  double previous = std::cos(x) * inverse;
  double current = std::sin(x) * inverse;
  for (std::size_t k = 0; k < degrees; ++k) {
    value.add(k, piece.legendre[k] * current);
    derivative.add(k, piece.legendre[k] * (previous - static_cast<double>(k + 1) * inverse * current));
    previous = std::exchange(current, static_cast<double>(2 * k + 1) * inverse * current - previous);
  }
  return {value.sum(), derivative.sum()};
}

QMCF_INLINE void CosineMean::add_moments(std::array<double, terms>& moments, double term, double position) {
  for (std::size_t k = 0; k < terms; term *= position / static_cast<double>(++k)) moments[k] += term;
}

QMCF_INLINE void CosineMean::cover(Function f, Function deficit, double from, double to, double tolerance) {
  Piece piece{.centre = (from + to) / 2, .radius = (to - from) / 2};
  for_each_gauss_node(-1, 1, [&](double u, double weight) {
    const double term = piece.radius * weight * f(piece.centre + piece.radius * u);
    add_moments(piece.moments, term, u);
    double previous = 0;
    double current = 1;
    for (std::size_t k = 0; k < degrees; ++k) {
      const auto n = static_cast<double>(k);
      piece.legendre[k] += (2 * n + 1) * current * term;
      previous = std::exchange(current, ((2 * n + 1) * u * current - n * previous) / (n + 1));
    }
  });
  // The ends are checked too, as a kink may hide between an end and the outermost node.
  std::array<double, 2> by_parity{};
  for (std::size_t k = 0; k < degrees; ++k) by_parity[k % 2] += piece.legendre[k];
  const double misfit = std::abs(by_parity[0] - by_parity[1] - (to - from) * f(from)) +
                        std::abs(by_parity[0] + by_parity[1] - (to - from) * f(to));
  const double tail = std::abs(piece.legendre[degrees - 2]) + std::abs(piece.legendre[degrees - 1]) + misfit / 100;
  if (tail > tolerance + 1e-14 * std::abs(piece.legendre[0]) && from < piece.centre && piece.centre < to) {
    cover(f, deficit, from, piece.centre, tolerance);
    cover(f, deficit, piece.centre, to, tolerance);
    return;
  }
  double size = 0;
  for_each_gauss_node(from, to, [&](double t, double weight) {
    const double value = f(t);
    add_moments(moments_, weight * value, t);
    size += weight * std::abs(value);
    mean_square_ += weight * value * value;
    mean_deficit_ += weight * deficit(t);
    mean_square_deficit_ += weight * deficit(t) * (1 + value);
  });
  if (size > 1e-4 * tolerance) pieces_.push_back(piece);
  if (pieces_.size() > max_pieces)
    fail("BoxDiscrepancy", "the kernel is too rough to integrate in ", max_pieces, " pieces");
}

}  // namespace qmcf::detail
