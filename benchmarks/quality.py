"""Prints qmcf's errors on data sets beside those of scikit-learn.

    quality.py MEASURE accuracy FEATURES ROWS DIR...    test error and time, from at most ROWS training rows
    quality.py MEASURE gram DIR...                      error of the Gram matrix

MEASURE is the program built from measure.cpp. Each DIR holds train.csv and test.csv, with a header and the target last.
A DIR that ends in ':classes' is a classification.
"""

import itertools
import os
import subprocess
import sys
import time
import warnings

# Before NumPy loads, so that the peers get OpenBLAS's best kernel.
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(variable, None)

import numpy as np
from scipy.spatial.distance import pdist
from sklearn import ensemble, kernel_approximation, linear_model, metrics, pipeline, preprocessing


def read(folder, part, rows=None):
    cells = np.loadtxt(f"{folder}/{part}.csv", dtype=str, delimiter=",", skiprows=1, max_rows=rows)
    return cells[:, :-1].astype(float), cells[:, -1]


def loss(guess, truth):
    """The RMSE of one column, or the share of wrong classes of several."""
    if truth.shape[1] > 1:
        return np.mean(guess.argmax(axis=1) != truth.argmax(axis=1))
    return np.sqrt(np.mean((guess - truth) ** 2))


def tuned_peer(approximation, features, x, y):
    """Chooses among 3 scalings, 6 bandwidths and 9 penalties on the last fifth of the rows, and refits."""

    def fitted_steps(scaler, factor, rows):
        scaling = scaler().fit(rows)
        scaled = scaling.transform(rows)
        gamma = 1 / (2 * (factor * np.median(pdist(scaled[:1000]))) ** 2)
        return pipeline.make_pipeline(scaling, approximation(gamma=gamma, n_components=features, random_state=0).fit(scaled))

    split = 4 * len(x) // 5
    scores = {}
    scalers = preprocessing.StandardScaler, preprocessing.MinMaxScaler, preprocessing.PowerTransformer
    for scaler, factor in itertools.product(scalers, 2.0 ** np.arange(-2, 4)):
        z = fitted_steps(scaler, factor, x[:split]).transform(x)
        z -= z[:split].mean(axis=0)
        spectrum, basis = np.linalg.eigh(z[:split].T @ z[:split])
        moments, checked = basis.T @ (z[:split].T @ y[:split]), z[split:] @ basis
        for penalty in np.logspace(-10, -2, 9):
            guess = checked @ (moments / (np.maximum(spectrum, 0) + split * penalty)[:, None]) + y[:split].mean(axis=0)
            scores[scaler, factor, penalty] = loss(guess, y[split:])
    scaler, factor, penalty = min(scores, key=scores.get)
    steps = fitted_steps(scaler, factor, x)
    ridge = linear_model.Ridge(alpha=len(x) * penalty).fit(steps.transform(x), y)
    return lambda rows: ridge.predict(steps.transform(rows)).reshape(len(rows), -1)


def boosted(x, y):
    settings = {"max_iter": 1000, "early_stopping": True, "random_state": 0}
    if y.shape[1] > 1:
        return ensemble.HistGradientBoostingClassifier(**settings).fit(x, y.argmax(axis=1)).predict_proba
    model = ensemble.HistGradientBoostingRegressor(**settings).fit(x, y[:, 0])
    return lambda rows: model.predict(rows)[:, None]


def accuracy(measure, features, rows, *folders):
    print("| Data | qmcf | RBFSampler | Nyström | Boosting | Ratio | 90% cover |")
    ratios = []
    for folder, _, kind in (name.partition(":") for name in folders):
        output = subprocess.check_output([measure, kind or "accuracy", folder, features, rows])
        error, seconds, cover = map(float, output.split())
        (x, y), (x_test, y_test) = read(folder, "train", int(rows)), read(folder, "test")
        y, y_test = (1.0 * (v[:, None] == np.unique(y)) if kind else v.astype(float)[:, None] for v in (y, y_test))
        results = [(error, seconds)]
        for approximation in (kernel_approximation.RBFSampler, kernel_approximation.Nystroem, None):
            start = time.perf_counter()
            predict = tuned_peer(approximation, int(features), x, y) if approximation else boosted(x, y)
            results.append((loss(predict(x_test), y_test), time.perf_counter() - start))
        ratios.append(error / min(results[1][0], results[2][0]))
        cells = " | ".join(f"{value:.5g} ({elapsed:.1f} s)" for value, elapsed in results)
        print(f"| {os.path.basename(folder)} | {cells} | {ratios[-1]:.3f} | {cover:.1%} |", flush=True)
    print(f"geometric mean of the ratios: {np.exp(np.mean(np.log(ratios))):.3f}")


def gram(measure, *folders):
    print("| Data | Monte Carlo error | Halton | Sobol' | Lattice | Net | Orthogonal | Hadamard || Sobol' | Aligned | Model | Pairs | Nystroem | Uniform | Pivoted | k-means |")
    for folder in folders:
        x = preprocessing.scale(read(folder, "train")[0])
        gamma = 1 / (2 * np.median(pdist(x[:1000])) ** 2)
        exact = metrics.pairwise.rbf_kernel(x[:1000], gamma=gamma)
        squares = []
        for seed in range(5):
            z = kernel_approximation.Nystroem(gamma=gamma, n_components=512, random_state=seed).fit(x).transform(x[:1000])
            squares.append(np.sum((z @ z.T - exact) ** 2) / np.sum(exact**2))
        phased, random, *rest = map(float, subprocess.check_output([measure, "gram", folder]).split())
        shares = " | ".join(f"{error / random:.2f}" for error in rest[:4] + rest[7:9])
        factors = " | ".join(f"{phased / error:.3g}" for error in [rest[1], *rest[4:7], np.sqrt(np.mean(squares)), *rest[9:]])
        print(f"| {os.path.basename(folder)} | {random:.3f} | {shares} || {factors} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    {"accuracy": accuracy, "gram": gram}[sys.argv[2]](sys.argv[1], *sys.argv[3:])
