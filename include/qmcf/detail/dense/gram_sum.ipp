#pragma once

#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/detail/dense/outer_products.hpp>
#include <qmcf/detail/dense/rounded_products.hpp>
#include <vector>

namespace qmcf::detail {

template <Real T>
void GramSum<T>::add(Index rows, Fill fill, FunctionRef<void(Index)> done, Products products) {
  // The runs depend on the rows alone, and so does the rounding. Each must be long enough to pay for its triangle.
  const Index blocks = size_ <= largest_unshared ? rows / block_rows : 0;
  const Index runs = power_of_two_within(std::max(std::min<Index>(blocks / 4, 16), blocks / 64), 64);
  const bool unshared = runs > 1;
  std::vector<GramSum> parts(static_cast<std::size_t>(runs - 1), GramSum(size_));
  const Index round = round_up(1 + std::min((Index{1} << 35) / (size_ * size_), Index{1} << 20), block_rows);
  Panels<T> shared = unshared ? Panels<T>() : Panels<T>(size_, std::min(block_rows, rows));

  for (Index first = 0; first < rows; first += round) {
    const Index count = std::min(round, rows - first);
    parallel_for(runs, [&](Index run) {
      Panels<T> own = unshared ? Panels<T>(size_, block_rows) : Panels<T>();
      GramSum& part = run == 0 ? *this : parts[static_cast<std::size_t>(run - 1)];
      part.add_blocks(first + count * run / runs, first + count * (run + 1) / runs, fill, unshared ? own : shared,
                      products);
    });
    done(first + count);
  }
  if (unshared && total_.size() == 0) total_ = Triangle<double>(size_);
  for (const GramSum& part : parts) {
    if (part.total_.size() > 0) total_.add(part.total_);
    total_.add(part.recent_);
  }
}

template <Real T>
void GramSum<T>::add(const Triangle<double>& other) {
  if (total_.size() == 0) total_ = Triangle<double>(size_);
  total_.add(other);
}

template <Real T>
Triangle<double> GramSum<T>::total() const& {
  Triangle<double> sum = total_.size() > 0 ? total_ : Triangle<double>(size_);
  if (recent_blocks_ > 0) sum.add(recent_);
  return sum;
}

template <Real T>
Triangle<double> GramSum<T>::total() && {
  if constexpr (std::same_as<T, double>) {
    if (total_.size() == 0 && recent_blocks_ > 0) return std::move(recent_);
  }
  if (total_.size() == 0) total_ = Triangle<double>(size_);
  if (recent_blocks_ > 0) total_.add(recent_);
  return std::move(total_);
}

template <Real T>
void GramSum<T>::add_blocks(Index first, Index last, Fill fill, Panels<T>& block, [[maybe_unused]] Products products) {
  if (recent_.size() == 0) recent_ = Triangle<T>(size_);
  const Index share = round_up(ceil_div(block_rows, thread_count()), simd::slice);
  for (; first < last; first += block_rows) {
    if (recent_blocks_ == blocks_per_flush) {
      if (total_.size() == 0) total_ = Triangle<double>(size_);
      total_.add(recent_);
      recent_.set_zero();
      recent_blocks_ = 0;
    }
    const Index depth = std::min(block_rows, last - first);
    parallel_blocks(depth, share, [&](Index offset, Index count) { fill(first + offset, count, block, offset); });
    if constexpr (std::same_as<T, float>) {
      products == Products::rounded ? add_rounded_products(recent_, block, depth)
                                    : add_outer_products(recent_, block, depth);
    } else {
      add_outer_products(recent_, block, depth);
    }
    ++recent_blocks_;
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template class GramSum<float>;
template class GramSum<double>;
#endif

}  // namespace qmcf::detail
