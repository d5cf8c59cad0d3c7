#pragma once

#include <numbers>
#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/detail/random.hpp>

namespace qmcf::detail {

/// A fixed number of rows S that stand for a stream of rows Z of unknown length: S' S is near Z' Z in every direction.
///
/// Rows are kept as they are until S is full. Each later one is added, with random signs and a factor of sqrt(1/2), to
/// a row in each half of S. Neighbours go to neighbouring rows, from a random start in each round. So memory is read in
/// order, and the rows of a run that outweighs all the others never meet.
template <Real T>
class RowSketch {
  static constexpr Index chunk = GramSum<T>::block_rows;
  static constexpr Index width = simd::width<T>;

 public:
  using Fill = typename GramSum<T>::Fill;

  RowSketch(Index capacity, std::uint64_t seed) : half_(round_up(capacity, 2 * chunk) / 2), random_(seed) {}

  [[nodiscard]] Index capacity() const { return 2 * half_; }
  [[nodiscard]] bool is_mixed() const { return rows_ > capacity(); }

  /// `size` is the length of a row.
  void add(Index size, Index rows, Fill fill, FunctionRef<void()> tick) {
    for (Index first = 0; first < rows;) {
      const Index offset = rows_ % chunk;
      const Index count = std::min(chunk - offset, rows - first);
      const bool full = rows_ >= capacity();
      if (offset == 0 && rows_ <= capacity()) chunks_.emplace_back(size, chunk);  // One more holds rows to be mixed in.
      parallel_blocks(count, 64, [&](Index i, Index some) { fill(first + i, some, chunks_.back(), offset + i); });
      if (full) mix_in(offset, count);
      first += count;
      rows_ += count;
      if (rows_ % (32 * chunk) == 0) tick();
    }
  }

  void scale(T factor) {
    for (Index row = 0; row < std::min(rows_, capacity()); ++row) {
      for (Index i = 0; i < chunks_[0].size(); i += width) simd::Column<T>(at(row, i)).store(at(row, i), factor);
    }
  }

  /// S' S, with its products in precision U.
  template <Real U>
  [[nodiscard]] Triangle<double> gram(Products products = Products::exact) && {
    GramSum<U> sums(chunks_[0].size());
    const auto copy = [&](Index first, Index count, Panels<U>& block, Index offset) {
      for (Index i = 0; i < block.size(); i += block.width) {
        for (Index k = 0; k < count; ++k) std::copy_n(at(first + k, i), block.width, block.at(i, offset + k));
      }
    };
    sums.add(
        std::min(rows_, capacity()), copy, [](Index /*done*/) {}, products);
    chunks_.clear();
    return std::move(sums).total();
  }

 private:
  T* at(Index row, Index entry) { return chunks_[static_cast<std::size_t>(row / chunk)].at(entry, row % chunk); }

  void mix_in(Index offset, Index count) {
    constexpr T root = std::numbers::sqrt2_v<T> / 2;
    for (const Index side : {0, 1}) {
      const RandomStream random = random_.substream(side);
      const Index start = rows_ + random.substream(rows_ / half_).below(half_, 0);
      std::array<std::pair<T*, T>, chunk> storage{};
      std::pair<T*, T>* const places = storage.data();
      for (Index k = 0; k < count; ++k)
        places[k] = {at(side * half_ + (start + k) % half_, 0), random.bits(~(rows_ + k)) % 2 == 0 ? root : -root};
      const Panels<T>& fresh = chunks_.back();
      parallel_blocks(fresh.count(), 4, [&](Index first, Index panels) {
        for (Index p = first; p < first + panels; ++p) {
          const Index panel = fresh.at(p * width) - fresh.at(0);
          for (Index k = 0; k < count; ++k) {
            prefetch_for_writing(places[std::min(k + 8, count - 1)].first + panel, width);
            simd::Column<T> sum(places[k].first + panel);
            sum.subtract(fresh.at(p * width, offset + k), places[k].second);
            sum.store(places[k].first + panel);
          }
        }
      });
    }
  }

  Index half_;
  RandomStream random_;
  std::vector<Panels<T>> chunks_;
  Index rows_ = 0;
};

}  // namespace qmcf::detail
