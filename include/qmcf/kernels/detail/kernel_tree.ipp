#pragma once

#include <cmath>
#include <numeric>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/kernels/detail/kernel_tree.hpp>

namespace qmcf::detail {

QMCF_INLINE KernelInputs KernelInputs::all(Index count, bool learning) {
  check_range("kernel", "the number of inputs", count, 0, limits::features);
  KernelInputs inputs{std::vector<Index>(static_cast<std::size_t>(count)), learning};
  std::iota(inputs.columns.begin(), inputs.columns.end(), Index{0});
  return inputs;
}

QMCF_INLINE void KernelTree::fill(const double* panel, Index points, const DenseView<double>& rows, double* out) const {
  constexpr Index width = PanelPairs::width;
  for (Index k = 0; k < rows.rows(); k += PanelPairs::max_rows)
    evaluate({panel, points, some_rows(rows, k, std::min(PanelPairs::max_rows, rows.rows() - k))}, out + k * width);
  for (Index k = 0; points < width && k < rows.rows(); ++k) std::fill_n(out + k * width + points, width - points, 0.0);
}

/// Room for the entries of some pairs. Those of a panel fit on the stack.
using PairScratch = Scratch<double, PanelPairs::max_rows * PanelPairs::width * sizeof(double)>;

template <class Pairs>
Eigen::Map<Eigen::ArrayXd> entries_of(const Pairs& pairs, double* values) {
  return {values, pairs.size()};
}

template <class Pairs>
Eigen::Map<const Eigen::ArrayXd> entries_of(const Pairs& pairs, const double* values) {
  return {values, pairs.size()};
}

template <class Pairs>
double weighted_sum(const KernelTree& tree, const Pairs& pairs, const double* weights) {
  PairScratch values(pairs.size());
  tree.evaluate(pairs, values.data());
  return (entries_of(pairs, weights) * entries_of(pairs, values.data())).sum();
}

struct ScaledNode {
  double variance;
  KernelTree part;

  void evaluate(const auto& pairs, double* out) const {
    part.evaluate(pairs, out);
    entries_of(pairs, out) *= variance;
  }

  double add_slopes(const auto& pairs, const double* weights, double* slopes) const {
    PairScratch scaled(pairs.size());
    entries_of(pairs, scaled.data()) = variance * entries_of(pairs, weights);
    const double sum = part.add_slopes(pairs, scaled.data(), slopes + 1);
    slopes[0] += sum;
    return sum;
  }
};

struct SumNode {
  KernelTree left;
  KernelTree right;

  void evaluate(const auto& pairs, double* out) const {
    left.evaluate(pairs, out);
    PairScratch other(pairs.size());
    right.evaluate(pairs, other.data());
    entries_of(pairs, out) += entries_of(pairs, other.data());
  }

  double add_slopes(const auto& pairs, const double* weights, double* slopes) const {
    return left.add_slopes(pairs, weights, slopes) + right.add_slopes(pairs, weights, slopes + left.parameters());
  }
};

struct ProductNode {
  KernelTree left;
  KernelTree right;

  void evaluate(const auto& pairs, double* out) const {
    left.evaluate(pairs, out);
    PairScratch other(pairs.size());
    right.evaluate(pairs, other.data());
    multiply(pairs, out, other.data());
  }

  double add_slopes(const auto& pairs, const double* weights, double* slopes) const {
    PairScratch own(pairs.size());
    const auto of_factor = [&](const KernelTree& factor, const KernelTree& other, double* its_slopes) {
      other.evaluate(pairs, own.data());
      pull_back(pairs, own.data(), weights);
      return factor.add_slopes(pairs, own.data(), its_slopes);
    };
    of_factor(left, right, slopes);
    return of_factor(right, left, slopes + left.parameters());
  }

  static void multiply(const PanelPairs& pairs, double* f, const double* g) {
    for (Index i = 0; i < pairs.size(); ++i) f[i] *= g[i];
  }

  /// Leibniz's rule. Each entry needs only earlier ones.
  static void multiply(const JetPair& pair, double* f, const double* g) {
    for (Index i = pair.size() - 1; i > 0; --i) {
      const Index a = i % pair.left;
      f[i] = f[i] * g[0] + f[0] * g[i] + (a > 0 && a < i ? f[a] * g[i - a] + f[i - a] * g[a] : 0);
    }
    f[0] *= g[0];
  }

  /// Replaces one factor's entries by the weights that the product's put on the other's.
  static void pull_back(const PanelPairs& pairs, double* g, const double* weights) { multiply(pairs, g, weights); }

  static void pull_back(const JetPair& pair, double* g, const double* weights) {
    PairScratch result(pair.size());
    double* const w = result.data();
    for (Index i = 0; i < pair.size(); ++i) {
      const Index a = i % pair.left;
      w[i] = weights[i] * g[0];
      if (i > 0) w[0] += weights[i] * g[i];
      if (a == 0 || a == i) continue;
      w[a] += weights[i] * g[i - a];
      w[i - a] += weights[i] * g[a];
    }
    std::copy_n(w, pair.size(), g);
  }
};

struct PointwiseNode {
  SharedFunction<double(const Point&, const Point&)> kernel;
  std::vector<Index> columns;

  template <std::same_as<PanelPairs> Pairs>
  void evaluate(const Pairs& pairs, double* out) const {
    std::fill_n(out, pairs.size(), 0.0);
    for (Index k = 0; k < pairs.rows.rows(); ++k) {
      for (Index i = 0; i < pairs.points; ++i)
        out[k * pairs.width + i] =
            at([&](Index j) { return std::pair(pairs.panel[j * pairs.width + i], pairs.rows(k, j)); });
    }
  }

  template <std::same_as<JetPair> Pair>
  void evaluate(const Pair& pair, double* out) const {
    out[0] = at([&](Index j) { return std::pair(pair.x[j], pair.z[j]); });
  }

  double add_slopes(const auto& pairs, const double* weights, double* /*slopes*/) const {
    PairScratch values(pairs.size());
    evaluate(pairs, values.data());
    return (entries_of(pairs, weights) * entries_of(pairs, values.data())).sum();
  }

  [[nodiscard]] double at(const auto& inputs_of) const {
    const Index size = std::ssize(columns);
    Scratch<double> both(2 * size);
    Eigen::Map<Eigen::VectorXd> x(both.data(), size);
    Eigen::Map<Eigen::VectorXd> z(both.data() + size, size);
    for (Index j = 0; const Index column : columns) {
      std::tie(x(j), z(j)) = inputs_of(column);
      ++j;
    }
    return kernel(x, z);
  }
};

struct DifferencedNode {
  static constexpr double step = 1e-5;  // In a logarithm. Near the cube root of epsilon, both errors are least.

  struct Neighbours {
    KernelTree below;
    KernelTree above;
    double distance;  ///< It is less than two steps at a bound, and 0 for a fixed parameter.
  };

  KernelTree leaf;
  std::vector<Neighbours> neighbours{};

  void evaluate(const auto& pairs, double* out) const { leaf.evaluate(pairs, out); }

  double add_slopes(const auto& pairs, const double* weights, double* slopes) const {
    for (const auto& [below, above, distance] : neighbours) {
      if (distance > 0)
        *slopes += (weighted_sum(above, pairs, weights) - weighted_sum(below, pairs, weights)) / distance;
      ++slopes;
    }
    return weighted_sum(leaf, pairs, weights);
  }
};

/// The parameters of both, in order. Any scaling of either scales their product.
inline KernelTree::Traits joined(KernelTree::Traits left, const KernelTree::Traits& right) {
  for (std::vector<Index> scaling : right.scalings) {
    for (Index& parameter : scaling) parameter += std::ssize(left.roles);
    left.scalings.push_back(std::move(scaling));
  }
  left.roles.insert(left.roles.end(), right.roles.begin(), right.roles.end());
  left.derivatives = std::min(left.derivatives, right.derivatives);
  return left;
}

template <Real T>
KernelTree scaled_tree(double variance, KernelTree part) {
  auto traits = joined({KernelTree::Derivatives::smooth, {{ParameterRole::Kind::variance}}, {{0}}}, part.traits());
  return {std::move(traits), ScaledNode{variance, std::move(part)}};
}

template <Real T>
KernelTree sum_tree(KernelTree left, KernelTree right) {
  constexpr std::size_t enough = 16;  // One free set is all that a search needs, and their number could explode.
  auto traits = joined(left.traits(), right.traits());
  const std::vector<std::vector<Index>> of_either = std::exchange(traits.scalings, {});
  const std::size_t of_left = left.traits().scalings.size();
  for (std::size_t a = 0; a < of_left; ++a) {
    for (std::size_t b = of_left; b < of_either.size() && traits.scalings.size() < enough; ++b) {
      std::vector<Index>& both = traits.scalings.emplace_back(of_either[a]);
      both.insert(both.end(), of_either[b].begin(), of_either[b].end());
    }
  }
  return {std::move(traits), SumNode{std::move(left), std::move(right)}};
}

template <Real T>
KernelTree product_tree(KernelTree left, KernelTree right) {
  auto traits = joined(left.traits(), right.traits());
  return {std::move(traits), ProductNode{std::move(left), std::move(right)}};
}

template <Real T>
KernelTree pointwise_tree(SharedFunction<double(const Point&, const Point&)> kernel, const KernelInputs& inputs) {
  return {{}, PointwiseNode{std::move(kernel), inputs.columns}};
}

template <Real T>
KernelTree differenced_tree(KernelTree leaf, const KernelParameters& parameters, const KernelInputs& inputs,
                            FunctionRef<KernelTree(std::span<const double>)> at) {
  KernelTree::Traits traits{leaf.traits().derivatives, std::vector<ParameterRole>(parameters.size())};
  DifferencedNode node{std::move(leaf)};
  std::vector<double> values;
  for (const KernelParameter& parameter : parameters) values.push_back(parameter.value);
  for (std::size_t i = 0; inputs.learning && i < values.size(); ++i) {
    const auto& [name, value, lower, upper] = parameters[i];
    const double least = values[i] = std::max(value * std::exp(-node.step), lower);
    KernelTree below = at(values);
    const double most = values[i] = std::min(value * std::exp(node.step), upper);
    node.neighbours.push_back({std::move(below), at(values), std::log(most / least)});
    values[i] = value;
  }
  return {std::move(traits), std::move(node)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template KernelTree scaled_tree<double>(double, KernelTree);
template KernelTree sum_tree<double>(KernelTree, KernelTree);
template KernelTree product_tree<double>(KernelTree, KernelTree);
template KernelTree pointwise_tree<double>(SharedFunction<double(const Point&, const Point&)>, const KernelInputs&);
template KernelTree differenced_tree<double>(KernelTree, const KernelParameters&, const KernelInputs&,
                                             FunctionRef<KernelTree(std::span<const double>)>);
#endif

}  // namespace qmcf::detail
