#!/usr/bin/env bash
# Builds a benchmark with -O2 and no -march, and runs it. docs/benchmarks.md says what each one measures.
# PEER_PYTHONS lists the interpreters of the peers; the fastest result counts.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"
preset=${QMCF_PRESET:-benchmarks}
programs=$root/build/$preset/benchmarks
export PEER_PYTHONS=${PEER_PYTHONS:-$(command -v /usr/bin/python3 || echo python3)}

# Builds a target, and runs a script of benchmarks/ with it.
with_peers() {
  need "${program_packages[@]}" libbenchmark-dev python3-sklearn libopenblas-dev
  build "$preset" "$1"
  "${PEER_PYTHONS%% *}" -B "$root/benchmarks/$2" "$programs/$1" "${@:3}"
}

case ${1:-speed} in
  speed)
    if [[ ${2:-} == --solvers ]]; then with_peers learners solvers.py "${@:3}"; else with_peers speed speed.py "${@:2}"; fi
    ;;
  analysis) with_peers learners analysis.py "${@:2}" ;;
  methods)
    need "${program_packages[@]}" libbenchmark-dev
    build "$preset" kernel_methods
    "$programs/kernel_methods" "${@:2}"
    ;;
  equal-error) with_peers measure equal_error.py "${@:2}" ;;
  accuracy | gram) with_peers measure quality.py "$@" ;;
  logistic) with_peers learners logistic.py "${@:2}" ;;
  streams | losses) with_peers streams "$1.py" "${@:2}" ;;
  boosting)
    [[ " $* " == *" --alone "* ]] || PEER_PYTHONS=$(python_with peers catboost lightgbm scikit-learn)/python
    with_peers learners boosting.py "${@:2}"
    ;;
  maps)
    [[ " $* " == *" --alone "* ]] || PEER_PYTHONS=$(python_with xgpr xGPR scikit-learn)/python
    with_peers learners maps.py "${@:2}"
    ;;
  gp)
    [[ " $* " == *" --alone "* ]] || PEER_PYTHONS=$(python_with gp scikit-learn pylibkriging)/python
    with_peers learners gp.py "${@:2}"
    ;;
  points)
    [[ " $* " == *" --alone "* ]] || PEER_PYTHONS=$(python_with points qmcpy scipy)/python
    with_peers points points.py "${@:2}"
    ;;
  fields)
    [[ " $* " == *" --alone "* ]] || PEER_PYTHONS=$(python_with fields finufft gpboost scipy)/python
    with_peers learners fields.py "${@:2}"
    ;;
  stream | scale | wide | read | bins | growth | threads | landmarks | published | season)
    need "${program_packages[@]}" libbenchmark-dev
    build "$preset" measure
    "$programs/measure" "$@"
    ;;
  sweep | ablation | calibration | tenfold)
    need "${program_packages[@]}" libbenchmark-dev
    build "$preset" "$1"
    "$programs/$1" "${@:2}"
    ;;
  ranks)
    for _ in 1 2 3 4 5; do
      for count in 1 2; do OMP_NUM_THREADS=1 QMCF_PRESET=$preset "$root/examples/run.sh" ranks $count "${2:-120000}"; done
    done | awk '$1 == "ranks:" {n = $2} $1 == "seconds:" && (!(n in t) || $2 < t[n]) {t[n] = $2}
                END {printf "1 rank %.3f s, 2 ranks %.3f s: %.2f times as fast\n", t[1], t[2], t[1] / t[2]}'
    ;;
  compile)
    need
    "$root/benchmarks/compile/run.sh" "${@:2}"
    ;;
  tables)
    need "${program_packages[@]}" libbenchmark-dev
    build "$preset" search_tables
    for family in lattice net; do "$programs/search_tables" $family | cmp - "$root/include/qmcf/points/detail/default_$family.hpp"; done
    echo "The search gives both tables again."
    ;;
  *)
    echo "usage: benchmarks/run.sh [speed [--avx2] | accuracy FEATURES ROWS DIR... | gram DIR... | stream ROWS FEATURES |"
    echo "                          scale ROWS FEATURES | wide DIR FEATURES | read MEGABYTES | ranks [ROWS] |"
    echo "                          boosting [--alone] [--seeds N] [--threads] DIR... | logistic [ROWS,INPUTS,FEATURES] | bins DIR |"
    echo "                          speed --solvers ROWS,INPUTS FEATURES... | equal-error DIR... |"
    echo "                          analysis [ROWS,INPUTS,FEATURES] | methods FEATURES SEEDS DIR... |"
    echo "                          gp [--alone] [--rows N] DIR... | fields [--alone] [--rows N] [--features M] DIR... |"
    echo "                          streams [--features M] [--ticks N] [DIR...] | losses [ROWS,INPUTS,FEATURES] |"
    echo "                          points [--alone] [--seeds N] | maps [--alone] | landmarks DIR... | published DIR |"
    echo "                          growth ensemble ROWS | growth bins ROWS | threads ROWS | ablation [--without A+B]... DIR... |"
    echo "                          sweep [--ensemble] [MIXES [MOST_ROWS [FIRST_SEED [MOST_SEEDS]]]] |"
    echo "                          calibration [--unaware] [FIRST_SEED [MOST_SEEDS [ROWS...]]] |"
    echo "                          compile [TURNS [--first-run]] | tenfold [DIVISOR] | season FILE | tables]"
    exit 2
    ;;
esac
