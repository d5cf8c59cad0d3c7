#!/usr/bin/env bash
# Checks the layout of all the C++ code with clang-format, and the code with clang-tidy. The scripts and the Python files
# that are newer than release 1.0.0 get shellcheck, ruff and mypy. Doxygen checks that every public name has a comment.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"
need "${lint_packages[@]}"
cd "$root"
find include tests examples benchmarks -name '*.[chi]pp' -print0 | xargs -0 clang-format --dry-run -Werror
if grep -rnE --include='*.[chi]pp' 'Eigen::(all|last|lastN|lastp1|placeholders)\b' include tests examples benchmarks; then
  echo "Take these names from Eigen::indexing, where both Eigen 3.4 and Eigen 5 have them."
  exit 1
fi
if grep -rnE '^ +constexpr std::string_view' include; then
  echo "Make these const. GCC 12 lets a lambda capture such a local in one file and not in another, and mixes the two."
  exit 1
fi
if grep -rnE 'inline constexpr std::array [a-z]' include; then
  echo "Spell these types out. GCC 12 makes a deduced one writable in some files only, which MinGW cannot link."
  exit 1
fi
shellcheck benchmarks/compile/run.sh docs/run.sh tests/consumer/{earlier_release,packages,program,reuse_objects}.sh tests/flags/foreign.sh
docs/run.sh
tools=$(python_with lint ruff==0.17.8 mypy==2.5.0 numpy==2.4.6)
typed_python=(benchmarks/{analysis,boosting,equal_error,fields,gp,learners,logistic,losses,maps,points,solvers,streams}.py docs/figures.py tests/project/macros.py)
"$tools/ruff" check --no-cache --line-length 120 --select E,F,W,I,B,UP,ANN2 "${typed_python[@]}"
python_tests=(tests/project/{commands,samples}.py)
"$tools/ruff" check --no-cache --line-length 120 --select E,F,W,I,B,UP "${python_tests[@]}"
"$tools/ruff" format --no-cache --line-length 120 --diff "${typed_python[@]}" "${python_tests[@]}"
"$tools/mypy" --strict --ignore-missing-imports --follow-imports silent --cache-dir build/lint/mypy "${typed_python[@]}"

# Nearly all of clang-tidy's time goes on Eigen's templates, so the sources are checked as one unit that instantiates
# them once. Their entry points are renamed to fit together.
mkdir -p build/lint
count=0
for source in $(find tests benchmarks examples -name '*.cpp' | sort -r); do
  printf '#define main main_%d\n#define LLVMFuzzerTestOneInput fuzz_%d\n' $((++count)) $count
  printf '#include "%s"\n#undef main\n#undef LLVMFuzzerTestOneInput\n' "$root/$source"
done | sed 's|$| // NOLINT|' >build/lint/all.cpp

# Its syntax tree takes gigabytes. Huge pages speed up the walk, and without assertions and vector code Eigen adds less to it.
# From version 22 on, clang-tidy does not walk the system's headers, which saves three quarters of its time. It takes
# <omp.h> from g++, as Debian can install only one version of Clang's.
# shellcheck disable=SC2046
GLIBC_TUNABLES=glibc.malloc.hugetlb=1 clang-tidy-22 --quiet "$@" build/lint/all.cpp -- -std=c++20 -fopenmp -Wall -Wextra \
  -idirafter "$(g++ -print-file-name=include)" \
  -Iinclude -Itests -Iexamples -Iexamples/program -isystem /usr/include/eigen3 -isystem /usr/include/uchardet $(mpicxx --showme:incdirs | sed 's/[^ ]*/-isystem &/g') \
  -DNDEBUG -DEIGEN_DONT_VECTORIZE -DOMPI_SKIP_MPICXX -DQMCF_TESTS_DIR='""' -DQMCF_PLUGIN=plugin -DQMCF_VERSION='""'
echo "clang-format and clang-tidy found nothing."
