#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/grids/table_loops.hpp>
#include <qmcf/ensemble/detail/workspace.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <variant>

namespace qmcf::detail {

/// Tables of whole numbers, laid out for prediction in a few flat arrays. Many rows go through one table after another,
/// with rows across the vectors. A row alone has tables across them.
template <Real T = float>
class FlatTables {
  static constexpr Index lanes = AxisLanes::count;
  static constexpr Index together = AddValues<T>::together;

 public:
  FlatTables() = default;

  FlatTables(const std::vector<CellTable<T>>& tables, Index outputs)
      : outputs_(outputs), stride_(outputs == 1 ? 1 : round_up(outputs, AddValues<T>::lanes)) {
    Index keys = 1;  // The first has the value zero, for the tables that pad a group.
    Index cells = 1;
    T largest = 0;
    for (const CellTable<T>& table : tables) {
      starts_.push_back(std::exchange(keys, keys + std::ssize(table.numbers)));
      cells += table.values.cols() - 1;
      largest = std::max(largest, table.values.cwiseAbs().maxCoeff());
      axes_.insert(axes_.end(), table.grid.axes.begin(), table.grid.axes.end());
      axis_bounds_.push_back(axes_.size());
    }
    check_entries("qmcf", "an ensemble's tables", cells, stride_);
    starts_.resize(static_cast<std::size_t>(round_up(size(), together)));
    if (largest > std::numeric_limits<std::int16_t>::max() || size() > std::numeric_limits<Code>::max())
      values_.template emplace<Buffer<T>>();
    std::visit([&](auto& values) { fill(values, tables, keys, cells); }, values_);
    lay_out_lanes();
  }

  [[nodiscard]] Index size() const { return std::ssize(axis_bounds_) - 1; }

  /// Table t again.
  [[nodiscard]] CellTable<T> table(Index t) const {
    const Grid grid{{axes_of(t).begin(), axes_of(t).end()}};
    CellTable<T> result{grid, std::vector<Code>(static_cast<std::size_t>(grid.keys())), {}};
    std::vector<T> kept(static_cast<std::size_t>(outputs_));
    for (Index key = starts_.data()[t]; Code & number : result.numbers) {
      std::visit(
          [&](const auto& values) {
            const auto* const own = values.data() + (outputs_ == 1 ? key : stride_ * cells_.data()[key]);
            if (std::all_of(own, own + outputs_, [](auto value) { return value == 0; })) return;
            number = static_cast<Code>(std::ssize(kept) / outputs_);
            kept.insert(kept.end(), own, own + outputs_);
          },
          values_);
      ++key;
    }
    result.values = Matrix<T>::Map(kept.data(), outputs_, std::ssize(kept) / outputs_);
    return result;
  }

  /// `columns` is that of the ranks.
  [[nodiscard]] Workspace::Size workspace_size(Index columns) const {
    return Workspace::Size::of<T>(stride_) +
           (Workspace::Size::of<Code>(together) | Workspace::Size::of<Code>(0, columns));
  }

  /// Adds the tables' sum at some rows, times a factor, to rows x outputs.
  void add_to(const RanksView& ranks, double factor, Output<double> out, Workspace workspace) const {
    std::visit(
        [&]<class Value>(const Buffer<Value>& values) {
          auto sums = workspace.take<typename AddValues<Value>::Sum>(stride_, ranks.rows());
          sums.setZero();
          const AddValues<Value> add{{}, nullptr, 1, cells_.data(), values.data(), stride_, sums.data()};
          ranks.rows() >= lanes ? add_rows(ranks, add, workspace) : add_each_row(ranks, add, workspace);
          out += factor * sums.topRows(outputs_).transpose().template cast<double>();
        },
        values_);
  }

 private:
  [[nodiscard]] std::span<const Axis> axes_of(Index t) const {
    if (t >= size()) return {};
    return {axes_.data() + axis_bounds_.data()[t], axes_.data() + axis_bounds_.data()[t + 1]};
  }

  template <class Value>
  void fill(Buffer<Value>& values, const std::vector<CellTable<T>>& tables, Index keys, Index cells) {
    const auto narrowed = [](T value) { return static_cast<Value>(value); };
    if (outputs_ == 1) {
      values.resize(static_cast<std::size_t>(keys));
      Value* next = values.data();
      *next++ = 0;
      for (const CellTable<T>& table : tables) {
        const Vector<Value> own = table.values.row(0).unaryExpr(narrowed);
        for (const Code number : table.numbers) *next++ = own(number);
      }
      return;
    }
    values.assign(static_cast<std::size_t>(cells * stride_), 0);
    auto columns = Matrix<Value>::Map(values.data(), stride_, cells);
    cells_.reserve(static_cast<std::size_t>(keys));
    cells_.push_back(0);
    for (Index last = 0; const CellTable<T>& table : tables) {
      const Index count = table.values.cols() - 1;
      columns.block(0, last + 1, outputs_, count) = table.values.rightCols(count).unaryExpr(narrowed);
      for (const Code number : table.numbers)
        cells_.push_back(static_cast<std::uint32_t>(number == 0 ? 0 : last + number));
      last += count;
    }
  }

  /// Tables of like depth share a group, so that few lanes idle.
  void lay_out_lanes() {
    std::vector<Index> order = range_of(0, round_up(size(), lanes));
    std::ranges::stable_sort(order, std::greater{}, [this](Index t) { return axes_of(t).size(); });
    for (const Index t : order) lane_starts_.push_back(t < size() ? starts_.data()[t] : 0);
    for (const Index* group = order.data(); group != order.data() + order.size(); group += lanes) {
      for (std::size_t depth = 0; depth < axes_of(group[0]).size(); ++depth) {
        AxisLanes& level = lane_axes_.emplace_back();
        for (Index i = 0; i < lanes; ++i) {
          const Axis axis = depth < axes_of(group[i]).size() ? axes_of(group[i])[depth] : Axis{};
          level.input[i] = static_cast<Code>(axis.input);
          level.density[i] = axis.density;
          level.shift[i] = axis.shift;
          level.cells[i] = static_cast<Code>(axis.cells());
        }
      }
      lane_bounds_.push_back(lane_axes_.size());
    }
  }

  template <class Value>
  void add_rows(const RanksView& ranks, AddValues<Value> add, Workspace workspace) const {
    auto keys = workspace.take<Code>(ranks.rows(), together);
    add.keys = keys.data();
    add.rows = ranks.rows();
    for (Index first = 0; first < size(); first += together) {
      for (Index t = 0; t < together; ++t)
        simd::run(Locate{axes_of(first + t), ranks.data(), ranks.outerStride(), ranks.rows(), &keys(0, t)});
      add.starts = {starts_.data() + first, together};
      simd::run(add);
    }
  }

  template <class Value>
  void add_each_row(const RanksView& ranks, AddValues<Value> add, Workspace workspace) const {
    constexpr std::size_t batch = 16;  // Groups whose look-ups come together, so that their cache misses overlap.
    auto row = workspace.take<Code>(round_up(ranks.cols(), lanes), 1);
    row.setZero();
    std::array<Code, batch * lanes> keys;
    add.keys = keys.data();
    for (Index i = 0; i < ranks.rows(); ++i, add.sums += stride_) {
      row.topRows(ranks.cols()) = ranks.row(i).transpose();
      for (std::size_t first = 0, groups = lane_bounds_.size() - 1; first < groups; first += batch) {
        const std::size_t count = std::min(batch, groups - first);
        for (std::size_t k = 0; k < count; ++k) {
          simd::run(
              LocateRow{{lane_axes_.data() + lane_bounds_[first + k], lane_axes_.data() + lane_bounds_[first + k + 1]},
                        row.data(),
                        ranks.cols(),
                        &keys[k * lanes]});
          for (std::size_t t = k * lanes; outputs_ == 1 && t < (k + 1) * lanes; ++t)
            prefetch(add.values + lane_starts_[first * lanes + t] + keys[t]);
        }
        add.starts = std::span(lane_starts_).subspan(first * lanes, count * lanes);
        simd::run(add);
      }
    }
  }

  Index outputs_ = 1;
  Index stride_ = 1;
  std::variant<Buffer<std::int16_t>, Buffer<T>> values_;  // The narrow type, where it will do, halves the cache misses.
  std::vector<std::uint32_t> cells_;

  // By table.
  std::vector<Index> starts_;
  std::vector<Axis> axes_;
  std::vector<std::size_t> axis_bounds_{0};

  // The same by groups of tables.
  std::vector<Index> lane_starts_;
  std::vector<AxisLanes> lane_axes_;
  std::vector<std::size_t> lane_bounds_{0};
};

}  // namespace qmcf::detail
