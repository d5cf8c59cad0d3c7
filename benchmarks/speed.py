"""Runs qmcf's speed benchmarks and the peers' in turns, and prints the ratios of their least times."""

import argparse
import json
import os
import subprocess
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("program")
parser.add_argument("shapes", nargs="*", help="ROWS,INPUTS,FEATURES; without any, four shapes and the other benchmarks")
parser.add_argument("--avx2", action="store_true", help="hold both sides to AVX2")
parser.add_argument("--global", dest="optimise", action="store_true", help="time only 200 iterations of optimize_global")
parser.add_argument("--repeats", type=int, default=3)
arguments = parser.parse_intermixed_args()
shapes = arguments.shapes or ["6554,21,1000", "18000,119,2000", "60000,8,1000", "500000,8,256"]
about = set()


def ours(pattern, shape=None, repeats=arguments.repeats, **settings):
    command = [arguments.program, "--benchmark_format=json", f"--benchmark_filter=^({pattern})[ /]"]
    command += [f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true"]
    environment = os.environ | settings | ({"QMCF_INSTRUCTION_SET": "avx2"} if arguments.avx2 else {})
    report = json.loads(subprocess.check_output(command + [shape] * bool(shape), env=environment))
    about.add("qmcf on " + report["context"]["instruction_set"])
    runs = (run for run in report["benchmarks"] if run["run_type"] == "iteration")
    return [(run["name"].split("/")[0], run["real_time"] / run.get("operations", 1)) for run in runs]


def theirs(python, job):
    # These two variables may be set to hold OpenBLAS back on some processors. The peers get its best kernel.
    environment = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    environment |= {"OPENBLAS_CORETYPE": "Haswell"} if arguments.avx2 else {}
    command = [python, Path(__file__).with_name("peers.py"), str(arguments.repeats), job]
    report = json.loads(subprocess.check_output(command, env=environment))
    about.add(report["about"])
    return report["times"].items()


def least(timings):
    return {name.split()[0]: seconds for name, seconds in sorted(timings, key=lambda timing: -timing[1])}


def in_turns(run_ours, job):
    """qmcf runs before and after each peer, so that both sides see the same spells of a busy machine."""
    own, peer = run_ours(), []
    for python in os.environ["PEER_PYTHONS"].split():
        peer += theirs(python, job)
        own += run_ours()
    return least(own), least(peer)


def compare(shape):
    def run_ours():
        alone = [("alone", seconds) for _, seconds in ours("fit", shape, OMP_NUM_THREADS="1")]
        return alone + ours("fit|fit_float|predict|transform|peak", shape)

    n, d, m = map(int, shape.split(","))
    own, peer = in_turns(run_ours, shape)
    share = (n * m * m + n * d * m + m**3 / 3) * own["peak"] / own["fit"]
    print(
        f"{shape}: fit {own['fit']:.3f} s, {peer['sklearn_fit'] / own['fit']:.2f} x scikit-learn,"
        f" {peer['numpy_fit'] / own['fit']:.2f} x NumPy, {share:.0%} of a peak of {1e-9 / own['peak']:.0f} GFLOP/s;"
        f" predict {peer['predict'] / own['predict']:.1f} x, transform {peer['transform'] / own['transform']:.1f} x;"
        f" float {own['fit'] / own['fit_float']:.2f} x double; all threads {own['alone'] / own['fit']:.2f} x one",
        flush=True,
    )


if arguments.optimise:
    print(f"200 global iterations at s = 2200, d = 119: {least(ours('global', repeats=1))['global']:.1f} s")
else:
    for shape in shapes:
        compare(shape)
    if not arguments.shapes:
        own, peer = in_turns(lambda: ours("sobol|halton|discrepancy"), "rest")
        for name, seconds in sorted(peer.items()):
            print(f"{name}: {1e3 * own[name]:.1f} ms, {seconds / own[name]:.1f} x the peer")
print(*sorted(about), sep="\n")
