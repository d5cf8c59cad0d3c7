#!/usr/bin/env bash
# Compiles and links the examples of an earlier release, unchanged. Today's program must then read what their table
# example saves. Without the library's compiled bodies, they are compiled header-only.
# Usage: earlier_release.sh COMMIT EXAMPLES EIGEN_INCLUDE_DIR PROGRAM [BODIES]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
release=$1 examples=$2 eigen=$3 program=$4 bodies=("${@:5}")
if ! git -C "$root" cat-file -e "$release" 2>/dev/null; then
  echo "This copy lacks the history, and so the examples of $release."
  exit 77
fi
echo "Any stored file of that release that has changed:"
git -C "$root" diff --stat --exit-code --diff-filter=a "$release" -- 'tests/io/version*'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git -C "$root" archive "$release" examples | tar -x --strip-components=1

# As one file they instantiate the library once. Their entry points are renamed, and then lack main's implicit return.
shopt -s globstar
program_main=$(grep -l 'cli::predict' ./**/main.cpp)
program_main=${program_main#./}
for source in **/*.cpp; do
  name=main_${source//[\/.]/_}
  printf '#define main %s\n#include "%s"\n#undef main\n' "$name" "$source"
done >all.cxx
(($(grep -l '^int main' ./**/*.cpp | wc -l) == examples))
sed -i '/^int main/,$ s/^}$/return 0; }/' "$program_main"
echo "int main(int argc, char** argv) { return main_${program_main//[\/.]/_}(argc, argv); }" >>all.cxx
read -ra flags <<<"${CXXFLAGS:-}"
OMPI_CXX=${CXX:-c++} mpicxx "${flags[@]}" -std=c++20 -fopenmp -Wall -Wextra -Wconversion -Werror -Wno-return-type -DOMPI_SKIP_MPICXX \
  -DQMCF_VERSION='"earlier"' ${bodies[0]:+-DQMCF_SEPARATE_COMPILATION} -I. -Iprogram -I"$root/include" -isystem "$eigen" all.cxx "${bodies[@]}" -o all

head -n 26 data/houses.csv >few.csv
for target in price district; do
  ./all fit few.csv --target $target --features 8 --save model.qmcf >fit.log
  ./all predict model.qmcf few.csv --out then.csv 2>predict.log
  "$program" predict model.qmcf few.csv --out now.csv 2>predict.log
  paste -d, <(cut -d, -f1 then.csv) <(cut -d, -f1 now.csv) |
    awk -F, '/nan/ || $1 != $2 && !($1 + 0 != 0 && ($1 / $2 - 1)^2 < 1e-12) {bad = 1} END {exit bad || NR != 26}'
done
