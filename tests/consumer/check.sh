#!/usr/bin/env bash
# Builds and runs the README's quick start outside the source tree. Usage: check.sh package|fetch|include BUILD_DIR
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root"/tests/consumer/{CMakeLists.txt,own_parts.cpp} .
awk '/^```cpp/ {inside = 1; next} inside && /^```/ {exit} inside' "$root/README.md" >main.cpp
(($(wc -l <main.cpp) <= 25))

case $1 in
  package)
    cpack --config "$2/CPackConfig.cmake" -B archive
    tar -xzf archive/qmcf-*.tar.gz
    if grep -rE -- "-march|$root" qmcf-*/share/cmake; then exit 1; fi
    cmake -G Ninja -B out -DCMAKE_BUILD_TYPE=Debug -DCMAKE_PREFIX_PATH="$(echo "$work"/qmcf-*)" \
      -DCMAKE_CXX_COMPILER_LAUNCHER="$root/tests/consumer/reuse_objects.sh;$2"
    cmake --build out

    # qmcf::compiled is built only on demand, is optimised even here, and gives what the headers give.
    [[ -z $(find out -name '*qmcf_compiled.a') ]]
    ninja -C out -t commands qmcf_compiled | awk '/ -c / {n++; if (!/ -O2 /) bad = 1} END {exit bad || !n}'
    cmake --build out --target own_parts_qmcf own_parts_compiled
    out/own_parts_qmcf >headers.txt
    out/own_parts_compiled >compiled.txt
    paste headers.txt compiled.txt | awk '/nan/ || ($1 - $2)^2 > 1e-16 {bad = 1} END {exit bad || NR != 3}'

    # An edit to a body compiles only its layer again.
    touch qmcf-*/include/qmcf/ridge/iterative.ipp
    [[ $(ninja -C out -n qmcf_compiled | grep -o '[a-z_]*\.cpp\.o') == ridge.cpp.o ]]

    cmake -G Ninja -S "$root/tests/consumer/fallback" -B fallback -DCMAKE_PREFIX_PATH="$(echo "$work"/qmcf-*)" -DQMCF_SOURCE="$root"
    ninja -C fallback -t commands qmcf_compiled | grep -c path_of_boost_math

    # The optional component, beside an Eigen that calls itself 5.0 and so refuses any request for 3.4.
    mkdir eigen
    echo "include($(sed -n 's|^Eigen3_DIR:[A-Z]*=||p' "$2/CMakeCache.txt")/Eigen3Config.cmake)" >eigen/Eigen3Config.cmake
    printf 'set(PACKAGE_VERSION 5.0.1)\nset(PACKAGE_VERSION_COMPATIBLE FALSE)\n' >eigen/Eigen3ConfigVersion.cmake
    printf '#include <qmcf/mpi/mpi.hpp>\nint main() { int on = 1; MPI_Initialized(&on); return on; }\n' >ranks.cpp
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
    [[ -z $(find out -name '*qmcf_compiled.a') ]]
    ninja -C out -t commands own_parts_compiled | grep -c -- '-DQMCF_SEPARATE_COMPILATION.* -O2 '
    ;;
  include)
    mkdir out
    eigen=$(sed -n 's|^Eigen3_DIR:[A-Z]*=\(.*\)/share/.*|\1/include/eigen3|p' "$2/CMakeCache.txt")
    compile() { "${CXX:-c++}" ${CXXFLAGS:-} -std=c++20 -Wall -Wextra -Wconversion -Werror ${first:+"$first"} -I"$root/include" -isystem "$eigen" "$@"; }
    refused() { if compile "${@:2}" -o wrong >refused.log 2>&1; then false; else grep -q "$1" refused.log; fi; }
    compile -c main.cpp
    compile main.o -o out/app

    # Macros that would give wrong results are refused by name.
    echo '#include <qmcf/core/types.hpp>' >types.cpp
    for macro in EIGEN_DEFAULT_TO_ROW_MAJOR EIGEN_DEFAULT_DENSE_INDEX_TYPE=int EIGEN_NO_AUTOMATIC_RESIZING; do
      refused "qmcf needs.*${macro%=*}" "-D$macro" -fsyntax-only types.cpp
    done

    # Separate compilation by hand.
    echo '#include <qmcf/src.hpp>' >src.cpp
    compile -DQMCF_SEPARATE_COMPILATION -c src.cpp own_parts.cpp
    compile own_parts.o src.o -o separate
    ./separate

    # A header-only file beside the compiled bodies is right, and every other mix is refused.
    compile main.o src.o -o mixed
    [[ $(./mixed) == "$(out/app)" ]]
    refused "needs QMCF_SEPARATE_COMPILATION" -E src.cpp
    refused "qmcf_src_hpp_must_be_compiled_once" own_parts.o
    printf '#include <qmcf/points/sobol.hpp>\nint main() { return qmcf::Sobol{}.points(1, 1).size() == 1 ? 0 : 1; }\n' >wide.cpp
    refused "same_march_and_eigen_flags" -DQMCF_SEPARATE_COMPILATION -DEIGEN_MAX_ALIGN_BYTES=128 wide.cpp src.o

    # So are bodies that were compiled from another release of qmcf or of Eigen.
    mkdir -p other/qmcf/core other/Eigen
    version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$2/CMakeCache.txt")
    sed "s/{${version//./, }}/{0, 0, 1}/" "$root/include/qmcf/core/compilation.hpp" >other/qmcf/core/compilation.hpp
    printf '#include_next <Eigen/Core>\n#undef EIGEN_MINOR_VERSION\n#define EIGEN_MINOR_VERSION 99\n' >other/Eigen/Core
    for part in qmcf Eigen; do
      mkdir "only_$part"
      mv "other/$part" "only_$part"
      first=-Ionly_$part refused "same_qmcf_and_eigen_versions" -DQMCF_SEPARATE_COMPILATION wide.cpp src.o
    done
    ;;
esac
out/app | awk '{print} $1 == "RMSE" && $2 > 0 && $2 < 0.01 {good = 1} END {exit !good}'
