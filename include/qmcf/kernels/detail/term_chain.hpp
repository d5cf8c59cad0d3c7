#pragma once

#include <array>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/kernels/detail/kernel_tree.hpp>

// The chain rule for f(s), where s is a sum of one term t(x, z) for each input.
namespace qmcf::detail {

/// A term and its derivatives in x, in z and in both. A weighted sum's derivatives in those four have this form too.
struct TermJet {
  double value;
  double dx;
  double dz;
  double dxz;

  [[nodiscard]] double dot(const TermJet& other) const {
    return value * other.value + dx * other.dx + dz * other.dz + dxz * other.dxz;
  }
};

/// A term g(u / scale) of the difference u = x - z, with its first three derivatives in u.
struct StationaryTerm {
  double u;
  std::array<double, 4> t;

  [[nodiscard]] TermJet jet() const { return {t[0], t[1], -t[1], -t[2]}; }

  /// The derivative of t[m] in the logarithm of the scale is -(m t[m] + u t[m + 1]).
  [[nodiscard]] TermJet scale_slope() const {
    return {-u * t[1], -t[1] - u * t[2], t[1] + u * t[2], 2 * t[2] + u * t[3]};
  }
};

class TermChain {
 public:
  using Outer = std::array<double, 4>;  ///< f and its derivatives at s.

  /// term(j) is that of input j of the leaf, which is the column columns[j].
  TermChain(const JetPair& pair, std::span<const Index> columns, const auto& term)
      : pair_(pair), columns_(columns), storage_(std::ssize(columns)), terms_(storage_.data()) {
    for (std::size_t j = 0; j < columns.size(); ++j) sum_ += (terms_[j] = term(j)).value;
  }

  [[nodiscard]] double sum() const { return sum_; }
  [[nodiscard]] const TermJet& term(std::size_t j) const { return terms_[j]; }

  void write(const Outer& f, double* out) const {
    std::fill_n(out, pair_.size(), 0.0);
    out[0] = f[0];
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (pair_.left > 1) out[in_x(j)] = f[1] * terms_[j].dx;
      if (pair_.right > 1) out[in_z(j)] = f[1] * terms_[j].dz;
      if (pair_.order() < 2) continue;
      for (std::size_t i = 0; i < columns_.size(); ++i) out[in_x(i) + in_z(j)] = f[2] * terms_[i].dx * terms_[j].dz;
      out[in_x(j) + in_z(j)] += f[1] * terms_[j].dxz;
    }
  }

  /// Returns the weighted sum of the entries, and calls use(j, its derivatives in the four numbers of term j).
  double pull_back(const Outer& f, const double* weights, const auto& use) const {
    const auto direct = [&](std::size_t j) -> TermJet {
      return {0, pair_.left > 1 ? weights[in_x(j)] : 0, pair_.right > 1 ? weights[in_z(j)] : 0,
              pair_.order() == 2 ? weights[in_x(j) + in_z(j)] : 0};
    };
    const auto crossed = [&](std::size_t j) {
      TermJet sums{};
      for (std::size_t i = 0; pair_.order() == 2 && i < columns_.size(); ++i) {
        sums.dx += weights[in_x(j) + in_z(i)] * terms_[i].dz;
        sums.dz += weights[in_x(i) + in_z(j)] * terms_[i].dx;
      }
      return sums;
    };
    double linear = 0;  // The factors of f' and f'' in the sum.
    double bilinear = 0;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      linear += direct(j).dot(terms_[j]);
      bilinear += crossed(j).dx * terms_[j].dx;
    }
    const double in_sum = weights[0] * f[1] + linear * f[2] + bilinear * f[3];
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const TermJet first = direct(j);
      const TermJet second = crossed(j);
      use(j, TermJet{in_sum, f[1] * first.dx + f[2] * second.dx, f[1] * first.dz + f[2] * second.dz, f[1] * first.dxz});
    }
    return weights[0] * f[0] + linear * f[1] + bilinear * f[2];
  }

 private:
  [[nodiscard]] Index in_x(std::size_t j) const { return columns_[j] + 1; }
  [[nodiscard]] Index in_z(std::size_t j) const { return (columns_[j] + 1) * pair_.left; }

  const JetPair& pair_;
  std::span<const Index> columns_;
  Scratch<TermJet> storage_;
  TermJet* terms_;
  double sum_ = 0;
};

}  // namespace qmcf::detail
