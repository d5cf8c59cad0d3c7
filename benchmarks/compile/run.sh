#!/usr/bin/env bash
# Prints the processor time to compile some programs at -O2, each beside a file that only uses Eigen.
# Usage: run.sh [TURNS [--first-run]]. The programs take turns, and each time is a median.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure NAME SOURCE FLAG...
measure() {
  local TIMEFORMAT='%U %S'
  { time "${CXX:-c++}" -std=c++20 -O2 -fopenmp -I"$here/../../include" -I/usr/include/eigen3 -c "${@:2}" \
    -o "$work/program.o" 2>&3; } 3>&2 2>>"$work/$1"
}

median() { awk '{print $1 + $2}' "$work/$1" | sort -g | awk '{times[NR] = $1} END {print times[int((NR + 1) / 2)]}'; }

for ((turn = 0; turn < ${1:-3}; ++turn)); do
  measure "Eigen alone" "$here/eigen_only.cpp"
  measure "whole library, separate compilation" "$here/whole_library.cpp" -DQMCF_SEPARATE_COMPILATION
  measure "quick start, header-only" "$here/../../examples/quick_start.cpp"
done
names=("Eigen alone" "whole library, separate compilation" "quick start, header-only")
if [[ ${2:-} == --first-run ]]; then
  names+=("the first example, built and run in a fresh copy")
  mkdir "$work/copy"
  cp -r "$here"/../../{CMakeLists.txt,CMakePresets.json,LICENSE,cmake,include,examples} "$work/copy"
  TIMEFORMAT='%U %S'
  { time env -u QMCF_PRESET "$work/copy/examples/run.sh" >&3 2>&3; } 3>&2 2>"$work/${names[3]}"
fi
for name in "${names[@]}"; do
  awk -v name="$name" -v own="$(median "$name")" -v unit="$(median "Eigen alone")" \
    'BEGIN {printf "%s: %.2f s, %.2f times as long as Eigen alone\n", name, own, own / unit}'
done
