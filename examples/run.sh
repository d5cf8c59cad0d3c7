#!/usr/bin/env bash
# Installs what is missing, builds one example, and runs it.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"
preset=${QMCF_PRESET:-examples}
[[ ${1:-} != ranks ]] || preset=${QMCF_PRESET:-ranks} # Only this one looks for MPI.
programs=$root/build/$preset/examples

# build_with TARGET PACKAGE...: the packages may be new since the last configuration, which then lacks the target.
build_with() {
  need "${@:2}"
  [[ -e $programs/${1/table/qmcf} ]] || configure "$preset"
  build "$preset" "$1"
}

case ${1:-compare} in
  fit | predict | show)
    build_with table "${program_packages[@]}"
    exec -a "$0" "$programs/qmcf" "$@"
    ;;
  papers)
    build_with papers "${program_packages[@]}"
    exec "$programs/papers" "${@:2}"
    ;;
  compare | quick_start | custom_kernel | adaptive | streaming | uncertainty | ensemble | drift | thompson | surrogate | forecast | kriging | \
    arm | collocation | asian_option)
    build_with "${1:-compare}"
    exec "$programs/${1:-compare}" "${@:2}"
    ;;
  ranks)
    build_with ranks libopenmpi-dev
    run_ranks "${2:-2}" "$programs/ranks" "${@:3}"
    ;;
  *)
    cat <<'USAGE'
usage: examples/run.sh                      QMC beside Monte Carlo on a simulated problem
       examples/run.sh fit FILE ...         fit a table; see fit --help
       examples/run.sh predict MODEL FILE   apply a saved model
       examples/run.sh show MODEL           say what a saved model needs
       examples/run.sh papers [--quick] ... the papers' experiments; see papers --help
       examples/run.sh NAME                 quick_start, custom_kernel, adaptive, streaming, uncertainty, ensemble,
                                            drift, thompson, surrogate, forecast, kriging, arm, collocation or asian_option
       examples/run.sh ranks [COUNT]        a fit across MPI ranks
USAGE
    [[ $1 == -h || $1 == --help ]]
    ;;
esac
