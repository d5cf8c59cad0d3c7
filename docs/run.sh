#!/usr/bin/env bash
# Generates the reference from the headers' comments. Any warning, such as a public name with no comment, is an error.
set -euo pipefail
# shellcheck disable=SC1091
source "$(dirname "$0")/../cmake/setup.sh"
need doxygen
cd "$(dirname "$0")/.."
mkdir -p build/reference
doxygen docs/Doxyfile
echo "The reference is in build/reference/html/index.html."
