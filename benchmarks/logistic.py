"""Times fit_logistic beside RBFSampler with LogisticRegression, and compares probabilities on the same features."""

import argparse
import tempfile
import time
from statistics import median

from learners import Learners, Matrix

# isort: split
import numpy as np
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import LogisticRegression


def problem(rows: int, inputs: int, classes: int) -> tuple[Matrix, Matrix]:
    """Labels that are drawn from the softmax of some smooth scores."""
    random = np.random.default_rng(0)
    x = random.normal(size=(rows, inputs))
    scores = 3 * np.sin(x @ random.normal(size=(inputs, classes)) / np.sqrt(inputs) + np.arange(classes))
    return x, np.argmax(scores + random.gumbel(size=scores.shape), axis=1).astype(float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("shape", nargs="?", default="60000,8,1000", help="ROWS,INPUTS,FEATURES")
    parser.add_argument("--classes", type=int, default=2)
    parser.add_argument("--penalty", type=float, default=1e-6, help="lambda")
    parser.add_argument("--repeats", type=int, default=3, help="the number of turns")
    arguments = parser.parse_args()
    rows, inputs, features = map(int, arguments.shape.split(","))
    x, y = problem(rows, inputs, arguments.classes)
    sigma = np.sqrt(inputs)
    settings = {"C": 1 / (rows * arguments.penalty), "max_iter": 10000}
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        learners.write(x=x, y=y)
        own, peer = [], []
        for _ in range(arguments.repeats):
            seconds, iterations = learners.run("logistic", features, sigma, arguments.penalty, 0)
            own.append(seconds)
            start = time.perf_counter()
            sampler = RBFSampler(gamma=1 / (2 * sigma**2), n_components=features, random_state=0)
            LogisticRegression(**settings).fit(sampler.fit_transform(x), y)
            peer.append(time.perf_counter() - start)
        z, guess = learners.read("features"), learners.read("guess")
    ratio = median(peer) / median(own)
    print(f"qmcf {median(own):.2f} s in {iterations:.0f} iterations, scikit-learn {median(peer):.2f} s: {ratio:.1f} x")
    for name, effort in ("at its default tolerance", {}), ("once converged", {"solver": "newton-cg", "tol": 1e-10}):
        theirs = LogisticRegression(**settings, **effort).fit(z, y).predict_proba(z)
        print(f"largest difference from its probabilities {name}: {np.abs(theirs - guess).max():.1e}")


if __name__ == "__main__":
    main()
