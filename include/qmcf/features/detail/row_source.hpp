#pragma once

#include <qmcf/core/input.hpp>
#include <vector>

namespace qmcf::detail {

/// Checked rows of any storage, which are made dense and double only a few at a time.
template <Real T = double>
class RowSource {
 public:
  using Copy = SharedFunction<void(Index first, Index count, T* to)>;  ///< Writes rows one after the other.

  RowSource(Index rows, Index inputs, Copy copy) : rows_(rows), inputs_(inputs), copy_(std::move(copy)) {}

  /// It refers to the view's entries.
  template <Rows View>
  explicit RowSource(const View& x)
      : RowSource(x.rows(), x.cols(),
                  [x](Index first, Index count, T* to) { copy_rows(x, first, count, to, x.cols()); }) {
    scattered_ = DenseRows<View>;
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index inputs() const { return inputs_; }

  /// Some consecutive rows, one in each column.
  [[nodiscard]] Matrix<T> columns(Index first, Index count) const {
    Matrix<T> block(inputs_, count);
    copy_(first, count, block.data());
    return block;
  }

  /// The chosen rows, one in each column.
  [[nodiscard]] Matrix<T> columns(const std::vector<Index>& chosen) const {
    Matrix<T> block(inputs_, std::ssize(chosen));
    for (Index k = 0; const Index row : chosen) copy_(row, 1, &block(0, k++));
    return block;
  }

  /// Some consecutive rows. The result refers to this source.
  [[nodiscard]] RowSource middle(Index start, Index size) const {
    return {size, inputs_, [this, start](Index first, Index count, T* to) { copy_(start + first, count, to); }};
  }

  /// For rows that will be read many times. Dense ones are gathered once, and sparse ones stay sparse.
  [[nodiscard]] RowSource subset(std::vector<Index> chosen) const {
    const Index size = std::ssize(chosen);
    if (scattered_) {
      return {size, inputs_, [block = columns(chosen)](Index first, Index count, T* to) {
                std::copy_n(&block(0, first), count * block.rows(), to);
              }};
    }
    return {size, inputs_, [whole = *this, chosen = std::move(chosen)](Index first, Index count, T* to) {
              for (Index k = 0; k < count; ++k)
                whole.copy_(chosen[static_cast<std::size_t>(first + k)], 1, to + k * whole.inputs_);
            }};
  }

  /// Calls use(first, columns) for blocks of the rows, from several threads.
  void visit(FunctionRef<void(Index, const Matrix<T>&)> use) const {
    parallel_blocks(rows_, block_rows(), [&](Index first, Index count) { use(first, columns(first, count)); });
  }

 private:
  /// Up to 96, as far as they fit in 8 MB.
  [[nodiscard]] Index block_rows() const { return std::clamp<Index>((Index{1} << 20) / inputs_, 1, 96); }

  Index rows_;
  Index inputs_;
  Copy copy_;
  bool scattered_ = false;  // Whether the entries of a row may lie far apart.
};

}  // namespace qmcf::detail
