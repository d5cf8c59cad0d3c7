# shellcheck shell=bash
# Sourced by the run.sh scripts. All that it prints goes to standard error.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

program_packages=(libcli11-dev libfast-float-dev libuchardet-dev libutf8proc-dev nlohmann-json3-dev pkgconf)
test_packages=("${program_packages[@]}" libgtest-dev libbenchmark-dev libopenmpi-dev git python3-sklearn libopenblas-dev)
lint_packages=("${program_packages[@]}" doxygen shellcheck clang-format clang-tidy-22 libgtest-dev libbenchmark-dev libopenmpi-dev)

has_header() {
  local folder
  for folder in /usr /usr/local /opt/homebrew /opt/local ${CMAKE_PREFIX_PATH:+${CMAKE_PREFIX_PATH//:/ }}; do
    [[ -e $folder/include/$1 ]] && return
  done
  return 1
}

# Whether a system without dpkg has what a Debian package would bring.
has_equivalent() {
  case $1 in
    g++) command -v "${CXX:-c++}" ;;
    ninja-build) command -v ninja ;;
    libeigen3-dev) has_header eigen3/Eigen/Core ;;
    libboost-dev) has_header boost/version.hpp ;;
    libcli11-dev) has_header CLI/CLI.hpp ;;
    libfast-float-dev) has_header fast_float/fast_float.h ;;
    libuchardet-dev) has_header uchardet/uchardet.h ;;
    libutf8proc-dev) has_header utf8proc.h ;;
    nlohmann-json3-dev) has_header nlohmann/json.hpp ;;
    pkgconf) command -v pkg-config ;;
    libgtest-dev) has_header gtest/gtest.h ;;
    libbenchmark-dev) has_header benchmark/benchmark.h ;;
    libopenmpi-dev) command -v mpirun ;;
    python3-sklearn) python3 -c 'import sklearn' ;;
    lib* | locales) true ;;
    *) command -v "$1" ;;
  esac >/dev/null 2>&1
}

# need PACKAGE...: installs those that are missing on Debian and its kin, and names them elsewhere.
need() {
  local package missing=() as_root=()
  for package in g++ cmake ninja-build libeigen3-dev libboost-dev "$@"; do
    if command -v apt-get >/dev/null; then
      [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == *installed &&
        $(dpkg-query -W -f='${db:Status-Status}' "$package") != not-* ]] || missing+=("$package")
    else
      has_equivalent "$package" || missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  if ! command -v apt-get >/dev/null || ! command -v "${as_root[0]:-env}" >/dev/null; then
    echo "Please install these, given by their Debian names: ${missing[*]}"
    exit 1
  fi
  echo "Installing missing packages: ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
} >&2 </dev/null

# python_with NAME PACKAGE...: prints the folder of programs of a virtual environment that has these from PyPI.
python_with() {
  local folder=$root/build/python/$1
  if [[ ! -e $folder/packages || $(<"$folder/packages") != "${*:2}" ]]; then
    python3 -c 'import ensurepip' 2>/dev/null || need python3-venv
    echo "Installing from PyPI into $folder: ${*:2}" >&2
    python3 -m venv "$folder" >&2 && "$folder/bin/pip" install --quiet --disable-pip-version-check "${@:2}" >&2 || exit
    echo "${*:2}" >"$folder/packages"
  fi
  echo "$folder/bin"
}

configure() { cmake -S "$root" --preset "$1" >&2; }

# build PRESET TARGET...: configures once, then builds only the targets. A job takes up to 2 GB, so memory caps them.
build() {
  local folder=$root/build/$1 jobs kilobytes
  jobs=$(getconf _NPROCESSORS_ONLN)
  kilobytes=$(awk '/MemAvailable/ {print $2}' /proc/meminfo 2>/dev/null || true)
  if [[ -n $kilobytes ]] && ((kilobytes / 2000000 < jobs)); then jobs=$((kilobytes / 2000000 + 1)); fi
  [[ -e $folder/build.ninja ]] || configure "$1"
  cmake --build "$folder" --parallel "$jobs" --target "${@:2}"
} >&2 </dev/null

# run_ranks COUNT PROGRAM ARGUMENT...: on this machine alone, through shared memory, with one thread a rank by default.
run_ranks() {
  OMP_NUM_THREADS=${OMP_NUM_THREADS:-1} OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=^tcp,openib,ofi,uct mpirun -n "$@"
}
