// A second translation unit with the same inline definitions, to show that the two link.
#include <iostream>
#include <qmcf/points/sobol.hpp>
#include <qmcf/ridge/fit_ridge.hpp>

int count_failures();

int main() {
  const bool same_bits = qmcf::Sobol{.seed = 42}.points(1, 3, 1000)(0, 2) == 0x1.1afb116da0a9ep-1;
  const int failures = count_failures() + (same_bits ? 0 : 1);
  std::cout << failures << " checks failed\n";
  return failures;
}
