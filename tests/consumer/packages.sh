#!/usr/bin/env bash
# Makes and installs the library's packages in the ways that packagers do. Nothing here is compiled.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck disable=SC1091
source "$root/cmake/setup.sh"
oldest=$(python_with oldest_cmake cmake==3.18.4.post1)/cmake
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "failed on line $LINENO"; tail -n 20 ./*.log' ERR
cd "$work"
mkdir -p source/{build,.git} parent app
cp -r "$root"/{CMakeLists.txt,LICENSE,cmake,include} source
touch source/{build,.git}/stray
cmake -S source -B source/out >out.log

cpack --config source/out/CPackSourceConfig.cmake >cpack.log
tar -tzf qmcf-*-Source.tar.gz >archive.log
grep -q /include/qmcf/qmcf.hpp archive.log
if grep -E 'stray|CMakeCache' archive.log; then false; fi

cmake --install source/out --prefix first >install.log
mv first moved
if command -v dpkg-deb >/dev/null; then
  cpack --config source/out/CPackConfig.cmake -G DEB >cpack.log
  dpkg-deb --extract qmcf_*.deb unpacked
  diff -r unpacked/usr moved
fi
read -r folder _ <<<"$(PKG_CONFIG_PATH=$work/moved/share/pkgconfig pkg-config --cflags qmcf)"
[[ -e ${folder#-I}/qmcf/qmcf.hpp ]]

# Installed with a parent, it leaves the parent's licence alone.
echo "the parent's" >parent/LICENSE
cat >parent/CMakeLists.txt <<'CMAKE'
cmake_minimum_required(VERSION 3.24)
project(parent LANGUAGES CXX)
include(GNUInstallDirs)
install(FILES LICENSE TYPE DOC)
add_subdirectory(../source qmcf)
CMAKE
cmake -S parent -B parent/out -DQMCF_INSTALL=ON -DCMAKE_INSTALL_PREFIX="$work/both" -DCMAKE_INSTALL_INCLUDEDIR="$work/headers" >parent.log
cmake --install parent/out >install.log
cmp parent/LICENSE both/share/doc/parent/LICENSE
cmp source/LICENSE both/share/doc/qmcf/LICENSE

# Its include folder was absolute. The consumer has the oldest CMake allowed, from which exported sets of headers are hidden.
touch app/main.cpp
cat >app/CMakeLists.txt <<'CMAKE'
cmake_minimum_required(VERSION 3.18)
project(app LANGUAGES CXX)
find_package(qmcf REQUIRED)
add_executable(app main.cpp)
target_link_libraries(app PRIVATE qmcf::compiled)
CMAKE
"$oldest" -S app -B app/out -DCMAKE_PREFIX_PATH="$work/both" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >app.log
grep -q "$work/headers .*main.cpp" app/out/compile_commands.json
grep -qx '#include <qmcf/ridge/iterative.ipp>' app/out/qmcf_compiled/ridge.cpp
