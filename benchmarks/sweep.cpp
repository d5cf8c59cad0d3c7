// Runs auto_ridge or fit_ensemble on made-up tables of many sizes and kinds.
// Usage: sweep [--ensemble] [MIXES [MOST_ROWS [FIRST_SEED [MOST_SEEDS]]]]
// Each size and target gets MIXES of the 16 pairs of inputs and noise, which shift from one to the next.
#include "sweep.hpp"
#include <iostream>

int main(int argc, char** argv) {
  using namespace sweep;
  constexpr std::array input_names{"uniform", "normal", "integer", "one-hot"};
  constexpr std::array target_names{"linear", "smooth", "periodic", "step", "none"};
  constexpr std::array noise_names{"normal", "heavy", "count", "0/1"};
  const int flags = argc > 1 && argv[1] == std::string_view("--ensemble") ? 1 : 0;
  const auto argument = [&](int k, std::size_t usual) {
    return argc > flags + k ? std::stoul(argv[flags + k]) : usual;
  };

  Outcome worst{0, 1};
  std::size_t cells = 0;
  std::size_t misses = 0;
  std::cout.precision(3);
  std::cout << "rows columns inputs target noise ratio cover\n";
  for (const Index rows : {8, 30, 100, 500, 3000}) {
    if (static_cast<std::size_t>(rows) > argument(2, 3000)) break;
    for (const Index columns : {1, 5, 30, 300}) {
      for (std::size_t target = 0; target < target_names.size(); ++target) {
        for (std::size_t mix = 0; mix < argument(1, 1); ++mix) {
          const std::size_t pair = 7 * (cells++ + argument(3, 0)) % 16;
          const Cell cell{rows, columns, static_cast<Inputs>(pair / 4), static_cast<Target>(target),
                          static_cast<Noise>(pair % 4)};
          // Small tables vary the most, and cost the least.
          const std::uint64_t seeds = std::min<std::uint64_t>(rows < 30     ? 31
                                                              : rows < 100  ? 9
                                                              : rows < 3000 ? 5
                                                                            : 3,
                                                              argument(4, 31));
          const Outcome outcome =
              run(cell, 100 * (cells + 10000 * argument(3, 0)), seeds, flags > 0 ? by_ensemble : by_auto_ridge);
          const double cover = rows >= 30 ? outcome.cover : 1;
          const bool missed = outcome.ratio > 1.3 || cover < 0.8;
          worst = {std::max(worst.ratio, outcome.ratio), std::min(worst.cover, cover)};
          misses += missed ? 1 : 0;
          std::cout << rows << ' ' << columns << ' ' << input_names.at(pair / 4) << ' ' << target_names.at(target)
                    << ' ' << noise_names.at(pair % 4) << ' ' << outcome.ratio << ' ' << outcome.cover
                    << (missed ? " MISSED" : "") << std::endl;
        }
      }
    }
  }
  std::cout << misses << " of " << cells << " cells missed. The highest ratio is " << worst.ratio
            << ", and the lowest cover from 30 rows on is " << worst.cover << ".\n";
}
