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

    # The optional component, beside an Eigen that calls itself 5.0 and so refuses any request for 3.4.
    mkdir eigen
    echo "include($(sed -n 's|^Eigen3_DIR:[A-Z]*=||p' "$2/CMakeCache.txt")/Eigen3Config.cmake)" >eigen/Eigen3Config.cmake
    printf 'set(PACKAGE_VERSION 5.0.1)\nset(PACKAGE_VERSION_COMPATIBLE FALSE)\n' >eigen/Eigen3ConfigVersion.cmake
    printf '#include <qmcf/mpi/detail/team.hpp>\nint main() { int on = 1; MPI_Initialized(&on); return on; }\n' >ranks.cpp
    cmake -G Ninja -B parallel -DCMAKE_PREFIX_PATH="$(echo "$work"/qmcf-*)" -DEigen3_DIR="$work/eigen" -DRANKS_SOURCE=ranks.cpp
    grep -q "^Eigen3_DIR:.*=$work/eigen" parallel/CMakeCache.txt
    cmake --build parallel --target ranks
    parallel/ranks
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
