#!/usr/bin/env bash
# Installs what is missing, builds one example, and runs it.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"
preset=${QMCF_PRESET:-examples}
programs=$root/build/$preset/examples

case ${1:-compare} in
  fit | predict)
    need
    build "$preset" table
    exec -a "$0" "$programs/table" "$@"
    ;;
  compare | papers | quick_start | custom_kernel | adaptive | streaming | uncertainty | ensemble | drift | thompson)
    need
    build "$preset" "${1:-compare}"
    exec "$programs/${1:-compare}" "${@:2}"
    ;;
  ranks)
    need libopenmpi-dev
    configure "$preset" # MPI may be new since the last time.
    build "$preset" ranks
    run_ranks "${2:-2}" "$programs/ranks" "${@:3}"
    ;;
  *)
    cat <<'USAGE'
usage: examples/run.sh                      QMC beside Monte Carlo on a simulated problem
       examples/run.sh fit FILE ...         fit a table; see fit --help
       examples/run.sh predict MODEL FILE   apply a saved model
       examples/run.sh papers [--quick] ... the papers' experiments; see papers --help
       examples/run.sh NAME                 quick_start, custom_kernel, adaptive, streaming, uncertainty, ensemble,
                                            drift or thompson
       examples/run.sh ranks [COUNT]        a fit across MPI ranks
USAGE
    [[ $1 == -h || $1 == --help ]]
    ;;
esac
