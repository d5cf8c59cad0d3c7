"""Prints the test errors and processor times of fit_ensemble beside those of CatBoost and LightGBM, all with defaults.

Each DIR holds train.csv and test.csv, with a header and the target last. One that ends in ':classes' is a
classification, whose error is the root of the Brier score. Otherwise the error is the RMSE.
Text columns are categorical for qmcf, one-hot for LightGBM, and for CatBoost whichever gives it the lower error.
"""

import argparse
import csv
import tempfile
import time
import timeit
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any
from unittest.mock import patch

from learners import OUR_ENVIRONMENT, Learners, Matrix

# isort: split
import numpy as np


@dataclass
class Data:
    name: str
    classify: bool
    x: Matrix
    y: Matrix
    x_new: Matrix
    y_new: Matrix
    categorical: list[int]

    def one_hot(self) -> "Data":
        both = np.vstack([self.x, self.x_new])
        columns = [c[:, None] == np.unique(c) if j in self.categorical else c[:, None] for j, c in enumerate(both.T)]
        x, x_new = np.split(np.hstack(columns).astype(float), [len(self.x)])
        return replace(self, x=x, x_new=x_new, categorical=[])

    def with_whole_codes(self) -> "Data":
        """CatBoost refuses categories that are floats."""
        x, x_new = self.x.astype(object), self.x_new.astype(object)
        for rows in (x, x_new):
            rows[:, self.categorical] = rows[:, self.categorical].astype(int)
        return replace(self, x=x, x_new=x_new)

    def error(self, guess: Matrix) -> float:
        if not self.classify:
            return float(np.sqrt(np.mean((guess.ravel() - self.y_new) ** 2)))
        misses = guess - (self.y_new[:, None] == np.arange(guess.shape[1]))
        counted = misses[:, 1:] if guess.shape[1] == 2 else misses
        return float(np.sqrt(np.sum(counted**2) / len(guess)))

    def interval_score(self, lower: Matrix, upper: Matrix) -> float:
        """The mean width of 90% intervals, plus 20 times the mean distance by which they miss."""
        misses = np.maximum(lower - self.y_new, 0) + np.maximum(self.y_new - upper, 0)
        return float(np.mean(upper - lower + 20 * misses))


@dataclass
class Result:
    error: float
    fit: float
    predict: float
    notes: str = ""
    interval_score: float = 0
    remark: str = ""
    warm: float = 0  # The least seconds of three more predictions, on one thread.
    row_by_row: float = 0
    wall: float = 0  # The seconds of the fit on the clock.


def encode(cells: tuple[str, ...], training_rows: int) -> tuple[Matrix, bool]:
    """Numbers, whose gaps take the training median, or a code for each word, and whether they are such codes."""
    try:
        numbers = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.unique(cells, return_inverse=True)[1].astype(float), True
    numbers[np.isnan(numbers)] = np.nanmedian(numbers[:training_rows])
    return numbers, False


def read_rows(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file))[1:]


def load(argument: str) -> Data:
    folder = Path(argument.removesuffix(":classes"))
    classify = argument.endswith(":classes")
    train = read_rows(folder / "train.csv")
    n = len(train)
    *inputs, target = zip(*train, *read_rows(folder / "test.csv"), strict=True)
    columns, is_text = zip(*(encode(cells, n) for cells in inputs), strict=True)
    x = np.column_stack(columns)
    y = np.array(np.unique(target, return_inverse=True)[1] if classify else target, dtype=float)
    return Data(folder.name, classify, x[:n], y[:n], x[n:], y[n:], np.flatnonzero(is_text).tolist())


def ours(learners: Learners, data: Data, members: int, seed: int) -> Result:
    learners.write(x=data.x, y=data.y, x_new=data.x_new)
    task = "classes" if data.classify else "numbers"
    fit, wall, predict, _, warm, row_by_row, load_time, size = learners.run(task, members, seed, *data.categorical)
    guess = learners.read("guess")
    cover = "| |"
    score = 0.0
    if not data.classify:
        lower, upper = learners.read("lower")[:, 0], learners.read("upper")[:, 0]
        score = data.interval_score(lower, upper)
        inside = (lower <= data.y_new) & (data.y_new <= upper)
        fifths = np.array_split(inside[np.argsort(guess[:, 0])], 5)
        cover = f"{inside.mean():.1%} | {min(fifth.mean() for fifth in fifths):.0%} |"
    notes = f"{cover} {1e6 * row_by_row / len(guess):.1f} | {size / 1e6:.1f} | {1e3 * load_time:.0f}"
    return Result(data.error(guess), fit, predict, notes, score, warm=warm, row_by_row=row_by_row, wall=wall)


def over_seeds(learners: Learners, data: Data, seeds: range) -> Result:
    """The default ensemble of the first seed, with the mean error of all."""
    results = [ours(learners, data, 4, seed) for seed in seeds]
    return replace(results[0], error=fmean(result.error for result in results))


def on_one_thread(learners: Learners, data: Data, seed: int) -> Result:
    with patch.dict(OUR_ENVIRONMENT, OMP_NUM_THREADS="1"):
        return ours(learners, data, 4, seed)


def theirs(peer: Any, data: Data, **one_thread: int) -> Result:
    start = time.process_time()
    peer.fit(data.x, data.y)
    fitted = time.process_time()
    predict = peer.predict_proba if data.classify else peer.predict
    guess = predict(data.x_new)
    predicted = time.process_time()
    warm = min(timeit.repeat(lambda: predict(data.x_new, **one_thread), number=1, repeat=3))
    return Result(data.error(guess), fitted - start, predicted - fitted, warm=warm)


def peers(data: Data) -> list[Result]:
    import catboost
    import lightgbm

    cat = catboost.CatBoostClassifier if data.classify else catboost.CatBoostRegressor
    light = lightgbm.LGBMClassifier if data.classify else lightgbm.LGBMRegressor
    plain = data.one_hot()
    cats = [theirs(cat(verbose=0, allow_writing_files=False), plain, thread_count=1)]
    if data.categorical:
        native = cat(verbose=0, allow_writing_files=False, cat_features=data.categorical)
        cats.append(replace(theirs(native, data.with_whole_codes(), thread_count=1), remark=" with categories"))
    # LightGBM's threads spin while they wait, which would count against it.
    return [min(cats, key=lambda result: result.error), theirs(light(verbose=-1, n_jobs=1), plain)]


def conformal_catboost(data: Data) -> float:
    """The interval score of conformalised quantile regression, with a fifth of the rows held out to calibrate."""
    import catboost

    held, fitted = np.split(np.random.default_rng(0).permutation(len(data.y)), [len(data.y) // 5])
    low, high = (
        catboost.CatBoostRegressor(loss_function=f"Quantile:alpha={alpha}", verbose=0, allow_writing_files=False).fit(
            data.x[fitted], data.y[fitted]
        )
        for alpha in (0.05, 0.95)
    )
    misses = np.maximum(low.predict(data.x[held]) - data.y[held], data.y[held] - high.predict(data.x[held]))
    margin = np.quantile(misses, 0.9 * (1 + 1 / len(held)), method="higher")
    return data.interval_score(low.predict(data.x_new) - margin, high.predict(data.x_new) + margin)


def mean_and_worst(ratios: list[float]) -> str:
    return f"{geometric_mean(ratios):.3f} (worst {max(ratios):.3f})"


def summarise(names: list[str], table: list[list[Result]]) -> None:
    """Prints geometric means of the ratios to CatBoost."""
    for k, name in enumerate(names):
        pairs = [(row[k], row[names.index("CatBoost")]) for row in table]
        errors = [own.error / cat.error for own, cat in pairs]
        fits = [own.fit / cat.fit for own, cat in pairs]
        predict = geometric_mean(own.predict / cat.predict for own, cat in pairs)
        warm = geometric_mean(own.warm / cat.warm for own, cat in pairs)
        print(f"{name}: error {mean_and_worst(errors)}, time to fit {mean_and_worst(fits)},", end=" ")
        print(f"to predict {predict:.2f} (warm {warm:.2f})")
        if alone := [own.row_by_row / own.warm for own, _ in pairs if own.row_by_row]:
            print(f"  one row over its share of a warm batch: {mean_and_worst(alone)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="+", metavar="DIR")
    parser.add_argument("--seed", type=int, default=0, help="for fit_ensemble")
    parser.add_argument("--seeds", type=int, default=1, help="how many the default ensemble's error is the mean of")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--threads", action="store_true", help="also time a fit on one thread")
    arguments = parser.parse_intermixed_args()
    names = ["Default", "One member"] + ([] if arguments.alone else ["CatBoost", "LightGBM"])
    print("Each cell has the error, the processor seconds to fit, and the processor microseconds to predict a row.")
    notes = ["90% cover", "Least in a fifth", "One row, µs", "File, MB", "Load, ms", "Interval score"]
    print("| Data |", " | ".join(names + notes), "|")
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    table = []
    score_ratios = []
    speed_ups = []
    with tempfile.TemporaryDirectory() as work:
        learners = Learners(arguments.program, work)
        for data in map(load, arguments.folders):
            row = [over_seeds(learners, data, seeds), ours(learners, data, 1, arguments.seed)]
            if arguments.threads:
                speed_ups.append(on_one_thread(learners, data, arguments.seed).wall / row[0].wall)
            row += [] if arguments.alone else peers(data)
            cells = (f"{r.error:.5g}{r.remark} ({r.fit:.1f}, {1e6 * r.predict / len(data.x_new):.1f})" for r in row)
            score = "" if data.classify else f"{row[0].interval_score:.5g}"
            if not data.classify and not arguments.alone:
                score_ratios.append(row[0].interval_score / conformal_catboost(data.one_hot()))
                score += f" ({score_ratios[-1]:.2f} of CatBoost's)"
            print(f"| {data.name} |", " | ".join(cells), f"| {row[0].notes} | {score} |", flush=True)
            table.append(row)
    if not arguments.alone:
        summarise(names, table)
    if speed_ups:
        print(f"All threads over one: {geometric_mean(speed_ups):.2f} ({min(speed_ups):.2f} to {max(speed_ups):.2f})")
    if score_ratios:
        print(f"Interval score over CatBoost's: {mean_and_worst(score_ratios)}")


if __name__ == "__main__":
    main()
