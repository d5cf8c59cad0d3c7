#!/usr/bin/env bash
# Installs the program as the manual says, and uses it outside the source tree. Usage: program.sh BUILD_DIR VERSION
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "failed on line $LINENO"; tail -n 20 ./*.log' ERR
cd "$work"

# The manual's own commands, with the objects that the build at hand already has.
ln -s "$root"/{CMakeLists.txt,LICENSE,cmake,include,examples} .
sed -n '/^cmake -B/,/^qmcf /p' "$root/docs/command-line.md" >manual.sh
[[ $(wc -l <manual.sh) == 4 ]]
PATH=$work/.local/bin:$PATH
HOME=$work CMAKE_GENERATOR=Ninja CMAKE_CXX_COMPILER_LAUNCHER="$root/tests/consumer/reuse_objects.sh;$1" bash -e manual.sh >manual.log
grep -q '^Usage: qmcf fit' manual.log

# QMCF_BUILD_PROGRAM alone asks for the program, optimised, and for no other.
ninja -C build/program -t commands all | grep -- ' -c .*/main.cpp' >commands.log
[[ $(wc -l <commands.log) == 1 ]]
grep -q -- '-O[23] .*program/main.cpp' commands.log

# It is also a project of its own, which takes only public names from an installed qmcf.
if grep -rnE 'detail(::|/)' "$root/examples/program"; then false; fi
cp -r "$root/examples/program" own
cmake -S own -B own/build -G Ninja -DCMAKE_PREFIX_PATH="$work/.local" \
  -DCMAKE_CXX_COMPILER_LAUNCHER="$root/tests/consumer/reuse_objects.sh;$1" >own.log
cmake --build own/build >>own.log
cmake --install own/build --prefix alone >>own.log
[[ $(alone/bin/qmcf --version) == "qmcf $2" ]]

# A build of the examples installs the program too.
cmake --install "$1" --prefix prefix >install.log
[[ $(prefix/bin/qmcf --version) == "qmcf $2" ]]

grep -q CLI11 .local/share/doc/qmcf/NOTICES
[[ $(qmcf --version) == "qmcf $2" ]]
ln -s qmcf .local/bin/learn
learn predict --help >help.log
grep -q '^Usage: learn predict' help.log

awk 'BEGIN {print "angle,wave"; for (i = 0; i < 200; i++) print i / 30 "," sin(i / 30)}' >waves.csv
qmcf fit - --save waves.qmcf <waves.csv >fit.log
printf 'site,angle\nnorth,1.5708\n' | qmcf predict waves.qmcf - --copy site --interval 0.9 >new.csv 2>predict.log
awk -F, 'NR == 2 && $1 == "north" && ($2 - 1)^2 < 1e-4 && $4 < $2 && $2 < $5 {good = 1} END {exit !good || NR != 2}' new.csv
