#!/usr/bin/env bash
# Builds and runs a program that uses the whole library, after the real headers of other libraries.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck disable=SC1091
source "$root/cmake/setup.sh"
need qtbase5-dev libx11-dev python3-dev r-base-core liblapacke-dev libopenblas-dev pkg-config
mkdir -p "$root/build/foreign"
cd "$root/build/foreign"

# after NAME HEADERS FLAG...
after() {
  local header includes=()
  for header in $2; do includes+=(-include "$header"); done
  "${CXX:-c++}" -std=gnu++20 -fopenmp -Wall -Wextra -Wconversion -Werror -I"$root/include" -isystem /usr/include/eigen3 \
    "${includes[@]}" "$root/tests/flags/visited.cpp" "${@:3}" -o "$1"
  "./$1"
  echo "Right after $1."
}

read -ra qt <<<"$(pkg-config --cflags --libs Qt5Widgets | sed 's/-I/-isystem /g')"
read -ra python <<<"$(pkg-config --cflags python3 | sed 's/-I/-isystem /g')"
after Qt QtWidgets/QtWidgets -fPIC "${qt[@]}"
after X11 "X11/Xlib.h X11/Xutil.h"
after POSIX "complex.h termios.h"
after Python "Python.h structmember.h" "${python[@]}"
# Without R_NO_REMAP, which Rcpp sets too, R's macro `length` breaks the standard library itself.
after R "R.h Rinternals.h Rmath.h" -DR_NO_REMAP -isystem /usr/share/R/include
after LAPACKE "" -DEIGEN_USE_LAPACKE -DEIGEN_USE_BLAS -llapacke -lopenblas
