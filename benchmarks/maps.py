"""Times hadamard_map beside fourier_map and xGPR, and nystrom_map beside scikit-learn's Nystroem."""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial

from learners import Learners

# isort: split
import numpy as np
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def hadamard(learners: Learners, shape: str, turns: int, alone: bool) -> None:
    """xGPR computes in float and returns double, whichever it is given."""
    rows, inputs, features = map(int, shape.split(","))
    x = np.random.default_rng(0).normal(size=(rows, inputs))
    learners.write(x=x)
    times = np.median([learners.run("transforms", features) for _ in range(turns)], axis=0)
    peer = None
    if not alone:
        from xGPR import KernelFGen

        generator = KernelFGen(features, np.array([-0.5 * np.log(inputs)]), inputs, verbose=False)
        peer = min(seconds(partial(generator.predict, own)) for own in [x, x.astype(np.float32)] * turns)
    print(f"{shape}:" + (f" xGPR {peer:.3f} s" if peer else ""))
    for name, (own, dense, floor) in zip(("double", "float"), times.reshape(2, 3), strict=True):
        lead = f", and {peer / own:.1f} times as fast as xGPR" if peer else ""
        print(f"{name}: {own:.3f} s, fourier_map {dense:.3f} s, with 8 inputs {floor:.3f} s;", end=" ")
        print(f"{dense / own:.1f} times as fast as fourier_map{lead}")


def nystrom(learners: Learners, shape: str, turns: int) -> None:
    rows, inputs, features = map(int, shape.split(","))
    random = np.random.default_rng(0)
    x, y = random.uniform(-1.75, 1.75, (rows, inputs)), random.random(rows)
    learners.write(x=x, y=y)
    peer = make_pipeline(Nystroem(gamma=1 / (2 * inputs), n_components=features, random_state=0), Ridge(copy_X=False))
    times = []
    for _ in range(turns):
        own = learners.run("landmarks", features)
        times.append([*own, seconds(lambda: peer.fit(x, y)), seconds(lambda: peer.predict(x))])
    fourier, fit, predict, peer_fit, peer_predict = np.median(times, axis=0)
    print(f"{shape}: making and fitting {fit:.2f} s, which is {fit / fourier:.2f} times the time with fourier_map")
    print(f"scikit-learn fits in {peer_fit:.2f} s, or {peer_fit / fit:.1f} times as long")
    print(f"predicting {predict:.3f} s; scikit-learn takes {peer_predict / predict:.1f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--hadamard", default="8000,1024,4096", help="ROWS,INPUTS,FEATURES")
    parser.add_argument("--nystrom", default="60000,8,1000", help="ROWS,INPUTS,FEATURES")
    parser.add_argument("--repeats", type=int, default=3, help="the number of turns")
    parser.add_argument("--alone", action="store_true", help="without xGPR")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        nystrom(learners, arguments.nystrom, arguments.repeats)
        hadamard(learners, arguments.hadamard, arguments.repeats, arguments.alone)


if __name__ == "__main__":
    main()
