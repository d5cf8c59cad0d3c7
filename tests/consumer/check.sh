#!/usr/bin/env bash
# Builds and runs the README's quick start outside the source tree. Usage: check.sh package|fetch|include BUILD_DIR
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root/tests/consumer/CMakeLists.txt" .
awk '/^```cpp/ {inside = 1; next} inside && /^```/ {exit} inside' "$root/README.md" >main.cpp
(($(wc -l <main.cpp) <= 25))

case $1 in
  package)
    cpack --config "$2/CPackConfig.cmake" -B archive
    tar -xzf archive/qmcf-*.tar.gz
    if grep -rE -- "-march|$root" qmcf-*/share/cmake; then exit 1; fi
    cmake -G Ninja -B out -DCMAKE_PREFIX_PATH="$(echo "$work"/qmcf-*)"
    cmake --build out
    ;;
  fetch)
    # A repository of the files as they are now, committed or not.
    mkdir origin
    cp -r "$root"/{CMakeLists.txt,LICENSE,cmake,include,tests,examples,benchmarks} origin
    git -C origin init -q -b main
    git -C origin add .
    git -C origin -c user.name=test -c user.email=test@example.org commit -qm snapshot
    cmake -G Ninja -B out -DQMCF_URL="file://$work/origin"
    cmake --build out
    ;;
  include)
    mkdir out
    eigen=$(sed -n 's|^Eigen3_DIR:[A-Z]*=\(.*\)/share/.*|\1/include/eigen3|p' "$2/CMakeCache.txt")
    "${CXX:-c++}" -std=c++20 -Wall -Wextra -Wconversion -Werror -I"$root/include" -isystem "$eigen" main.cpp -o out/app
    ;;
esac
out/app | awk '{print} $1 == "RMSE" && $2 < 0.01 {good = 1} END {exit !good}'
