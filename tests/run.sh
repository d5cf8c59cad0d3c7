#!/usr/bin/env bash
# Builds and runs the tests. Usage: tests/run.sh [WHICH] [ctest options]
#   (nothing)   the unit tests and the README's samples
#   full        those, and the tests that build whole programs, which have the label `full`
#   a layer     its unit tests, such as `ridge`
#   clang | libcxx | sanitize | serial | aarch64 | mingw | conda | headers | foreign
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"

preset=tests
if [[ $# -gt 0 && $1 != -* ]]; then
  preset=$1
  shift
fi
[[ $preset == foreign || $preset == conda ]] || need "${program_packages[@]}"
target=all chosen=()
if [[ $preset != mpi ]] && compgen -G "$root/tests/$preset/*_test.cpp" >/dev/null; then
  target=${preset}_tests chosen=(-L "^$preset\$") preset=tests
elif [[ $preset == tests ]]; then
  target=quick_tests chosen=(-LE full)
fi
case $preset in
  tests) need libgtest-dev python3 ;;
  full) # It extends the same build.
    need "${test_packages[@]}"
    configure full
    preset=tests
    ;;
  headers)
    need libopenmpi-dev
    build headers all_verify_interface_header_sets
    echo "Every header compiles alone."
    exit
    ;;
  foreign) exec "$root/tests/flags/foreign.sh" ;;
  mingw)
    need googletest g++-mingw-w64-x86-64-posix wine wine64
    export WINEPREFIX=$root/build/wine WINEDEBUG=-all
    for library in libgomp-1.dll libwinpthread-1.dll; do
      WINEPATH+="$(dirname "$(x86_64-w64-mingw32-g++-posix -print-file-name=$library)");"
    done
    export WINEPATH
    [[ -d $WINEPREFIX ]] || { mkdir -p "$root/build" && wineboot --init && wineserver -w; }
    # Wine's services are started apart from any test, which would otherwise wait for them to close its output.
    { wineserver -p && wineboot; } >/dev/null 2>&1 || true
    trap 'wineserver -k || true' EXIT
    ;;
  conda) # The environment's own compiler, CMake and libraries.
    [[ -n ${CONDA_PREFIX:-} ]] || { echo "Run this in a conda environment; docs/architecture.md lists its packages." && exit 1; }
    export CMAKE_PREFIX_PATH=$CONDA_PREFIX
    ;;
  libcxx) need googletest clang-19 libc++-19-dev libc++abi-19-dev ;;
  clang | sanitize) need libgtest-dev clang libomp-dev libclang-rt-dev ;;
  aarch64) need googletest g++-aarch64-linux-gnu qemu-user ;;
  *) need libgtest-dev ;;
esac
# Stacks of two frames, so that only what the OpenMP runtime allocates itself is excused, and nothing that runs on it.
[[ $preset != sanitize ]] || export LSAN_OPTIONS=malloc_context_size=2:suppressions=$root/tests/leaks.supp
build "$preset" "$target"
ctest --test-dir "$root/build/$preset" --output-on-failure --no-tests=error --parallel "$(getconf _NPROCESSORS_ONLN)" \
  ${chosen[@]+"${chosen[@]}"} "$@"
