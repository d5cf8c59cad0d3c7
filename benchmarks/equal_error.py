"""Times auto_ridge with the fewest features that reach the test error of a tuned RBFSampler with 512."""

import argparse
import os
import subprocess
import time
import warnings
from statistics import geometric_mean, median

from learners import OUR_ENVIRONMENT

# isort: split
import quality
from sklearn.kernel_approximation import RBFSampler


def peer(folder: str) -> tuple[float, float]:
    """Its test error, and the seconds of its search."""
    (x, y), (x_test, y_test) = (quality.read(folder, part) for part in ("train", "test"))  # type: ignore[no-untyped-call]
    start = time.perf_counter()
    predict = quality.tuned_peer(RBFSampler, 512, x, y.astype(float)[:, None])  # type: ignore[no-untyped-call]
    seconds = time.perf_counter() - start
    return float(((predict(x_test)[:, 0] - y_test.astype(float)) ** 2).mean() ** 0.5), seconds


def ours(program: str, folder: str, features: int) -> tuple[float, float]:
    output = subprocess.check_output([program, "accuracy", folder, str(features), "1000000"], env=OUR_ENVIRONMENT)
    error, seconds, _ = map(float, output.split())
    return error, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="+")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Set | RBFSampler's error | Its seconds | qmcf's features | Error | Seconds | Times as fast |")
    ratios = []
    for folder in arguments.folders:
        bar, search = peer(folder)
        features = 16
        while (error := ours(arguments.program, folder, features)[0]) > bar and features < 4096:
            features *= 2
        seconds = median(ours(arguments.program, folder, features)[1] for _ in range(3))
        ratios.append(search / seconds)
        cells = f"{bar:.5g} | {search:.1f} | {features} | {error:.5g} | {seconds:.3f} | {ratios[-1]:.0f}"
        print(f"| {os.path.basename(folder)} | {cells} |", flush=True)
    print(f"geometric mean: {geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
