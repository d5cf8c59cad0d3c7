#pragma once

#include <qmcf/ensemble/detail/grids/grid.hpp>
#include <qmcf/ensemble/detail/random_binning/constants.hpp>
#include <qmcf/ensemble/detail/random_sequence.hpp>

namespace qmcf::detail {

/// Draws evenly spaced grids of every kind, from one cut of one input to thousands of cells across eight.
template <Real T = double>
class GridSampler {
 public:
  /// Each input has a chance to be in a grid, and a number of distinct values.
  GridSampler(Vector<T> chances, std::vector<Index> levels, RandomStream random)
      : chances_(std::move(chances)), levels_(std::move(levels)), random_(random) {}

  RandomSequence& random() { return random_; }

  /// The logs of the numbers of its inputs and of its cells are uniform. The inputs share the latter about evenly.
  Grid fresh() {
    const std::vector<Index> inputs =
        random_.pick(chances_, static_cast<Index>(std::pow(random_binning::max_inputs + 1, random_.uniform())));
    Vector<T> shares = Vector<T>::Zero(std::ssize(inputs));
    for (Index k = 0; k < 3 * shares.size(); ++k) shares(k / 3) += random_.exponential();  // A Dirichlet law.
    const Vector<T> bits = (1 + (random_binning::max_cell_bits - 1) * random_.uniform()) * shares_of(shares);
    Grid grid;
    for (Index k = 0; const Index input : inputs) add(grid, input, 2 * (std::exp2(bits(k++)) - 1));
    return grid;
  }

  /// A grid like another, with new shifts and densities. One in three loses an input, and one in three gains one.
  Grid mutated(const Grid& parent) {
    Grid grid;
    const Index dropped = parent.axes.size() > 1 ? random_.below(3 * std::ssize(parent.axes)) : -1;
    for (Index k = 0; const Axis& axis : parent.axes) {
      if (k++ != dropped) add(grid, axis.input, axis.density * std::exp2(2 * random_.uniform() - 1));
    }
    if (random_.below(3) == 0) {
      for (const Index input : random_.pick(chances_, 1)) add(grid, input, 2 * std::exp2(2 * random_.uniform()));
    }
    return grid;
  }

 private:
  /// Cuts much closer than an input's values would only make empty cells.
  void add(Grid& grid, Index input, T wanted) {
    const Index levels = levels_[static_cast<std::size_t>(input)];
    const auto density = std::clamp<Index>(std::lround(wanted), 2, levels <= 2 ? 2 : std::min(4 * levels, top_rank));
    const Axis axis{input, static_cast<Code>(density), static_cast<Code>(random_.below(2 * (top_rank + 1) / density))};
    if (grid.keys() * axis.cells() <= Grid::most_keys && grid.axes.size() < Grid::most_axes) grid.axes.push_back(axis);
  }

  Vector<T> chances_;
  std::vector<Index> levels_;
  RandomSequence random_;
};

}  // namespace qmcf::detail
