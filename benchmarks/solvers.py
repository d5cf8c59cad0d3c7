"""Times fit_ridge_iterative beside fit_ridge and the peers, on normal rows or on a data set's test rows."""

import argparse
import tempfile
import time
from collections.abc import Callable
from statistics import median

from learners import Learners, Matrix

# isort: split
import numpy as np
from peers import numpy_ridge
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import Ridge

DIRECT = -1.0  # In place of a tolerance.


def seconds_of(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


class Race:
    """One problem, and the time of each solver on it."""

    def __init__(self, learners: Learners, x: Matrix, y: Matrix, sigma: float, penalty: float) -> None:
        self.learners, self.x, self.y, self.sigma, self.penalty = learners, x, y, sigma, penalty
        learners.write(x=x, y=y, weights=np.ones(len(y)))

    def ours(self, features: int, tolerance: float) -> tuple[float, int, Matrix]:
        """Seconds, passes and predictions."""
        seconds, passes = self.learners.run("ridge", features, self.sigma, self.penalty, tolerance)
        return seconds, int(passes), self.learners.read("guess")

    def numpy(self, features: int) -> float:
        w = np.random.default_rng(1).normal(size=(self.x.shape[1], features // 2)) / self.sigma
        return seconds_of(lambda: numpy_ridge(self.x, self.y, w))  # type: ignore[no-untyped-call]

    def scikit_learn(self, features: int) -> float:
        """It holds all the features, so it is left out past 2 GB of them."""
        if 8 * len(self.x) * features > 2e9:
            return float("inf")
        sampler = RBFSampler(gamma=1 / (2 * self.sigma**2), n_components=features, random_state=0)
        model = Ridge(alpha=len(self.x) * self.penalty, copy_X=False)
        return seconds_of(lambda: model.fit(sampler.fit_transform(self.x), self.y))

    def compare(self, features: int, repeats: int) -> list[float]:
        """Prints the ratios, and returns the seconds of the direct fit, the iterative one and NumPy."""
        turns = []
        for _ in range(repeats):
            direct, _, exact = self.ours(features, DIRECT)
            iterative, passes, guess = self.ours(features, 0)
            loose = self.ours(features, 1e-4)[0]
            turns.append((direct, iterative, loose, self.numpy(features), self.scikit_learn(features)))
        direct, iterative, loose, numpy, scikit_learn = map(median, zip(*turns, strict=True))
        print(
            f"{features} features: {iterative:.2f} s in {passes} passes, {direct / iterative:.2f} x fit_ridge"
            f" ({direct / loose:.2f} x at 1e-4), {numpy / iterative:.2f} x NumPy,"
            f" {min(numpy, scikit_learn) / iterative:.2f} x the faster peer;"
            f" predictions differ by at most {np.abs(guess - exact).max():.0e}",
            flush=True,
        )
        return [direct, iterative, numpy]

    def count_passes(self, features: int) -> None:
        order = np.argsort(self.y, kind="stable")
        uneven = np.exp(4 * np.random.default_rng(2).normal(size=len(order)))
        for name, changes in (
            ("as they come", {}),
            ("sorted by label", {"x": self.x[order], "y": self.y[order]}),
            ("sorted, with log-normal weights", {"weights": uneven}),
        ):
            self.learners.write(**changes)
            print("{}: {:.2f} s in {} passes".format(name, *self.ours(features, 0)[:2]), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("rows", help="ROWS,INPUTS, or a data set's folder to count the passes on")
    parser.add_argument("features", type=int, nargs="+")
    parser.add_argument("--sigma", type=float, help="the root of the number of inputs by default")
    parser.add_argument("--penalty", type=float, default=1e-4, help="lambda")
    parser.add_argument("--repeats", type=int, default=3, help="the number of turns")
    parser.add_argument("--alone", action="store_true", help="time only the iterative fit")
    parser.add_argument("--plot", help="an SVG file for the times against the features")
    arguments = parser.parse_args()
    if made_up := "," in arguments.rows:
        random = np.random.default_rng(0)
        x = random.normal(size=tuple(map(int, arguments.rows.split(","))))
        y = np.sin(x[:, :2].sum(axis=1)) + 0.1 * random.normal(size=len(x))
    else:
        table = np.loadtxt(f"{arguments.rows}/test.csv", delimiter=",", skiprows=1)
        x, y = (table[:, :-1] - table[:, :-1].mean(axis=0)) / table[:, :-1].std(axis=0), table[:, -1]
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        race = Race(learners, x, y, arguments.sigma or np.sqrt(x.shape[1]), arguments.penalty)
        times = []
        for features in arguments.features:
            if not made_up:
                race.count_passes(features)
            elif arguments.alone:
                print("{} features: {:.2f} s in {} passes".format(features, *race.ours(features, 0)[:2]), flush=True)
            else:
                times.append([features, *race.compare(features, arguments.repeats)])
        if arguments.plot and times:
            learners.write(times=np.array(times))
            learners.run("plot", f"A ridge fit to {len(x)} rows of {x.shape[1]} inputs", arguments.plot)


if __name__ == "__main__":
    main()
