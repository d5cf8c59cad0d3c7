"""Runs the shell commands of the manual, and compares what they print with what the manual says of them."""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from samples import agrees, blocks, root


def small_benchmark(words, data):
    """The same benchmark at a size that takes seconds, or None for those that another test covers."""
    sizes = {
        "speed": ["300,3,32", "--repeats", "1"] + ["--avx2"] * ("--avx2" in words),
        "accuracy": ["16", "100", data],
        "gram": [data],
        "published": [data],
        "stream": ["30000", "32"],
        "scale": ["3000", "32"],
        "wide": [data, "256"],
        "read": ["2"],
        "ranks": ["200"],
        "sweep": ["1", "8", "0", "1"],
        "calibration": ["0", "1", "100"],
        "boosting": ["--alone", data],
        "ablation": [*words[2:4], data] if "--without" in words else [data],
        "logistic": ["300,3,32", "--repeats", "1"],
        "losses": ["300,3,8", "--repeats", "1"],
        "streams": ["--features", "8", "--ticks", "200"],
        "points": ["--alone", "--seeds", "1", "--size", "1"],
        "bins": [data],
        "maps": ["--alone", "--hadamard", "60,9,32", "--nystrom", "300,3,32", "--repeats", "1"],
        "landmarks": [data],
        "growth": ["bins", "100"],
        "threads": ["100"],
        "equal-error": [data],
        "analysis": ["100,3,32", "--repeats", "1"],
        "methods": ["16", "2", data],
        "gp": ["--alone", "--rows", "100", data],
        "fields": ["--alone", "--rows", "2000", "--features", "64", data],
        "tenfold": ["1000"],
        "season": ["years.csv"],
        "compile": ["1"],
    }
    if "--solvers" in words:
        sizes["speed"] = [
            "--solvers",
            "300,3" if "," in words[3] else data,
            "32",
            "--repeats",
            "1",
            "--plot",
            "times.svg",
        ]
    name = words[1] if len(words) > 1 else "speed"
    assert name in (root / words[0]).read_text(), words
    return [words[0], name, *sizes[name]] if name in sizes else None


def runnable(line, data):
    """A command of the manual at a small size, or None for one that is only looked up."""
    words = [word for word in line.split("#")[0].split() if not word.startswith("PEER_PYTHONS=")]
    if words[0] == "benchmarks/run.sh":
        words = small_benchmark(words, data)
    elif words[:2] == ["examples/run.sh", "papers"] and "--quick" not in words:
        words.insert(2, "--quick")
    elif words[0] != "examples/run.sh":  # These run or contain this very test.
        script = (root / words[0]).read_text()
        assert all(word in script for word in words[1:2] if word.isalnum()), line
        return None
    return words and " ".join(words)


class Shell:
    """Runs each command once, in a folder that has the files which the manual names."""

    def __init__(self, folder):
        self.folder = folder
        self.printed = {}
        for name in ("examples", "benchmarks"):
            Path(folder, name).symlink_to(root / name)
        rows = [line.split(",") for line in (root / "examples/data/houses.csv").read_text().splitlines()]
        for part, chosen in ("train", rows[:151]), ("test", rows[:1] + rows[301:]):
            Path(folder, f"{part}.csv").write_text("".join(f"{row[0]},{row[1]},{row[4]}\n" for row in chosen if row[1]))
        Path(folder, "digits.csv").write_text("".join(f"{row[0]},{row[1]},{row[3]}\n" for row in rows[:151] if row[1]))
        Path(folder, "years.csv").write_text("".join(f"{1996 + i / 12},{i / 9 + i % 12 % 7}\n" for i in range(60)))
        Path(folder, "labelled.csv").symlink_to("digits.csv")
        Path(folder, "new.csv").symlink_to("digits.csv")

    def run(self, command):
        if command not in self.printed:
            # OpenBLAS's threads would spin beside the other tests.
            environment = os.environ | {"QMCF_PRESET": "tests", "OPENBLAS_NUM_THREADS": "1"}
            start = time.monotonic()
            streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            result = subprocess.run(command, shell=True, cwd=self.folder, env=environment, **streams)
            print(f"{command} took {time.monotonic() - start:.1f} s\n{result.stdout}", flush=True)
            result.check_returncode()
            self.printed[command] = re.sub(r"(?m)^(ninja:|\[\d+/\d+\]).*\n", "", result.stdout)
        return self.printed[command]

    def numbers(self, command, pattern):
        """Those that stand where the pattern has a #, wherever the command prints it."""
        found = re.findall(pattern.replace("#", r"(\S+?),?(?=\s)"), self.run(command))
        assert found, f"{command} does not print {pattern}"
        return [tuple(map(float, match)) if isinstance(match, tuple) else float(match) for match in found]


def check_quoted_scores(shell):
    """The scores and the warnings that the page on the command line gives for its three tables."""
    page = " ".join((root / "docs/command-line.md").read_text().split())
    for words, arguments, key in [
        ("The model's error is #, where", "houses.csv", "test_rmse"),
        ("where a linear model has #", "houses.csv", "linear_rmse"),
        ("the model has seen, and gives an error of # with a warning", "visits.csv", "test_rmse"),
        ("On new patients the error is #", "visits.csv --group patient --folds 5 --save visits.qmcf", "test_rmse"),
        ("between known ones, and gives an error of # with a warning", "daily_sales.csv", "test_rmse"),
        ("the last hundred days has an error of #", "daily_sales.csv --time date", "test_rmse"),
    ]:
        quoted = re.search(words.replace("#", r"(\d+(?:\.\d+)?)"), page)
        assert quoted, f"the page no longer says: {words}"
        command = f"examples/run.sh fit examples/data/{arguments}"
        assert agrees(shell.numbers(command, f"{key}: #")[0], float(quoted[1])), quoted[0]
        assert ("warning" in shell.run(command)) == ("warning" in words), quoted[0]


def check_examples(shell):
    """Each example shows what it is said to."""

    def numbers(name, pattern):
        return shell.numbers(f"examples/run.sh {name}".strip(), pattern)

    rows = numbers("", r"\n +\d+" + " +#" * 6)
    assert len(rows) == 4 and all(
        quasi < plain for row in rows for plain, quasi in zip(row[::2], row[1::2], strict=True)
    )
    assert numbers("quick_start", "RMSE #")[0] < 0.01
    few, some, many = numbers("custom_kernel", "Gram error #")
    assert few > 2 * some > 4 * many
    halton, moved, weighted, adapted = numbers("adaptive", ": +#")
    assert halton > 1.5 * max(moved, weighted) > 10 * adapted
    assert abs(numbers("streaming", "test RMSE #")[0] - 0.0577) < 0.001
    assert agrees(numbers("uncertainty", "test RMSE: #")[0], 1)
    assert abs(numbers("uncertainty", "intervals: #")[0] - 0.9) < 0.03
    assert agrees(numbers("ensemble", "test RMSE: #")[0], 0.5 / 3**0.5)  # That of the noise.
    calm, noisy = (upper - lower for lower, upper in numbers("ensemble", "interval: # to #"))
    assert noisy > 2 * calm > 0
    assert [p < 0.01 for p in numbers("drift", "p = #")] == [False, False, False, True, True, False]
    assert numbers("thompson", "40 trials: #")[0] < 0.4  # The least value is 0.3979.
    assert numbers("surrogate", "metres: #")[0] < 2 and numbers("surrogate", "intervals: #")[0] > 0.85
    assert abs(numbers("forecast", "period: #")[0] - 1) < 0.005 and numbers("forecast", "error: #")[0] < 1
    assert agrees(numbers("kriging", "noise: #")[0], 0.1) and abs(numbers("kriging", "intervals: #")[0] - 0.95) < 0.03
    stubborn, forgetful = numbers("arm", "N m: #")
    assert stubborn > 10 * forgetful and forgetful < 0.2 and numbers("arm", "intervals: #")[1] > 0.9
    assert sorted(numbers("collocation", "error: #"))[1] < 1e-4
    (quasi, quasi_error), (plain, plain_error) = numbers("asian_option", "price # error #")
    assert abs(quasi - plain) < plain_error and 30 * quasi_error < plain_error
    assert numbers("ranks 2", "ranks: #") == [2] and numbers("ranks 2", "test_rmse: #")[0] < 0.02


def check_benchmarks(shell):
    """At these sizes their figures mean nothing, but each must print some, and all must be finite."""
    for command, printed in shell.printed.items():
        if command.startswith(("benchmarks/", "examples/run.sh papers")):
            assert re.search(r"\d", printed), command
            assert not re.search(r"\b(nan|inf)\b", printed, re.I), command


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        shell = Shell(work)
        for line in "".join(blocks("sh")).splitlines():
            if command := runnable(line, work):
                shell.run(command)
        for check in check_quoted_scores, check_examples, check_benchmarks:
            check(shell)
