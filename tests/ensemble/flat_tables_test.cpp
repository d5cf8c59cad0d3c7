// Tables that are laid out for prediction, against a plain look-up in each.
#include <qmcf/ensemble/detail/grids/flat_tables.hpp>
#include <qmcf/ensemble/detail/random_binning/grid_sampler.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

/// Grids of every depth, a third of whose cells are empty, with whole values up to `largest`.
std::vector<CellTable<float>> random_tables(Index count, Index inputs, Index outputs, double largest) {
  GridSampler<double> sampler(VectorXd::Ones(inputs), std::vector<Index>(static_cast<std::size_t>(inputs), 8),
                              RandomStream(1));
  std::vector<CellTable<float>> tables;
  for (Index t = 0; t < count; ++t) {
    const Grid grid = t == 2 ? Grid{} : sampler.fresh();
    std::vector<Code> numbers(static_cast<std::size_t>(grid.keys()));
    for (Code& number : numbers) number = static_cast<Code>(sampler.random().below(3));
    MatrixXd values = (largest * uniform(outputs, number_cells(numbers) + 1, sampler.random().bits())).array().round();
    values.col(0).setZero();
    tables.push_back({grid, numbers, values.cast<float>()});
  }
  return tables;
}

MatrixXd plain_sums(const std::vector<CellTable<float>>& tables, const Ranks& ranks, Index outputs) {
  MatrixXd sums = MatrixXd::Zero(ranks.rows(), outputs);
  for (const auto& [grid, numbers, values] : tables) {
    for (Index i = 0; i < ranks.rows(); ++i) {
      Index key = 0;
      for (const auto& [input, density, shift] : grid.axes)
        key = key * ((top_rank + shift) * density / 65536 + 1) + (ranks(i, input) + shift) * Index{density} / 65536;
      sums.row(i) += values.col(numbers.at(static_cast<std::size_t>(key))).cast<double>();
    }
  }
  return sums;
}

struct Shape {
  Index tables;
  Index inputs;
  Index outputs;
  double largest;
};

constexpr std::array<Shape, 7> shapes{{{0, 1, 1, 1},
                                       {1, 1, 1, 9},
                                       {530, 17, 1, 32767},
                                       {33, 65, 1, 1e5},
                                       {70, 300, 3, 100},
                                       {5, 128, 9, 1e5},
                                       {35, 256, 26, 32767}}};

TEST(FlatTables, AddWhatAPlainLookUpFinds) {
  for (const auto& [count, inputs, outputs, largest] : shapes) {
    const std::vector<CellTable<float>> tables = random_tables(count, inputs, outputs, largest);
    const FlatTables<float> flat(tables, outputs);
    Ranks ranks = (16383.5 + 17000 * uniform(170, inputs, 2).array()).max(0).min(top_rank).cast<Code>();
    const MatrixXd expected = 1 + 0.5 * plain_sums(tables, ranks, outputs).array();
    on_every_instruction_set([&] {
      for (const Index rows : {1, 31, 32, 33, 169}) {
        MatrixXd sums = MatrixXd::Ones(rows, expected.cols());
        Buffer<std::byte> memory = flat.workspace_size(ranks.cols()).allocate(rows);
        flat.add_to(ranks.bottomRows(rows), 0.5, output_of(sums), Workspace(memory));
        EXPECT_TRUE(near(sums, expected.bottomRows(rows), 0)) << tables.size() << ' ' << rows;
      }
    });
  }
}

TEST(FlatTables, GiveTheirTablesBack) {
  for (const auto& [count, inputs, outputs, largest] : shapes) {
    const auto tables = rounded_tables(random_tables(count, inputs, outputs, largest), 1, RandomStream(0));
    const FlatTables<float> flat(tables, outputs);
    ASSERT_EQ(flat.size(), std::ssize(tables));
    for (Index t = 0; const CellTable<float>& table : tables) {
      const CellTable<float> again = flat.table(t++);
      EXPECT_EQ(again.numbers, table.numbers);
      EXPECT_TRUE(near(again.values.cast<double>(), table.values.cast<double>(), 0));
    }
  }
}

}  // namespace
}  // namespace qmcf::test
