"""Times kernel_pca and mmd_test beside their peers, and all three kernel methods on ten times the rows."""

import argparse
import tempfile
from statistics import median

from learners import Learners, Matrix

# isort: split
import numpy as np
from sklearn.decomposition import PCA, KernelPCA
from sklearn.kernel_approximation import RBFSampler
from solvers import seconds_of

COMPONENTS = 10
PERMUTATIONS = 999


def numpy_mmd_test(x: Matrix, features: int, precision: type[np.floating]) -> float:
    """The p-value for the two halves of x, with all the permutations in one product."""
    random = np.random.default_rng(0)
    angles = (x @ random.normal(size=(x.shape[1], features // 2)) / np.sqrt(x.shape[1])).astype(precision)
    signs = np.tile(np.where(np.arange(len(x)) < len(x) // 2, 1, -1).astype(precision), (1 + PERMUTATIONS, 1))
    random.permuted(signs[1:], axis=1, out=signs[1:])
    statistics = ((signs @ np.hstack([np.cos(angles), np.sin(angles)])) ** 2).sum(axis=1)
    return float(np.mean(statistics >= statistics[0]))


def peer_times(x: Matrix, features: int, exact: bool) -> dict[str, float]:
    """Of each peer's fastest setting."""
    gamma = 1 / (2 * x.shape[1])
    sampler = RBFSampler(gamma=gamma, n_components=features, random_state=0)

    def sampled(solver: str) -> float:
        return seconds_of(lambda: PCA(COMPONENTS, svd_solver=solver).fit(sampler.fit_transform(x)))

    def whole(solver: str) -> float:
        return seconds_of(lambda: KernelPCA(COMPONENTS, kernel="rbf", gamma=gamma, eigen_solver=solver).fit(x))

    def permuted(precision: type[np.floating]) -> float:
        return seconds_of(lambda: numpy_mmd_test(x, features, precision))

    times = {"pca, RBFSampler with PCA": min(map(sampled, ("auto", "arpack", "randomized")))}
    if exact:
        times["pca, KernelPCA"] = min(map(whole, ("arpack", "randomized")))
    return times | {"mmd, NumPy": permuted(np.float64), "mmd, NumPy in float": permuted(np.float32)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("shape", nargs="?", default="20000,8,512", help="ROWS,INPUTS,FEATURES")
    parser.add_argument("--repeats", type=int, default=5, help="the number of turns; KernelPCA takes only one")
    arguments = parser.parse_args()
    rows, inputs, features = map(int, arguments.shape.split(","))
    many = np.random.default_rng(0).normal(size=(10 * rows, inputs))
    x = many[:rows]
    methods = "pca", "mmd", "hsic"
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        learners.write(x=x)
        own, peers = [], []
        for turn in range(arguments.repeats):
            own.append({method: learners.run(method, features) for method in methods})
            peers.append(peer_times(x, features, exact=turn == 0))
        seconds = {method: median(turn[method][0] for turn in own) for method in methods}
        for name in peers[0]:
            theirs = median(turn[name] for turn in peers if name in turn)
            print(f"{name}: {theirs:.3f} s, qmcf {theirs / seconds[name[:3]]:.1f} x as fast")
        learners.write(x=many)
        for method in methods:
            longer, megabytes = min(learners.run(method, features) for _ in range(min(arguments.repeats, 2)))
            print(
                f"{method}: {seconds[method]:.3f} s and {own[0][method][1]:.0f} MB;"
                f" ten times the rows take {longer / seconds[method]:.1f} x as long and {megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
