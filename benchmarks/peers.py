"""Times the peers. Usage: peers.py JOB PATTERN, where the job is a shape ROWS,INPUTS,FEATURES or 'rest'.

Prints, as JSON, the seconds of each task whose name holds the pattern.
"""

import json
import re
import sys
import time

import numpy as np
import scipy.linalg
import scipy.special
import scipy.stats.qmc
import sklearn
import threadpoolctl
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import Ridge


def numpy_ridge(x, y, w):
    """What a NumPy expert would write: features in cache-sized blocks, and a symmetric product."""
    s = w.shape[1]
    system = s * np.eye(2 * s)
    right = np.zeros(2 * s)
    block = np.empty((2048, 2 * s))
    for start in range(0, len(x), len(block)):
        rows = slice(start, start + len(block))
        phase = x[rows] @ w
        features = block[: len(phase)]
        np.cos(phase, out=features[:, :s])
        np.sin(phase, out=features[:, s:])
        system += features.T @ features
        right += features.T @ y[rows]
    return scipy.linalg.solve(system, right, assume_a="pos", check_finite=False)


def numpy_discrepancy(w, sigma):
    """The Gaussian box discrepancy for half-widths of 1, less its constant, and its gradient."""
    s = len(w)
    x, y = 1 / (sigma * np.sqrt(2)), sigma * w / np.sqrt(2)
    m = sigma * np.sqrt(np.pi / 2) * (np.exp(-(y**2)) - np.exp(2j * x * y - x**2) * scipy.special.wofz(y + 1j * x)).real
    slope = sigma**2 * (np.exp(-(x**2)) * np.sin(w) - w * m)
    v = m.prod(axis=1)
    z = w[:, None] - w[None] + 1e-300
    sinc = np.sin(z) / z
    h = sinc.prod(axis=2)
    pairs = np.einsum("lm,lmj->lj", h, (np.cos(z) / sinc - 1) / z)
    return h.mean() - 2 * v.mean(), 2 * pairs / s**2 - 2 * v[:, None] * slope / m / s


def tasks(job):
    rng = np.random.default_rng(0)
    if job == "rest":
        w = rng.normal(size=(500, 21)) / 2.5
        return {
            "sobol": lambda: scipy.stats.qmc.Sobol(120).random_base2(16),
            "halton": lambda: scipy.stats.qmc.Halton(120).random(65536),
            "discrepancy": lambda: numpy_discrepancy(w, 2.5),
        }
    n, d, m = map(int, job.split(","))
    x, y = rng.uniform(-1.75, 1.75, (n, d)), rng.random(n)
    sampler = RBFSampler(gamma=1 / (2 * d), n_components=m, random_state=0).fit(x)
    model = Ridge(copy_X=False)
    return {
        "sklearn_fit": lambda: model.fit(sampler.transform(x), y),
        "numpy_fit": lambda: numpy_ridge(x, y, sampler.random_weights_[:, : m // 2].copy()),
        "transform": lambda: sampler.transform(x),
        "predict": lambda: model.predict(sampler.transform(x)),
    }


def seconds(task):
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def seconds_when_warm(task):
    """A short task is run again, as its first run also loads libraries and starts threads."""
    first = seconds(task)
    return first if first > 1 else seconds(task)


if __name__ == "__main__":
    times = {name: seconds_when_warm(task) for name, task in tasks(sys.argv[1]).items() if re.search(sys.argv[2], name)}
    kernels = {pool.get("architecture") for pool in threadpoolctl.threadpool_info()} - {None}
    about = f"scikit-learn {sklearn.__version__}, NumPy {np.__version__}, SciPy {scipy.__version__}, {'/'.join(kernels)}"
    print(json.dumps({"about": about, "times": times}))
