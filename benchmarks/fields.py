"""Sets equispaced features beside FINUFFT, and fit_gp on many rows beside GPBoost."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from learners import Learners, Matrix

# isort: split
import numpy as np
from scipy import fft, special

NOISE = 0.1  # Its standard deviation in the problem of Greengard, Rachh and Barnett.
WANTED = 1e-3  # The relative error at which an iteration may stop.
THREADS = os.cpu_count()


def paper_problem(rows: int, clustered: bool) -> tuple[Matrix, Matrix]:
    random = np.random.default_rng(0)
    x = random.random((rows, 2))
    if clustered:  # Twenty normal clusters, with deviations from 0.005 to 0.043.
        cluster = np.arange(rows) % 20
        spread = (0.005 + 0.002 * cluster)[:, None] * random.normal(size=(rows, 2))
        x = np.clip(0.1 + 0.8 * x[cluster] + spread, 0, 1)
    return x, np.cos(2 * np.pi * x @ [3, 4] + 1.3) + NOISE * random.normal(size=rows)


def relative_error(values: Matrix, exact: Matrix) -> float:
    return float(np.linalg.norm(values.ravel() - exact.ravel()) / np.linalg.norm(exact))


def finufft_seconds(learners: Learners, x: Matrix, y: Matrix, exact: Matrix) -> tuple[float, float, int]:
    """Those of its pass at our accuracy, and of the paper's whole method on the same frequencies, and the steps."""
    import finufft

    frequencies, weights = learners.read("frequencies"), learners.read("weights").ravel()
    spacings = np.array([np.abs(column[column != 0]).min() for column in frequencies.T])
    modes = np.rint(frequencies / spacings).astype(int)
    reach = int(np.abs(modes).max())
    roots = np.zeros((2 * reach + 1,) * 2)
    for sign in 1, -1:
        roots[tuple((reach + sign * modes).T)] = np.sqrt(weights / np.where(modes.any(axis=1), 2, 1))

    def transforms(accuracy: float) -> tuple[Matrix, Matrix, float]:
        start = time.perf_counter()
        angles = np.ascontiguousarray((x * spacings).T)
        t = finufft.nufft2d1(*angles, np.ones(len(x), complex), (4 * reach + 1,) * 2, eps=accuracy, isign=-1)
        b = finufft.nufft2d1(*angles, y.astype(complex), roots.shape, eps=accuracy, isign=-1)
        return t, b, time.perf_counter() - start

    pass_seconds = min(transforms(1e-13)[2] for _ in range(2))
    t, b, seconds = transforms(1e-7)
    shape = (fft.next_fast_len(4 * reach + 1),) * 2
    symbol = fft.fft2(t, shape)
    probes = np.ascontiguousarray((learners.read("x_test") * spacings).T)
    beta, residual = np.zeros_like(b), roots * b
    direction, energy, steps = residual.copy(), np.vdot(residual, residual).real, 0
    while relative_error(finufft.nufft2d2(*probes, roots * beta, isign=1).real, exact) > WANTED:
        start = time.perf_counter()
        for _ in range(25):
            steps += 1
            whole = fft.ifft2(symbol * fft.fft2(roots * direction, shape, workers=THREADS), workers=THREADS)
            product = roots * whole[2 * reach : 4 * reach + 1, 2 * reach : 4 * reach + 1] + NOISE**2 * direction
            length = energy / np.vdot(direction, product).real
            beta, residual = beta + length * direction, residual - length * product
            energy, before = np.vdot(residual, residual).real, energy
            direction = residual + energy / before * direction
        seconds += time.perf_counter() - start
    return pass_seconds, seconds, steps


def compare_grids(learners: Learners, rows: int, features: int, alone: bool) -> None:
    for clustered in False, True:
        x, y = paper_problem(rows, clustered)
        learners.write(x=x, y=y, x_test=x[:5000])
        run = ("grid", "steps", features)
        learners.run(*run, 1500, NOISE**2 / rows)
        exact = learners.read("mean")
        for steps in range(10, 1500, 10):
            seconds = learners.run(*run, steps, NOISE**2 / rows)[1]
            if relative_error(learners.read("mean"), exact) <= WANTED:
                break
        own_pass = min(learners.run(*run, 0, NOISE**2 / rows)[1] for _ in range(2))
        print(f"{'clustered' if clustered else 'uniform'}: {steps} steps, {seconds:.2f} s; the pass {own_pass:.2f} s")
        if not alone and not clustered:
            peer_pass, peer, peer_steps = finufft_seconds(learners, x, y, exact)
            print(f"FINUFFT: the pass {peer_pass:.2f} s; {peer_steps} steps, {peer / seconds:.1f} x our time")
    x, y = paper_problem(rows // 10, False)
    learners.write(x=x, y=y)
    grid, sobol = learners.run("grid", "direct", min(features, 2048), 0, 0)
    print(f"the direct fit: {grid:.3f} s, {sobol / grid:.0f} x as fast as on Sobol' points")
    seconds, megabytes = learners.run("grid", "stream", features, 10 * rows, NOISE**2 / rows)
    print(f"{10 * rows} streamed rows: {seconds:.1f} s and {megabytes:.0f} MB")


def scores(mean: Matrix, deviation: Matrix, truth: Matrix) -> str:
    errors, deviation = mean.ravel() - truth, deviation.ravel()
    z = errors / deviation
    crps = deviation * (z * special.erf(z / np.sqrt(2)) + (np.sqrt(2) * np.exp(-z * z / 2) - 1) / np.sqrt(np.pi))
    return f"RMSE {np.sqrt(np.mean(errors**2)):.4g}, CRPS {crps.mean():.3g}, cover {np.mean(abs(z) < 1.96):.3f}"


def krige(learners: Learners, x: Matrix, y: Matrix, x_test: Matrix, truth: Matrix) -> tuple[float, str]:
    learners.write(x=x, y=y, x_test=x_test)
    seconds = sum(learners.run("gp")[1:6:2])
    return seconds, scores(learners.read("mean"), learners.read("deviation"), truth)


def compare_kriging(learners: Learners, folder: Path, alone: bool) -> None:
    train, test = (np.loadtxt(folder / f"{part}.csv", delimiter=",", skiprows=1) for part in ("train", "test"))
    x, y, x_test = train[:, :-1], train[:, -1], test[:, :-1]
    seconds, text = krige(learners, x, y, x_test, test[:, -1])
    print(f"{folder.name}: {text}, {seconds:.2f} s", flush=True)
    if alone:
        return
    import gpboost

    start = time.perf_counter()
    kernel = "matern" if x.shape[1] <= 2 else "matern_ard"
    peer = gpboost.GPModel(gp_coords=x, cov_function=kernel, gp_approx="vecchia", num_neighbors=20)
    peer.fit(y=y - y.mean())
    found = peer.predict(gp_coords_pred=x_test, predict_var=True)
    ratio = (time.perf_counter() - start) / seconds
    print(f"GPBoost: {scores(found['mu'] + y.mean(), np.sqrt(found['var']), test[:, -1])}, {ratio:.0f} x our time")


def measure_growth(learners: Learners, rows: int) -> None:
    random = np.random.default_rng(1)
    for count in rows // 10, rows:
        x = random.random((count + 2000, 2))
        smooth = np.sin(6 * x[:, 0]) * np.cos(5 * x[:, 1]) + x[:, 0] * x[:, 1]
        y = smooth + 0.5 * random.normal(size=len(x))
        seconds, text = krige(learners, x[:count], y[:count], x[count:], smooth[count:])
        print(f"a smooth function with noise, {count} rows: {text.split(',')[0]}, {seconds:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--alone", action="store_true", help="without the peers, so that nothing is downloaded")
    parser.add_argument("--rows", type=int, default=10**7, help="of the paper's problem; 0 for the folders alone")
    parser.add_argument("--features", type=int, default=189**2 + 1)
    arguments = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        for folder in arguments.folders:
            compare_kriging(learners, folder, arguments.alone)
        if arguments.rows:
            compare_grids(learners, arguments.rows, arguments.features, arguments.alone)
            measure_growth(learners, arguments.rows // 10)


if __name__ == "__main__":
    main()
