"""Draws the guide's pictures of Gaussian processes from what the examples write. It needs Matplotlib."""

import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

DOCS = Path(__file__).resolve().parent
BLUE, ORANGE = "#0072B2", "#D55E00"


def columns_of(example: str) -> NDArray[np.float64]:
    with tempfile.TemporaryDirectory() as work:
        subprocess.run([DOCS.parent / "examples/run.sh", example, Path(work, "table")], check=True)
        return np.loadtxt(Path(work, "table")).T


def draw_band(axes: Axes, x: NDArray[np.float64], mean: NDArray[np.float64], deviation: NDArray[np.float64]) -> None:
    axes.fill_between(x, mean - 1.96 * deviation, mean + 1.96 * deviation, color=BLUE, alpha=0.2, label="95% interval")
    axes.plot(x, mean, color=BLUE, label="mean")


def surrogate(figure: Figure) -> None:
    mass, truth, mean, deviation = columns_of("surrogate")
    axes = figure.subplots()
    axes.axvspan(0.05, 0.5, color="#eeeeee", label="masses of the 60 runs")
    draw_band(axes, mass, mean, deviation)
    axes.plot(mass, truth, "--", color=ORANGE, label="simulator")
    axes.set(xlabel="mass in kg, at 45 m/s and 0.7 radians", ylabel="distance in metres")
    axes.legend()


def thompson(figure: Figure) -> None:
    first, second, values = columns_of("thompson")
    places, regret = figure.subplots(1, 2)
    places.scatter(first[:10], second[:10], color=ORANGE, label="Sobol' points")
    places.scatter(first[10:], second[10:], color=BLUE, alpha=0.6, label="chosen trials")
    places.set(xlabel="first input", ylabel="second input")
    places.legend()
    regret.semilogy(np.arange(1, len(values) + 1), np.minimum.accumulate(values) - 0.397887, color=BLUE)
    regret.set(xlabel="trials", ylabel="best value less the minimum")


def forecast(figure: Figure) -> None:
    year, y, mean, deviation = columns_of("forecast")
    axes = figure.subplots()
    draw_band(axes, year, mean, deviation)
    axes.plot(year[:108], y[:108], ".", color="black", label="known months")
    axes.plot(year[108:], y[108:], ".", color=ORANGE, label="months kept back")
    axes.set(xlabel="year", ylabel="value")
    axes.legend()


def kriging(figure: Figure) -> None:
    _, _, mean, deviation = columns_of("kriging")
    for axes, values, title in zip(figure.subplots(1, 2), (mean, deviation), ("mean", "deviation"), strict=True):
        image = axes.imshow(values.reshape(120, 120), origin="lower", extent=(0, 100, 0, 100), interpolation="none")
        figure.colorbar(image)
        axes.set(title=title, xlabel="km")


if __name__ == "__main__":
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "qmcf"})
    for draw in surrogate, thompson, forecast, kriging:
        picture = plt.figure(figsize=(7.5, 3.2), layout="constrained")
        draw(picture)
        picture.savefig(DOCS / f"figures/{draw.__name__}.svg", metadata={"Date": None})
