"""Prints the test errors and processor times of fit_ensemble beside those of CatBoost and LightGBM, all with defaults.

Each DIR holds train.csv and test.csv, with a header and the target last. One that ends in ':classes' is a
classification, whose error is the root of the Brier score. Otherwise the error is the RMSE.
"""

import argparse
import csv
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from learners import Learners, Matrix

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

    def error(self, guess: Matrix) -> float:
        if not self.classify:
            return float(np.sqrt(np.mean((guess.ravel() - self.y_new) ** 2)))
        misses = guess - (self.y_new[:, None] == np.arange(guess.shape[1]))
        counted = misses[:, 1:] if guess.shape[1] == 2 else misses
        return float(np.sqrt(np.sum(counted**2) / len(guess)))


@dataclass
class Result:
    error: float
    fit: float
    predict: float
    notes: str = ""


def encode(cells: tuple[str, ...], training_rows: int) -> Matrix:
    """One column of numbers, whose gaps take the training median, or a 0/1 column for each word."""
    try:
        numbers = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(np.array(cells)[:, None] == np.array(sorted(set(cells) - {""})), dtype=float)
    numbers[np.isnan(numbers)] = np.nanmedian(numbers[:training_rows])
    return numbers.reshape(-1, 1)


def read_rows(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file))[1:]


def load(argument: str) -> Data:
    folder = Path(argument.removesuffix(":classes"))
    classify = argument.endswith(":classes")
    train = read_rows(folder / "train.csv")
    n = len(train)
    *inputs, target = zip(*train, *read_rows(folder / "test.csv"), strict=True)
    x = np.hstack([encode(cells, n) for cells in inputs])
    y = np.array(np.unique(target, return_inverse=True)[1] if classify else target, dtype=float)
    return Data(folder.name, classify, x[:n], y[:n], x[n:], y[n:])


def ours(learners: Learners, data: Data, members: int, seed: int) -> Result:
    learners.write(x=data.x, y=data.y, x_new=data.x_new)
    fit, predict, size = learners.run("classes" if data.classify else "numbers", members, seed)
    guess = learners.read("guess")
    cover = "| |"
    if not data.classify:
        inside = (learners.read("lower")[:, 0] <= data.y_new) & (data.y_new <= learners.read("upper")[:, 0])
        fifths = np.array_split(inside[np.argsort(guess[:, 0])], 5)
        cover = f"{inside.mean():.1%} | {min(fifth.mean() for fifth in fifths):.0%} |"
    return Result(data.error(guess), fit, predict, f"{cover} {size / 1e6:.1f}")


def theirs(peer: Any, data: Data) -> Result:
    start = time.process_time()
    peer.fit(data.x, data.y)
    fitted = time.process_time()
    guess = peer.predict_proba(data.x_new) if data.classify else peer.predict(data.x_new)
    return Result(data.error(guess), fitted - start, time.process_time() - fitted)


def peers(data: Data) -> list[Result]:
    import catboost
    import lightgbm

    cat = catboost.CatBoostClassifier if data.classify else catboost.CatBoostRegressor
    light = lightgbm.LGBMClassifier if data.classify else lightgbm.LGBMRegressor
    # LightGBM's threads spin while they wait, which would count against it.
    return [theirs(cat(verbose=0, allow_writing_files=False), data), theirs(light(verbose=-1, n_jobs=1), data)]


def summarise(names: list[str], table: list[list[Result]]) -> None:
    """Prints geometric means of the ratios to CatBoost."""
    for k, name in enumerate(names):
        pairs = [(row[k], row[names.index("CatBoost")]) for row in table]
        errors = [own.error / cat.error for own, cat in pairs]
        both = geometric_mean((own.fit + own.predict) / (cat.fit + cat.predict) for own, cat in pairs)
        predict = geometric_mean(own.predict / cat.predict for own, cat in pairs)
        error = f"{geometric_mean(errors):.3f} (worst {max(errors):.3f})"
        print(f"{name}: error {error}, time {both:.2f}, time to predict {predict:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="+", metavar="DIR")
    parser.add_argument("--seed", type=int, default=0, help="for fit_ensemble")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    arguments = parser.parse_intermixed_args()
    names = ["Default", "One member"] + ([] if arguments.alone else ["CatBoost", "LightGBM"])
    print("Each cell has the error, the processor seconds to fit, and the processor microseconds to predict a row.")
    print("| Data |", " | ".join(names), "| 90% cover | Least in a fifth | File, MB |")
    table = []
    with tempfile.TemporaryDirectory() as work:
        for data in map(load, arguments.folders):
            row = [ours(Learners(arguments.program, work), data, members, arguments.seed) for members in (4, 1)]
            row += [] if arguments.alone else peers(data)
            cells = (f"{r.error:.5g} ({r.fit:.1f}, {1e6 * r.predict / len(data.x_new):.1f})" for r in row)
            print(f"| {data.name} |", " | ".join(cells), f"| {row[0].notes} |", flush=True)
            table.append(row)
    if not arguments.alone:
        summarise(names, table)


if __name__ == "__main__":
    main()
