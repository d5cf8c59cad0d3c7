"""Sets fit_gp beside scikit-learn and libKriging on noise-free cases, and times a large fit with a fixed kernel."""

import argparse
import tempfile
import time
import warnings
from pathlib import Path
from statistics import geometric_mean, mean

from learners import Learners, Matrix

# isort: split
import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel

TIMED_ROWS = 1000  # Smaller cases take too little time to compare.


def scores(prediction: Matrix, deviation: Matrix, truth: Matrix) -> tuple[float, float]:
    """The RMSE over the target's deviation, and the cover of 95% intervals."""
    errors = np.abs(prediction.ravel() - truth)
    return float(np.sqrt(np.mean(errors**2)) / truth.std()), float(np.mean(errors < 1.96 * deviation.ravel()))


def libkriging_seconds(x: Matrix, y: Matrix) -> float:
    import pylibkriging

    start = time.process_time()
    pylibkriging.Kriging(y.copy(), np.asfortranarray(x), "matern5_2")
    return time.process_time() - start


def compare_cases(learners: Learners, folders: list[Path], alone: bool) -> None:
    """Each folder has train.csv and test.csv, with inputs in the unit cube and the target last."""
    errors, covers = [], []
    times: dict[str, list[float]] = {"scikit-learn": [], "libKriging": []}
    for folder in folders:
        train, test = (np.loadtxt(folder / f"{part}.csv", delimiter=",", skiprows=1) for part in ("train", "test"))
        x, y, x_test = train[:, :-1], train[:, -1], test[:, :-1]
        learners.write(x=x, y=y, x_test=x_test)
        seconds = learners.run("gp")[0]
        error, cover = scores(learners.read("mean"), learners.read("deviation"), test[:, -1])
        lengths = np.full(x.shape[1], 0.2 if x.shape[1] < 4 else 1.0)
        peer = GaussianProcessRegressor(
            ConstantKernel(1, (1e-2, 1e5)) * RBF(lengths, (5e-2, 1e3)), alpha=1e-8, normalize_y=True
        )
        start = time.process_time()
        peer.fit(x, y)
        peer_seconds = time.process_time() - start
        peer_mean, peer_deviation = peer.predict(x_test, return_std=True)
        peer_error, peer_cover = scores(peer_mean, peer_deviation, test[:, -1])
        errors.append(error / peer_error)
        covers.append(cover)
        print(f"{folder.name}: error {error:.3g}, cover {cover:.3f}, {seconds:.2f} s;", end=" ")
        print(f"scikit-learn {peer_error:.3g}, {peer_cover:.3f}, {peer_seconds:.2f} s", flush=True)
        if len(x) >= TIMED_ROWS and not alone:
            times["scikit-learn"].append(seconds / peer_seconds)
            times["libKriging"].append(seconds / libkriging_seconds(x, y))
    print(f"error over scikit-learn's: {geometric_mean(errors):.2f} as a geometric mean, and at most {max(errors):.2f}")
    print(f"cover: {mean(covers):.3f} on average, and at least {min(covers):.3f}")
    for name, ratios in times.items():
        if ratios:
            print(f"processor time over {name}'s: {geometric_mean(ratios):.2f}, and at most {max(ratios):.2f}")


def compare_fixed_kernel(learners: Learners, rows: int) -> None:
    sigma, noise = 0.5, 0.01
    x, x_test = np.random.default_rng(0).random((2, rows, 4))
    y = np.sin(x.sum(axis=1))
    learners.write(x=x, y=y, x_test=x_test)
    ours, theirs = [], []
    for _ in range(3):
        _, fit, _, deviations, _, _, megabytes = learners.run("gp", sigma, noise)
        ours.append(fit + deviations)
        start = time.perf_counter()
        peer = GaussianProcessRegressor(RBF(sigma), alpha=noise, optimizer=None).fit(x, y)
        latent = peer.predict(x_test, return_std=True)[1]
        theirs.append(time.perf_counter() - start)
        assert np.allclose(learners.read("deviation").ravel() ** 2, latent**2 + noise)
    share = min(ours) / min(theirs)
    print(f"a fixed kernel: {min(ours):.2f} s and {megabytes:.0f} MB, in {share:.2f} of scikit-learn's time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--alone", action="store_true", help="without libKriging, so that nothing is downloaded")
    parser.add_argument("--rows", type=int, default=8000, help="of the fit with a fixed kernel; 0 for none")
    arguments = parser.parse_intermixed_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        if arguments.folders:
            compare_cases(learners, arguments.folders, arguments.alone)
        if arguments.rows:
            compare_fixed_kernel(learners, arguments.rows)


if __name__ == "__main__":
    main()
