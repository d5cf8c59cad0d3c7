"""Checks of the project as a whole. Usage: check.py layers | surface | samples OUTPUT GUIDE | guide PROGRAM | docs | tables PROGRAM"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

root = Path(__file__).resolve().parents[2]
headers = sorted((root / "include/qmcf").rglob("*.[hi]pp"))
pages = [root / "README.md", *sorted((root / "docs").glob("*.md"))]
guide_page = root / "docs/guide.md"


def blocks(language, among=pages):
    return [block for page in among for block in re.findall(f"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)]


def layers():
    """A folder includes only from itself and those before it, src.hpp has every body, and examples use no internals."""
    order = "core detail points transforms kernels features discrepancy ridge analysis logistic tuning ensemble io mpi qmcf.hpp src.hpp".split()
    for header in headers:
        own = order.index(header.relative_to(root / "include/qmcf").parts[0])
        for folder in re.findall(r"#include <qmcf/(\w+)/", header.read_text()):
            assert order.index(folder) <= own, f"{header} includes from {folder}"
        if header.suffix == ".ipp":
            assert f"<{header.relative_to(root / 'include')}>" in (root / "include/qmcf/src.hpp").read_text(), f"src.hpp lacks {header}"
    for example in (root / "examples").rglob("*.[ch]pp"):
        assert not re.search(r"\bdetail(::|/)", example.read_text()), f"{example} uses what is not public"


def surface():
    """The reference names all that is public, and a layer's detail/ folder holds none of it."""
    reference = (root / "docs/reference.md").read_text()
    for header in (header for header in headers if header.suffix == ".hpp"):
        text = re.sub(r"^namespace (qmcf::)?detail\b.*?^\}  // namespace (qmcf::)?detail", "", header.read_text(), flags=re.S | re.M)
        names = re.findall(r"^(?:struct|class|enum class|concept|using) (\w+)\b(?!<)", text, re.M)
        names += re.findall(r"^(?:\[\[nodiscard\]\]|void|inline|constexpr)[^(=;]*?(\w+)(?:\(| =)", text, re.M)
        assert not names or "detail" not in header.relative_to(root).parts[3:], f"{header} declares {names}"
        missing = [name for name in names if not re.search(rf"\b{name}\b", reference)]
        assert not missing, f"the reference lacks {missing}, of {header}"


def samples(output, guide_output):
    """Writes the guide's samples as a program, and the others as one source file. The consumer tests build the quick start."""
    body = "".join(blocks("cpp", [guide_page]))
    Path(guide_output).write_text(f"#include <iostream>\n#include <qmcf/qmcf.hpp>\nint main() {{\n{body}}}\n")
    quick_start, *others = blocks("cpp", [page for page in pages if page != guide_page])
    assert quick_start == (root / "examples/quick_start.cpp").read_text(), "the README's quick start differs from the example"
    arguments = "const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const Eigen::MatrixXd& x_new"
    arguments = ", ".join(f"[[maybe_unused]] {argument}" for argument in arguments.split(", "))
    # Inline, so that they and the templates they use are checked, but no time goes on code that nothing calls.
    functions = [f"inline void sample_{k}({arguments}) {{\n{block}}}\n" for k, block in enumerate(others)]
    Path(output).write_text("#include <iostream>\n#include <qmcf/mpi/mpi.hpp>\n#include <qmcf/qmcf.hpp>\n" + "".join(functions))


def guide(program):
    """The guide's program prints the words that the page shows, and its numbers to a tenth."""
    with tempfile.TemporaryDirectory() as work:
        printed = subprocess.check_output([program], cwd=work, text=True)
    print(printed)
    for own, shown in zip(printed.replace(",", "").split(), "".join(blocks("text", [guide_page])).replace(",", "").split(), strict=True):
        number = re.fullmatch(r"-?[\d.]+", shown)
        assert abs(float(own) - float(shown)) < 0.01 + 0.1 * abs(float(shown)) if number else own == shown, (own, shown)


def small_benchmark(words, data):
    """The same benchmark at a size that takes seconds, or None for those that another test covers."""
    sizes = {
        "speed": ["300,3,32", "--repeats", "1"] + ["--avx2"] * ("--avx2" in words),
        "accuracy": ["16", "100", data],
        "gram": [data],
        "stream": ["30000", "32"],
        "scale": ["3000", "32"],
        "wide": [data, "256"],
        "read": ["2"],
        "ranks": ["200"],
        "sweep": ["1", "8", "0", "1"],
        "calibration": ["0", "1", "100"],
        "boosting": ["--alone", data],
        "ablation": [data],
        "logistic": ["300,3,32", "--repeats", "1"],
        "bins": [data],
        "maps": ["--alone", "--hadamard", "60,9,32", "--nystrom", "300,3,32", "--repeats", "1"],
        "landmarks": [data],
        "growth": ["bins", "100"],
        "threads": ["100"],
        "equal-error": [data],
        "analysis": ["100,3,32", "--repeats", "1"],
        "methods": ["16", "2", data],
        "compile": ["1"],
    }
    if "--solvers" in words:
        sizes["speed"] = ["--solvers", "300,3" if "," in words[3] else data, "32", "--repeats", "1", "--plot", "times.svg"]
    name = words[1] if len(words) > 1 else "speed"
    assert name in (root / words[0]).read_text(), words
    return [words[0], name, *sizes[name]] if name in sizes else None


def docs():
    """Runs the commands of the docs, and checks their links and the CMake samples."""
    for page in pages:
        for target in re.findall(r"\]\(([^ ):#]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    consumer = (root / "tests/consumer/CMakeLists.txt").read_text()
    for call in re.findall(r"^[\w]+\(\S*?[\w/:.]+", "".join(blocks("cmake")), re.M):
        assert call in consumer, f"the consumer test does not use {call}"
    # Any other block would be run by no test. The consumer tests run the one that installs the program.
    for page in pages:
        assert set(re.findall(r"^```(\w*)", page.read_text(), re.M)[::2]) <= {"cpp", "sh", "cmake", "text"}, page.name
        assert page == guide_page or all(block.startswith("cmake -B") for block in blocks("text", [page])), page.name

    with tempfile.TemporaryDirectory() as work:
        for name in ("examples", "benchmarks"):
            Path(work, name).symlink_to(root / name)
        rows = [line.split(",") for line in (root / "examples/data/houses.csv").read_text().splitlines()]
        for part, chosen in ("train", rows[:151]), ("test", rows[:1] + rows[301:]):
            Path(work, f"{part}.csv").write_text("".join(f"{row[0]},{row[1]},{row[4]}\n" for row in chosen if row[1]))
        Path(work, "digits.csv").write_text("".join(f"{row[0]},{row[1]},{row[3]}\n" for row in rows[:151] if row[1]))
        Path(work, "labelled.csv").symlink_to("digits.csv")
        Path(work, "new.csv").symlink_to("digits.csv")
        # OpenBLAS's threads would spin beside the other tests.
        environment = os.environ | {"QMCF_PRESET": "tests", "OPENBLAS_NUM_THREADS": "1"}
        done = []
        for line in "".join(blocks("sh")).splitlines():
            words = [word for word in line.split("#")[0].split() if not word.startswith("PEER_PYTHONS=")]
            if words[0] == "benchmarks/run.sh":
                words = small_benchmark(words, work)
            elif words[:2] == ["examples/run.sh", "papers"] and "--quick" not in words:
                words.insert(2, "--quick")
            elif words[0] != "examples/run.sh":  # These run or contain this very test, so they are only looked up.
                script = (root / words[0]).read_text()
                assert all(word in script for word in words[1:2] if word.isalnum()), line
                words = None
            if words and words not in done:
                done.append(words)
                print(*words, flush=True)
                start = time.monotonic()
                subprocess.run(" ".join(words), shell=True, cwd=work, check=True, env=environment)
                print(f"took {time.monotonic() - start:.1f} s:", *words, flush=True)


def tables(program):
    """The search programs give the start of the tables again."""
    for family in ("lattice", "net"):
        found = subprocess.check_output([program, family, "16"], text=True).split("};")[0]
        assert (root / f"include/qmcf/points/detail/default_{family}.hpp").read_text().startswith(found), family


{"layers": layers, "surface": surface, "samples": samples, "guide": guide, "docs": docs, "tables": tables}[sys.argv[1]](*sys.argv[2:])
