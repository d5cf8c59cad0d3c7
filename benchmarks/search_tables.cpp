// Finds the default lattice and the default digital net, and prints each as a header.
//
//   search_tables lattice > include/qmcf/points/detail/default_lattice.hpp
//   search_tables net > include/qmcf/points/detail/default_net.hpp
//
// A second argument stops after that many dimensions, which gives the first rows of the same table.
//
// Coordinates are chosen one after another. Each is built by a beam search, one binary digit of the lattice's vector
// or one column of the net's matrix at a time, so every choice keeps the earlier 2^m points. The figure of merit is the
// variance of the randomised rule for integrands with the covariance prod(1 + weight * omega(t_j - t'_j)), where omega
// is about as rough as the normal quantile function. All coordinates so far have one weight, inversely proportional to
// their number, as they do for a Gaussian kernel whose sigma is the median distance. No data set takes part.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <string>
#include <tuple>
#include <vector>

namespace {

constexpr unsigned levels = 20;
constexpr std::size_t point_count = std::size_t{1} << levels;

/// The points that double the set from 2^(level - 1) to 2^level have indices from this to twice this.
constexpr std::size_t half(unsigned level) { return std::size_t{1} << (level - 1); }

/// Users mostly take 64 to 16384 points.
constexpr double importance(unsigned level) { return level >= 6 && level <= 14 ? 1 : 0.25; }

struct Candidate {
  std::array<std::uint32_t, levels> numbers{};  // The net's columns, or the lattice's one multiplier.
  double sum = 0;                               // Of product * omega, over the points so far.
  double score = 0;
};

class LatticeFamily {
 public:
  static constexpr std::size_t work = std::size_t{1} << 20;  // Beam width times points.
  static constexpr unsigned numbers = 1;

  LatticeFamily() : omega_(point_count) {
    const double mean = std::pow(std::tgamma(1.7), 2) / std::tgamma(3.4);
    for (unsigned level = 1; level <= levels; ++level) {
      for (std::size_t i = 0; i < half(level); ++i) {
        const double x = std::ldexp(static_cast<double>(2 * i + 1), -static_cast<int>(level));
        omega_[half(level) + i] = 1 - std::pow(x * (1 - x), 0.7) / mean;
      }
    }
  }

  static Candidate first() { return {.numbers = {1}}; }

  template <class Visit>
  void for_each_omega(const Candidate& candidate, unsigned level, const Visit& visit) const {
    const std::size_t size = half(level);
    const std::size_t z = candidate.numbers[0];
    for (std::size_t i = 0; i < size; ++i) visit(size + i, omega_[size + ((i * z + z / 2) & (size - 1))]);
  }

  void extend(const Candidate& parent, unsigned level, const std::vector<double>& product, std::size_t /*most*/,
              std::vector<Candidate>& children) const {
    // z and -z are equally good, so only z = 1 mod 4 is tried.
    for (std::uint32_t digit = level == 1 ? 1 : 0; digit < (level == 2 ? 1U : 2U); ++digit) {
      Candidate child = parent;
      child.numbers[0] |= digit << (level - 1);
      double sum = 0;
      for_each_omega(child, level, [&](std::size_t i, double omega) { sum += product[i] * omega; });
      child.sum += sum;
      children.push_back(child);
    }
  }

 private:
  std::vector<double> omega_;
};

/// Upper triangular matrices with a unit diagonal. Column m is an odd number of m bits, as in Sobol' tables, but
/// obeys no recurrence.
class NetFamily {
 public:
  static constexpr std::size_t work = std::size_t{1} << 17;
  static constexpr unsigned numbers = levels;

  NetFamily() {
    for (unsigned zeros = 0; zeros < levels; ++zeros) omega_[zeros] = 1 - 1.6 * std::pow(0.4, zeros);
  }

  static Candidate first() {
    Candidate identity;
    identity.numbers.fill(1);
    return identity;
  }

  template <class Visit>
  void for_each_omega(const Candidate& candidate, unsigned level, const Visit& visit) const {
    for_each_prefix(candidate, level, [&](std::size_t i, std::uint32_t digits) {
      visit(i, omega_[level - std::bit_width((2 * digits) ^ candidate.numbers[level - 1])]);
    });
  }

  /// Scores every possible column at once: omega depends only on how many leading digits a point shares with the
  /// column, so sums over a binary tree of prefixes suffice.
  void extend(const Candidate& parent, unsigned level, const std::vector<double>& product, std::size_t most,
              std::vector<Candidate>& children) {
    const std::size_t leaves = half(level);
    for_each_prefix(parent, level, [&](std::size_t i, std::uint32_t digits) { tree_[leaves + digits] = product[i]; });
    for (std::size_t node = leaves - 1; node > 0; --node) tree_[node] = tree_[2 * node] + tree_[2 * node + 1];
    sums_[1] = 0;
    for (std::size_t node = 2; node < 2 * leaves; ++node) {
      sums_[node] = sums_[node / 2] + tree_[node ^ 1U] * omega_[std::bit_width(node) - 2];
    }
    ranked_.clear();
    for (std::uint32_t column = 0; column < leaves; ++column) {
      sums_[leaves + column] += tree_[leaves + column] * omega_[level - 1];
      ranked_.emplace_back(static_cast<std::int64_t>(sums_[leaves + column] * 1e8), column);
    }
    const auto kept = ranked_.begin() + static_cast<std::ptrdiff_t>(std::min({most, leaves, std::size_t{8}}));
    std::partial_sort(ranked_.begin(), kept, ranked_.end());
    std::for_each(ranked_.begin(), kept, [&](const auto& entry) {
      children.push_back(parent);
      children.back().numbers[level - 1] = 2 * entry.second + 1;
      children.back().sum += sums_[leaves + entry.second];
    });
  }

 private:
  /// The level - 1 leading digits of each new point, before the new column is added.
  template <class Visit>
  static void for_each_prefix(const Candidate& candidate, unsigned level, const Visit& visit) {
    std::array<std::uint32_t, levels + 1> steps{};
    for (unsigned k = 0; k + 1 < level; ++k) steps[k + 1] = steps[k] ^ (candidate.numbers[k] << (level - 2 - k));
    std::uint32_t digits = 0;
    for (std::size_t i = 0; i < half(level); ++i) {
      visit(half(level) + i, digits);
      digits ^= steps[static_cast<std::size_t>(std::countr_one(i)) + 1];
    }
  }

  std::array<double, levels> omega_{};
  std::vector<double> tree_ = std::vector<double>(point_count);
  std::vector<double> sums_ = std::vector<double>(point_count);
  std::vector<std::pair<std::int64_t, std::uint32_t>> ranked_;
};

template <class Family>
Candidate best_coordinate(Family& family, const std::vector<double>& product) {
  std::vector<Candidate> beam{{.sum = product[0]}};
  for (unsigned level = 1; level <= levels; ++level) {
    const std::size_t width = std::max<std::size_t>(1, Family::work >> level);
    std::vector<Candidate> children;
    for (const Candidate& parent : beam) family.extend(parent, level, product, width, children);
    // Scores are rounded, so that exact ties break the same way on every machine.
    for (Candidate& child : children) child.score += std::round(1e5 * importance(level) * std::log(child.sum));
    std::sort(children.begin(), children.end(), [](const Candidate& a, const Candidate& b) {
      return std::tie(a.score, a.numbers) < std::tie(b.score, b.numbers);
    });
    children.resize(std::min(width, children.size()));
    beam = std::move(children);
  }
  return beam.front();
}

template <class Family>
void print_table(const std::string& name, const std::string& meaning, std::size_t dimensions) {
  std::cout << "#pragma once\n\n#include <cstdint>\n\n// Written by benchmarks/search_tables.cpp. " << meaning
            << "\nnamespace qmcf::detail {\n\n// clang-format off\ninline constexpr std::uint32_t default_" << name
            << "[]" << (Family::numbers > 1 ? "[20]" : "") << " = {\n";
  Family family;
  std::vector<Candidate> chosen;
  std::vector<double> product;
  double weight = 0;
  const auto include = [&](const Candidate& coordinate) {
    product[0] *= 1 + weight;
    for (unsigned level = 1; level <= levels; ++level) {
      family.for_each_omega(coordinate, level, [&](std::size_t i, double omega) { product[i] *= 1 + weight * omega; });
    }
  };
  for (std::size_t j = 0; j < dimensions; ++j) {
    if (j == 0 || (j >= 4 && std::has_single_bit(j))) {
      weight = 1.5 / static_cast<double>(std::max<std::size_t>(4, 2 * j));
      product.assign(point_count, 1);
      std::for_each(chosen.begin(), chosen.end(), include);
    }
    chosen.push_back(j == 0 ? Family::first() : best_coordinate(family, product));
    include(chosen.back());
    for (unsigned k = 0; k < Family::numbers; ++k) {
      std::cout << (k > 0 ? "," : Family::numbers > 1 ? "{" : "") << chosen.back().numbers[k];
    }
    std::cout << (Family::numbers > 1 ? "},\n" : j % 16 == 15 ? ",\n" : ",");
  }
  std::cout << "};\n// clang-format on\n\n}  // namespace qmcf::detail\n";
}

}  // namespace

int main(int argc, char** argv) {
  const std::string family = argc > 1 ? argv[1] : "";
  const std::size_t dimensions = argc > 2 ? std::stoul(argv[2]) : 1280;
  if (family == "lattice") {
    print_table<LatticeFamily>(family, "The generating vector, for up to 2^20 points.", dimensions);
  } else if (family == "net") {
    print_table<NetFamily>(family, "One matrix a row; its k-th number is the top k bits of column k.", dimensions);
  } else {
    std::cerr << "usage: search_tables lattice|net [DIMENSIONS]\n";
    return 2;
  }
}
