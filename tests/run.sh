#!/usr/bin/env bash
# Builds and runs the tests. Usage: tests/run.sh [tests | clang | libcxx | sanitize | serial | aarch64 | mingw | headers]
#                                                [ctest options]
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"

preset=tests
if [[ $# -gt 0 && $1 != -* ]]; then
  preset=$1
  shift
fi
[[ $preset == foreign ]] || need "${program_packages[@]}"
case $preset in
  tests) need "${test_packages[@]}" ;;
  headers)
    need libopenmpi-dev
    build headers all_verify_interface_header_sets
    echo "Every header compiles alone."
    exit
    ;;
  foreign) exec "$root/tests/flags/foreign.sh" ;;
  mingw)
    need g++-mingw-w64-x86-64-posix
    mkdir -p "$root/build/mingw/include" # Boost alone, without the host's other headers.
    ln -sfn /usr/include/boost "$root/build/mingw/include/boost"
    x86_64-w64-mingw32-g++-posix -std=c++20 -O2 -fopenmp -Wall -Wextra -Wconversion -Werror -I"$root/include" \
      -isystem /usr/include/eigen3 -isystem "$root/build/mingw/include" "$root/examples/quick_start.cpp" \
      -o "$root/build/mingw/quick_start.exe"
    echo "The quick start compiles and links for Windows."
    exit
    ;;
  libcxx) need googletest clang-19 libc++-19-dev libc++abi-19-dev ;;
  clang | sanitize) need libgtest-dev clang libomp-dev libclang-rt-dev ;;
  aarch64) need googletest g++-aarch64-linux-gnu qemu-user ;;
  *) need libgtest-dev ;;
esac
# Stacks of two frames, so that only what the OpenMP runtime allocates itself is excused, and nothing that runs on it.
[[ $preset != sanitize ]] || export LSAN_OPTIONS=malloc_context_size=2:suppressions=$root/tests/leaks.supp
build "$preset" all
ctest --test-dir "$root/build/$preset" --output-on-failure --no-tests=error --parallel "$(getconf _NPROCESSORS_ONLN)" "$@"
