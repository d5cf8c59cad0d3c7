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


def ours(pattern, shape=None, repeats=3 * arguments.repeats, **settings):
    command = [arguments.program, "--benchmark_format=json", f"--benchmark_filter=^({pattern})[ /]"]
    command += [f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true"]
    environment = os.environ | settings | ({"QMCF_INSTRUCTION_SET": "avx2"} if arguments.avx2 else {})
    report = json.loads(subprocess.check_output(command + [shape] * bool(shape), env=environment))
    about.add("qmcf on " + report["context"]["instruction_set"])
    times = {}
    for run in (run for run in report["benchmarks"] if run["run_type"] == "iteration"):
        name = run["name"].split("/")[0].split()[0]
        times[name] = min(times.get(name, float("inf")), run["real_time"] / run.get("operations", 1))
    return times


def theirs(job):
    # These two variables may be set to hold OpenBLAS back on some processors. The peers get its best kernel.
    environment = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    environment |= {"OPENBLAS_CORETYPE": "Haswell"} if arguments.avx2 else {}
    times = {}
    for python in os.environ["PEER_PYTHONS"].split():
        command = [python, Path(__file__).with_name("peers.py"), str(arguments.repeats), job]
        report = json.loads(subprocess.check_output(command, env=environment))
        about.add(report["about"])
        for name, seconds in report["times"].items():
            times[name.split()[0]] = min(times.get(name.split()[0], float("inf")), seconds)
    return times


def compare(shape):
    n, d, m = map(int, shape.split(","))
    own, peer = ours("fit|fit_float|predict|transform|peak", shape), theirs(shape)
    alone = ours("fit", shape, 2 * arguments.repeats, OMP_NUM_THREADS="1")
    share = (n * m * m + n * d * m + m**3 / 3) * own["peak"] / own["fit"]
    print(
        f"{shape}: fit {own['fit']:.3f} s, {peer['sklearn_fit'] / own['fit']:.2f} x scikit-learn,"
        f" {peer['numpy_fit'] / own['fit']:.2f} x NumPy, {share:.0%} of a peak of {1e-9 / own['peak']:.0f} GFLOP/s;"
        f" predict {peer['predict'] / own['predict']:.1f} x, transform {peer['transform'] / own['transform']:.1f} x;"
        f" float {own['fit'] / own['fit_float']:.2f} x double; all threads {alone['fit'] / own['fit']:.2f} x one",
        flush=True,
    )


if arguments.optimise:
    print(f"200 global iterations at s = 2200, d = 119: {ours('global', repeats=1)['global']:.1f} s")
else:
    for shape in shapes:
        compare(shape)
    if not arguments.shapes:
        own = ours("sobol|halton|discrepancy")
        for name, seconds in theirs("rest").items():
            print(f"{name}: {1e3 * own[name]:.1f} ms, {seconds / own[name]:.1f} x the peer")
print(*sorted(about), sep="\n")
