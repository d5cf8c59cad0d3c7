#!/usr/bin/env bash
# Compiles and links the examples of release 1.0.0, unchanged and header-only. Usage: first_release.sh EIGEN_INCLUDE_DIR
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
  printf '#define main main_%d\n#include "%s"\n#undef main\n' $((++count)) "$source"
done >all.cxx
((count == 9))
echo 'int main() {}' >>all.cxx
OMPI_CXX=${CXX:-c++} mpicxx -std=c++20 -fopenmp -Wall -Wextra -Wconversion -Werror -Wno-return-type -DOMPI_SKIP_MPICXX \
  -I. -I"$root/include" -isystem "$1" all.cxx -o all
