#!/usr/bin/env bash
# Installs the program, and uses it outside the source tree. Usage: program.sh BUILD_DIR VERSION
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "failed on line $LINENO"; tail -n 20 ./*.log' ERR
cd "$work"

# QMCF_BUILD_PROGRAM alone asks for the program, and for no other. The one that is installed here is already built.
cmake -G Ninja -S "$root" -B alone -DQMCF_BUILD_PROGRAM=ON >configure.log
ninja -C alone -t commands all | grep -- ' -c .*/main.cpp' >commands.log
[[ $(wc -l <commands.log) == 1 ]]
grep -q -- '-O[23] .*cli/main.cpp' commands.log
grep -q 'RENAME "qmcf"' alone/examples/cli/cmake_install.cmake
cmake --install "$1" --prefix prefix >install.log
PATH=$work/prefix/bin:$PATH

[[ $(qmcf --version) == "qmcf $2" ]]
qmcf fit --help >help.log
grep -q '^Usage: qmcf fit' help.log
ln -s qmcf prefix/bin/learn
learn predict --help >help.log
grep -q '^Usage: learn predict' help.log

awk 'BEGIN {print "angle,wave"; for (i = 0; i < 200; i++) print i / 30 "," sin(i / 30)}' >waves.csv
qmcf fit - --save waves.qmcf <waves.csv >fit.log
printf 'site,angle\nnorth,1.5708\n' | qmcf predict waves.qmcf - --copy site --interval 0.9 >new.csv 2>predict.log
awk -F, 'NR == 2 && $1 == "north" && ($2 - 1)^2 < 1e-4 && $4 < $2 && $2 < $5 {good = 1} END {exit !good || NR != 2}' new.csv
