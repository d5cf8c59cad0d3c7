#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/detail/simd/lanes.hpp>
#include <qmcf/kernels/profile.hpp>

// A kernel as the compiled bodies see it: a tree of sums and products over leaves, for a known number of inputs.
namespace qmcf::detail {

/// The pairs of a panel of points and a few rows. Entry k * width + i is that of row k and point i.
struct PanelPairs {
  static constexpr Index width = simd::width<double>;
  static constexpr Index max_rows = 16;

  const double* panel;
  Index points;  ///< Entries past these mean nothing.
  DenseView<double> rows;

  [[nodiscard]] Index size() const { return rows.rows() * width; }
};

/// One pair, with its derivatives. Entry a + b * left is the kernel derived in x(a - 1) and in z(b - 1), where an a or
/// a b of 0 means no derivative. Each of `left` and `right` is 1, or one more than the inputs.
struct JetPair {
  const double* x;
  const double* z;
  Index left;
  Index right;

  [[nodiscard]] Index size() const { return left * right; }
  [[nodiscard]] int order() const { return (left > 1 ? 1 : 0) + (right > 1 ? 1 : 0); }
};

/// What a parameter means, so that a search can bound it by the data.
struct ParameterRole {
  enum class Kind { variance, length, period, other };

  Kind kind = Kind::other;
  std::vector<Index> inputs{};  ///< Those in whose units a length or a period is.
};

/// The columns of x that a part of a kernel sees, in its own order.
struct KernelInputs {
  std::vector<Index> columns;
  bool learning = false;  ///< Whether `add_slopes` will be called.

  static KernelInputs all(Index count, bool learning = false);

  [[nodiscard]] Index size() const { return std::ssize(columns); }
};

/// An immutable value. A node is any type with the two member functions below, each for both kinds of pairs.
class KernelTree {
 public:
  /// From the least that a kernel can offer to the most.
  enum class Derivatives {
    none,
    rough,  ///< It has derivatives where the points differ, but its functions have none.
    smooth,
  };

  struct Traits {
    Derivatives derivatives = Derivatives::none;
    std::vector<ParameterRole> roles{};  ///< One for each parameter.

    /// Sets of variances. Multiplying those of any one set by a factor multiplies the kernel by it.
    std::vector<std::vector<Index>> scalings{};
  };

  template <class Node>
  KernelTree(Traits traits, Node node) : traits_(std::move(traits)) {
    const auto* const kept = new Node(std::move(node));
    node_ = owned_by(kept, [](const void* object) { delete static_cast<const Node*>(object); });
    on_panels_ = Calls<PanelPairs>::to<Node>();
    on_jets_ = Calls<JetPair>::to<Node>();
  }

  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] Index parameters() const { return std::ssize(traits_.roles); }

  /// Writes the pairs' entries.
  void evaluate(const PanelPairs& pairs, double* out) const { on_panels_.evaluate(node_.get(), pairs, out); }
  void evaluate(const JetPair& pair, double* out) const { on_jets_.evaluate(node_.get(), pair, out); }

  /// Returns the weighted sum of the entries, and adds its derivative in each parameter's logarithm to `slopes`.
  double add_slopes(const PanelPairs& pairs, const double* weights, double* slopes) const {
    return on_panels_.add_slopes(node_.get(), pairs, weights, slopes);
  }
  double add_slopes(const JetPair& pair, const double* weights, double* slopes) const {
    return on_jets_.add_slopes(node_.get(), pair, weights, slopes);
  }

  /// Writes a whole panel, with a step in depth for each of any number of rows, and zeros past the last point.
  void fill(const double* panel, Index points, const DenseView<double>& rows, double* out) const;

 private:
  /// In place of virtual functions, for the reason given at `QMCF_KEPT`.
  template <class Pairs>
  struct Calls {
    void (*evaluate)(const void*, const Pairs&, double*);
    double (*add_slopes)(const void*, const Pairs&, const double*, double*);

    template <class Node>
    static Calls to() {
      return {[](const void* node, const Pairs& pairs, double* out) {
                static_cast<const Node*>(node)->evaluate(pairs, out);
              },
              [](const void* node, const Pairs& pairs, const double* weights, double* slopes) {
                return static_cast<const Node*>(node)->add_slopes(pairs, weights, slopes);
              }};
    }
  };

  Traits traits_;
  std::shared_ptr<const void> node_;
  Calls<PanelPairs> on_panels_;
  Calls<JetPair> on_jets_;
};

/// Its first parameter is the variance.
template <Real T = double>
KernelTree scaled_tree(double variance, KernelTree part);

template <Real T = double>
KernelTree sum_tree(KernelTree left, KernelTree right);

template <Real T = double>
KernelTree product_tree(KernelTree left, KernelTree right);

/// A leaf with no parameters or derivatives, which calls the kernel on each pair.
template <Real T = double>
KernelTree pointwise_tree(SharedFunction<double(const Point&, const Point&)> kernel, const KernelInputs& inputs);

/// A leaf whose parameters are those listed, with central differences for their derivatives. `at` makes the leaf for
/// other values of them.
template <Real T = double>
KernelTree differenced_tree(KernelTree leaf, const KernelParameters& parameters, const KernelInputs& inputs,
                            FunctionRef<KernelTree(std::span<const double>)> at);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/kernel_tree.ipp>
#endif
