"""Runs qmcf's speed benchmarks and the peers' in turns, and prints the ratios of their median times."""

import argparse
import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path
from statistics import median

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("program")
parser.add_argument("shapes", nargs="*", help="ROWS,INPUTS,FEATURES; without any, four shapes and the other benchmarks")
parser.add_argument("--avx2", action="store_true", help="hold both sides to AVX2, and time only the fits")
parser.add_argument("--global", dest="optimise", action="store_true", help="time only 200 iterations of optimize_global")
parser.add_argument("--repeats", type=int, default=5, help="the number of turns")
arguments = parser.parse_intermixed_args()
shapes = arguments.shapes or ["6554,21,1000", "18000,119,2000", "60000,8,1000", "500000,8,256"]
about = set()


def ours(pattern, shape=None, repeats=1):
    """Pairs of a name and seconds, or seconds per operation where a benchmark counts them."""
    command = [arguments.program, "--benchmark_format=json", f"--benchmark_filter=^({pattern})[ /]"]
    command += [f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true"]
    environment = os.environ | ({"QMCF_INSTRUCTION_SET": "avx2"} if arguments.avx2 else {})
    report = json.loads(subprocess.check_output(command + [shape] * bool(shape), env=environment))
    about.add("qmcf on " + report["context"]["instruction_set"])
    runs = (run for run in report["benchmarks"] if run["run_type"] == "iteration")
    return [(run["name"].split("/")[0].split()[0], run["real_time"] / run.get("operations", 1)) for run in runs]


def theirs(python, job, pattern):
    # These two variables may be set to hold OpenBLAS back on some processors. The peers get its best kernel.
    environment = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    environment |= {"OPENBLAS_CORETYPE": "Haswell"} if arguments.avx2 else {}
    command = [python, Path(__file__).with_name("peers.py"), job, pattern]
    report = json.loads(subprocess.check_output(command, env=environment))
    about.add(report["about"])
    return report["times"].items()


def in_turns(pattern, shape=None):
    """All of qmcf's times, and the median of the faster interpreter. Both sides see the same spells of a busy machine."""
    own, peers = defaultdict(list), defaultdict(list)
    for _ in range(arguments.repeats):
        for python in os.environ["PEER_PYTHONS"].split():
            for name, seconds in ours(pattern, shape, repeats=2):
                own[name].append(seconds)
            for name, seconds in theirs(python, shape or "rest", pattern):
                peers[name, python].append(seconds)
    return own, {name: min(median(times) for key, times in peers.items() if key[0] == name) for name, _ in peers}


def compare(shape):
    n, d, m = map(int, shape.split(","))
    times, peer = in_turns("fit|iterate" if arguments.avx2 else "fit|iterate|fit_float|fit_alone|predict|transform|peak|burst|update", shape)
    own = {name: median(seconds) for name, seconds in times.items()}
    fit = own["fit"]
    print(f"{shape}: fit {fit:.3f} s, {peer['sklearn_fit'] / fit:.2f} x scikit-learn, {peer['numpy_fit'] / fit:.2f} x NumPy")
    best_peer = min(peer["sklearn_fit"], peer["numpy_fit"])
    print(f"  iterative fit {own['iterate']:.3f} s, {best_peer / own['iterate']:.2f} x the faster peer")
    if not arguments.avx2:
        operations = n * m * m + n * d * m + m**3 / 3
        burst = min(times["burst"])
        print(
            f"  {operations * own['peak'] / fit:.0%} of a sustained peak of {1e-9 / own['peak']:.0f} GFLOP/s"
            f" (the Gram update alone {own['peak'] / own['update']:.0%});"
            f" the best fit {operations * burst / min(times['fit']):.0%} of the best burst of {1e-9 / burst:.0f}\n"
            f"  predict {peer['predict'] / own['predict']:.1f} x, transform {peer['transform'] / own['transform']:.1f} x;"
            f" float {fit / own['fit_float']:.2f} x double; all threads {own['fit_alone'] / fit:.2f} x one",
            flush=True,
        )


if arguments.optimise:
    print(f"200 global iterations at s = 2200, d = 119: {ours('global')[0][1]:.1f} s")
else:
    for shape in shapes:
        compare(shape)
    if not arguments.shapes and not arguments.avx2:
        times, peer = in_turns("sobol|halton|discrepancy")
        for name, seconds in sorted(peer.items()):
            print(f"{name}: {1e3 * median(times[name]):.1f} ms, {seconds / median(times[name]):.1f} x the peer")
print(*sorted(about), sep="\n")
