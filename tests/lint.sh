#!/usr/bin/env bash
# Checks the layout of all the C++ code with clang-format, and the code with clang-tidy.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"
need clang-format clang-tidy libomp-dev libgtest-dev libbenchmark-dev libopenmpi-dev
cd "$root"
find include tests examples benchmarks -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run -Werror

# Nearly all of clang-tidy's time goes on Eigen's templates, so the sources are checked as two large units that each
# instantiate them once. Their entry points are renamed to fit together.
mkdir -p build/lint
unit() {
  local count=0 source
  for source in "$@"; do
    printf '#define main main_%d\n#define LLVMFuzzerTestOneInput fuzz_%d\n' $((++count)) $count
    printf '#include "%s"\n#undef main\n#undef LLVMFuzzerTestOneInput\n' "$root/$source"
  done | sed 's|$| // NOLINT|'
}
# shellcheck disable=SC2046
unit $(find tests -name '*.cpp' | sort) >build/lint/tests.cpp
# shellcheck disable=SC2046
unit $(find benchmarks examples -name '*.cpp' | sort) >build/lint/programs.cpp
# shellcheck disable=SC2046
printf '%s\n' build/lint/{tests,programs}.cpp | xargs -P 2 -I {} clang-tidy --quiet {} -- -std=c++20 -fopenmp -Wall -Wextra \
  -Iinclude -Itests -Iexamples -isystem /usr/include/eigen3 $(mpicxx --showme:incdirs | sed 's/[^ ]*/-isystem &/g') \
  -DOMPI_SKIP_MPICXX -DQMCF_TESTS_DIR='""'
echo "clang-format and clang-tidy found nothing."
