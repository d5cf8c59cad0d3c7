#pragma once

#include <cstring>
#include <qmcf/detail/simd/lanes.hpp>
#include <qmcf/ensemble/detail/boosting/constants.hpp>
#include <qmcf/ensemble/detail/grids/grid.hpp>

// The two loops in which trees spend their time. A histogram is an array [bin][word][leaf], so that the gains of many
// leaves are found at once.
namespace qmcf::detail::boosting {

inline constexpr Index bins = (top_rank >> bin_bits) + 2;

/// The length of a run of neighbouring rows, whose bins one vector finds.
inline constexpr Index run_rows = 32;

/// The leaves of a histogram are padded to a multiple of this.
inline constexpr Index leaf_lanes = 8;

/// Two fixed-point numbers, whose sums stay below 2^31, so that one addition serves both. A row's first word has its
/// Hessian below its first negative gradient, and any second word has two more gradients.
using Word = std::int64_t;

constexpr Word word_of(std::int32_t low, std::int32_t high) { return high * (Word{1} << 32U) + low; }

/// The rows that a tree is grown on. In a run, those that were not drawn have words of zero.
struct SampledRows {
  Index total = 0;  ///< Of the training rows, which the last run may pass.
  std::vector<Index> starts;
  std::vector<Word> words;   ///< Of each row of each run.
  std::vector<Code> leaves;  ///< Likewise.

  /// Calls use(i, rank) for the places i of a run.
  template <std::invocable<Index, Code> Use>
  [[gnu::always_inline]] void visit(Index start, const Code* column, const Use& use) const {
    std::array<Code, run_rows> ranks{};
    if (start + run_rows <= total) {
      std::copy_n(column + start, run_rows, ranks.data());
    } else {
      std::copy(column + start, column + total, ranks.data());
    }
    for (Index i = 0; i < run_rows; ++i) use(i, ranks.data()[i]);
  }
};

/// Adds the rows to the histograms of a few inputs. They share a loop, so that no addition waits for the one before.
template <Index Words>
struct FillHistograms {
  static constexpr Index most_inputs = 4;

  const SampledRows& rows;
  std::span<const Code* const> columns;
  Code shift;
  Code leaves;       ///< That there is room for.
  Word* histograms;  ///< One after another.

  void plain() const { vectorised<0>(); }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    if (columns.size() == 1) fill<1>();
    if (columns.size() == 2) fill<2>();
    if (columns.size() == 3) fill<3>();
    if (columns.size() == 4) fill<4>();
  }

  template <Index Inputs>
  [[gnu::always_inline]] void fill() const {
    constexpr Index batch = 8;  // Runs whose places are found together, long before they are read.
    const FillHistograms own = *this;
    const auto step = static_cast<Code>(Words * leaves);
    Code places[Inputs][batch * run_rows];
    for (Index first = 0, runs = std::ssize(rows.starts); first < runs; first += batch) {
      const Index count = std::min(batch, runs - first);
      for (Index k = 0; k < Inputs; ++k) {
        const auto offset = static_cast<Code>(k * bins * step);
        for (Index r = 0; r < count; ++r) {
          const Code* const leaf = rows.leaves.data() + (first + r) * run_rows;
          rows.visit(rows.starts.data()[first + r], columns.data()[k], [&](Index i, Code rank) {
            const auto bin = static_cast<Code>(static_cast<Code>(rank + own.shift) >> bin_bits);
            places[k][r * run_rows + i] = static_cast<Code>(offset + bin * step + leaf[i]);
          });
        }
      }
      const Word* const words = rows.words.data() + first * run_rows * Words;
#pragma GCC unroll 2
      for (Index i = 0; i < count * run_rows; ++i) {
#pragma GCC unroll 2
        for (Index w = 0; w < Words; ++w) {
          const Word word = words[i * Words + w];
#pragma GCC unroll 4
          for (Index k = 0; k < Inputs; ++k) own.histograms[w * own.leaves + places[k][i]] += word;
        }
      }
    }
  }
};

/// Adds to gains[b] the sum over the leaves of G^2 / (H + penalty) on both sides of a split after bin b. It leaves the
/// histogram empty.
template <Index Words>
struct SplitGains {
  Word* histogram;
  Index leaves;
  float penalty;  ///< Positive, and in the Hessians' unit.
  float* gains;

  void plain() const {
    for (Index leaf = 0; leaf < leaves; ++leaf) add<Word, std::int32_t, float>(leaf, gains);
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using Floats = simd::Lanes<float, Bytes / 2>;
    typename Floats::Vec sums[bins - 1] = {};
    for (Index leaf = 0; leaf < leaves; leaf += Floats::count)
      add<simd::Integers<Word, Bytes>, simd::Integers<std::int32_t, Bytes / 2>, typename Floats::Vec>(leaf, sums);
    for (Index b = 0; b + 1 < bins; ++b) {
#pragma GCC unroll 8
      for (Index lane = 0; lane < Floats::count; ++lane) gains[b] += sums[b][lane];
    }
  }
#endif

  /// For one leaf, or a vector of them.
  template <class Wide, class Narrow, class Float>
  [[gnu::always_inline]] void add(Index leaf, Float* sums) const {
    const SplitGains own = *this;
    Wide below[bins][Words];
    for (Index w = 0; w < Words; ++w) {
      Wide sum{};
      for (Index b = 0; b < bins; ++b) {
        Word* const entry = own.histogram + (b * Words + w) * own.leaves + leaf;
        Wide value;
        std::memcpy(&value, entry, sizeof(Wide));
        std::memset(entry, 0, sizeof(Wide));
        below[b][w] = sum += value;
      }
    }
    for (Index b = 0; b + 1 < bins; ++b) {
      Float hessians[2];
      Float squares[2] = {};
#pragma GCC unroll 4
      for (Index n = 0; n < 2 * Words; ++n) {
        const Index side = n % 2;
        const Wide word = side == 0 ? below[b][n / 2] : below[bins - 1][n / 2] - below[b][n / 2];
        Float low, high;  // NOLINT(readability-isolate-declaration)
        to_floats<Narrow>(low, word);
        to_floats<Narrow>(high, word >> 32U);  // A negative low half takes 1 from it, which is next to nothing.
        if (n < 2) hessians[side] = low + own.penalty;
        squares[side] += n < 2 ? high * high : high * high + low * low;
      }
      sums[b] += (squares[0] * hessians[1] + squares[1] * hessians[0]) / (hessians[0] * hessians[1]);
    }
  }

  /// Of the low 32 bits.
  template <class Narrow, class Float, class Wide>
  [[gnu::always_inline]] static void to_floats(Float& to, const Wide& from) {
    if constexpr (std::same_as<Wide, Word>) {
      to = static_cast<float>(static_cast<Narrow>(from));
    } else {
#ifdef QMCF_DETAIL_VECTORS
      to = __builtin_convertvector(__builtin_convertvector(from, Narrow), Float);
#endif
    }
  }
};

}  // namespace qmcf::detail::boosting
