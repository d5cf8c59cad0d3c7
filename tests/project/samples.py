"""The C++ samples of the manual. Usage: samples.py write readme|guide|others FILE, or run readme|guide PROGRAM"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

root = Path(__file__).resolve().parents[2]
readme = root / "README.md"
guide = root / "docs/guide.md"
pages = [readme, *sorted((root / "docs").glob("*.md"))]


def blocks(language, among=pages):
    return [
        block for page in among for block in re.findall(f"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)
    ]


def readme_source():
    """The quick start, whose `main` goes on with the other samples."""
    quick_start, *others = blocks("cpp", [readme])
    assert quick_start == (root / "examples/quick_start.cpp").read_text(), "the quick start differs from the example"
    return quick_start.removesuffix("}\n") + "".join(others) + "}\n"


def guide_source():
    return f"#include <iostream>\n#include <qmcf/qmcf.hpp>\nint main() {{\n{''.join(blocks('cpp', [guide]))}}}\n"


def others_source():
    """The other pages' samples, which are only compiled, and the limits as the reference states them."""
    arguments = ["const Eigen::MatrixXd& x", "const Eigen::VectorXd& y", "const Eigen::MatrixXd& x_new"]
    signature = ", ".join(f"[[maybe_unused]] {argument}" for argument in arguments)
    samples = blocks("cpp", [page for page in pages if page not in (readme, guide)])
    # Inline, so that they and the templates they use are checked, but no time goes on code that nothing calls.
    lines = [f"inline void sample_{k}({signature}) {{\n{block}}}\n" for k, block in enumerate(samples)]

    stated = dict(re.findall(r"`limits::(\w+)`, ([\d^]+)", (root / "docs/reference.md").read_text()))
    for name in re.findall(r"constexpr Index (\w+)", (root / "include/qmcf/core/limits.hpp").read_text()):
        lines.append(f"static_assert(qmcf::limits::{name} == {stated[name].replace('2^', '1LL << ')});\n")
    return "#include <iostream>\n#include <qmcf/mpi/mpi.hpp>\n#include <qmcf/qmcf.hpp>\n" + "".join(lines)


def agrees(printed, shown):
    """Within a tenth, and a hundredth more for rounding, which for a small figure is at most half of it."""
    return abs(printed - shown) < 0.1 * abs(shown) + (min(0.01, abs(shown) / 2) or 0.01)


def check_readme(printed):
    assert float(re.match(r"RMSE (\S+)", printed)[1]) < 0.01
    assert "nan" not in printed and "inf" not in printed


def check_guide(printed):
    """It prints the words and the numbers that the page shows."""
    shown = "".join(blocks("text", [guide]))
    for own, word in zip(printed.replace(",", "").split(), shown.replace(",", "").split(), strict=True):
        assert agrees(float(own), float(word)) if re.fullmatch(r"-?[\d.]+", word) else own == word, (own, word)


if __name__ == "__main__":
    action, name, path = sys.argv[1:]
    if action == "write":
        Path(path).write_text({"readme": readme_source, "guide": guide_source, "others": others_source}[name]())
    else:
        with tempfile.TemporaryDirectory() as work:
            output = subprocess.check_output([path], cwd=work, text=True)
        print(output)
        {"readme": check_readme, "guide": check_guide}[name](output)
