#pragma once

#include <qmcf/analysis/detail/p_value.hpp>
#include <qmcf/analysis/mmd.hpp>

namespace qmcf::detail {

QMCF_INLINE double squared_discrepancy(const Moments& x, const Moments& z, const MmdOptions& options) {
  check_range("mmd_squared", "x.rows()", x.rows, options.unbiased ? 2 : 1);
  check_range("mmd_squared", "z.rows()", z.rows, options.unbiased ? 2 : 1);
  double sum = 0;
  for (Index j = 0; j < x.mean.size(); ++j) sum += (x.mean(j) - z.mean(j)) * (x.mean(j) - z.mean(j));
  if (!options.unbiased) return sum;
  return sum - x.variance() / static_cast<double>(x.rows - 1) - z.variance() / static_cast<double>(z.rows - 1);
}

/// Some permutations' sums of the centred features of the rows that they deal to the first sample. A row is dealt there
/// with the chance of the places left over the rows left, so no permutation is ever stored.
template <Real T>
class Deals {
  static constexpr Index width = simd::width<float>;

 public:
  static constexpr Index block_rows = 256;

  Deals(Index columns, Index first, Index count, Index places, Index rows, std::uint64_t seed)
      : first_(first),
        rows_(rows),
        random_(seed),
        places_(Vector<Index>::Constant(round_up(count, simd::slice), places)),
        block_(columns, std::clamp<Index>((Index{1} << 24) / columns, 8, block_rows)),
        sums_(columns, places_.size()) {}

  void add(const FeatureOperator<float>& features) {
    for (Index first = 0; first < features.rows(); first += block_.depth()) {
      const Index depth = std::min(block_.depth(), features.rows() - first);
      parallel_blocks(depth, features.batch,
                      [&](Index i, Index count) { features.fill(first + i, count, nullptr, block_, i); });
      parallel_blocks(places_.size(), width, [&](Index from, Index count) { deal(from, count, depth); });
      dealt_ += depth;
    }
  }

  [[nodiscard]] const Panels<float>& sums() const { return sums_; }

 private:
  void deal(Index from, Index count, Index depth) {
    Panels<float> hands(width, depth);
    float* const dealt = hands.at(0);
    for (Index k = 0; k < count; ++k) {
      const RandomStream random = random_.substream(first_ + from + k);
      const T chance = first_ + from + k == 0 ? 0 : 1;  // Without it, the first rows fill the places.
      Index places = places_(from + k);
      for (Index i = 0; i < depth; ++i) {
        const auto taken = static_cast<Index>(
            static_cast<Index>(chance * random.uniform(dealt_ + i) * static_cast<T>(rows_ - dealt_ - i)) < places);
        places -= taken;
        dealt[i * width + k] = static_cast<float>(taken);
      }
      places_(from + k) = places;
    }
    for (Index j = 0; j < block_.size(); j += width) {
      for (Index k = 0; k < count; k += simd::slice) {
        simd::run(simd::Tile<float>{depth, block_.at(j), dealt + k, sums_.at(j, from + k),
                                    dealt_ == 0 ? simd::Update::assign : simd::Update::add});
      }
    }
  }

  Index first_;
  Index rows_;
  RandomStream random_;
  Vector<Index> places_;  // That each permutation has left.
  Panels<float> block_;
  Panels<float> sums_;
  Index dealt_ = 0;
};

template <Real T>
TestResult test_discrepancy(const Sample& x, const Sample& z, const TestOptions& options) {
  check_test("mmd_test", options);
  // The smaller sample is the one that is dealt, as the sum of nearly all the centred rows would be mostly rounding.
  if (z.features.rows() < x.features.rows()) return test_discrepancy<T>(z, x, options);
  const Moments first = moments_of<T>(x.features, x.features.rows());
  const Moments second = moments_of<T>(z.features, z.features.rows());
  const Moments all = first.with(second);
  check_resolved("mmd_test", all.mean, all.variance());
  const T statistic = squared_discrepancy(first, second, {});
  if (statistic <= rounding_floor(Vector<T>(all.mean).squaredNorm(), x.epsilon)) return {statistic, 1};

  const Index columns = x.features.columns();
  const auto statistics = [&](Index from, Index count) {
    Deals<T> deals(columns, from, count, first.rows, all.rows, options.seed);
    for (const Sample* sample : {&x, &z})
      deals.add(ShiftedOperator<float, T>(sample->features, all.mean, 1 / std::sqrt(all.variance())));
    return squared_norms<T>(deals.sums(), count, 1);
  };
  return {statistic, p_value_of<T>(options, columns, statistics)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template TestResult test_discrepancy<double>(const Sample&, const Sample&, const TestOptions&);
#endif

}  // namespace qmcf::detail
