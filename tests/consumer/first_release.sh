#!/usr/bin/env bash
# Compiles and links the examples of release 1.0.0, unchanged and header-only. Today's program must then read
# what their table example saves. Usage: first_release.sh EIGEN_INCLUDE_DIR PROGRAM
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
release=f3ef532
if ! git -C "$root" cat-file -e "$release" 2>/dev/null; then
  echo "This copy lacks the history, and so the examples of 1.0.0."
  exit 77
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git -C "$root" archive "$release" examples | tar -x --strip-components=1

# As one file they instantiate the library once. Their entry points are renamed, and then lack main's implicit return.
count=0
for source in *.cpp */main.cpp; do
  name=main_$((++count))
  [[ $source != cli/main.cpp ]] || name=table_main
  printf '#define main %s\n#include "%s"\n#undef main\n' "$name" "$source"
done >all.cxx
((count == 9))
sed -i '/^int main/,$ s/^}$/return 0; }/' cli/main.cpp
echo 'int main(int argc, char** argv) { return table_main(argc, argv); }' >>all.cxx
OMPI_CXX=${CXX:-c++} mpicxx -std=c++20 -fopenmp -Wall -Wextra -Wconversion -Werror -Wno-return-type -DOMPI_SKIP_MPICXX \
  -I. -I"$root/include" -isystem "$1" all.cxx -o all

head -n 26 data/houses.csv >few.csv
for target in price district; do
  ./all fit few.csv --target $target --features 8 --save model.qmcf >fit.log
  ./all predict model.qmcf few.csv --out then.csv 2>predict.log
  "$2" predict model.qmcf few.csv --out now.csv 2>predict.log
  paste -d, <(cut -d, -f1 then.csv) <(cut -d, -f1 now.csv) |
    awk -F, '$1 != $2 && !($1 + 0 != 0 && ($1 / $2 - 1)^2 < 1e-12) {bad = 1} END {exit bad || NR != 26}'
done
