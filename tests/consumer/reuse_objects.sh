#!/usr/bin/env bash
# A compiler launcher that saves compiling the library's bodies and the program a second time. It preprocesses them, which
# shows that all are there, and takes their objects from a build that has them.
# Usage: reuse_objects.sh BUILD_DIR COMPILER ARGUMENT...
set -euo pipefail
built=$1
shift
for argument in "$@"; do
  if [[ $argument == *CMakeFiles/@(qmcf_compiled|qmcf_tables|table).dir/*.o ]]; then
    "$@" -E
    [[ -e $built/$argument ]] || built+=/examples/program # The program is a project of its own.
    exec cp "$built/$argument" "$argument"
  fi
done
exec "$@"
