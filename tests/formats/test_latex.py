"""Every kind of LaTeX export, used as the manual says, stays on the page and loses nothing."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy

from oracles import Shape, partition_terms

FORMULAS = [
    "partition square 2x2 --boundary free",
    "partition square 5x5",
    "chromatic square 3x100",
    "partition square 3x6 --v 1/12345",
    "partition square 3x300 --q 3 --v 1/7",
    "partition square 3x300 --q 3 --v 1 --digits 200",
    "partition square 4x6 --q 3 --density-of-states",
    "basis square 4 --level 2",
    "basis square 7 --level 6 --one-order",
    "basis square 22 --level 22 --one-order",
    "matrix square 2",
    "matrix square 3",
    "matrix triangular 4 --level 3 --twist 1",
    "matrix square 4 --level 1",
    "matrix square 4 --part J1,2",
    "matrix square 2 --q 1e50 --v 1/3",
]
BLOCKS = [
    "closed-form square 2",
    "closed-form square 4",
    "closed-form triangular 3 --boundary mobius --polynomial tutte",
    "closed-form square 4 --polynomial chromatic --recurrence --generating-function",
    "closed-form honeycomb 4 --boundary free --recurrence",
    "formulas triangular 4",
    "formulas square 2",
    "formulas square 4",
    "formulas square 12",
    "formulas honeycomb 60 --polynomial tutte",
    "counts square 30",
    "counts square 120",
    "weights 4",
    "weights 12",
    "weights 120",
]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("line", FORMULAS + BLOCKS)
def test_nothing_leaves_the_page(command, line):
    assert command(f"{line} -o result.tex")[0] == 0
    packages = r"\usepackage{amsmath}" if line.startswith("closed-form") else ""
    body = r"$\input{result.tex}$" if line in FORMULAS else r"\input{result.tex}"
    Path("page.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"
    )
    options = ["-interaction=batchmode", "-halt-on-error", "-no-shell-escape"]
    ended = subprocess.run(["pdflatex", *options, "page.tex"], capture_output=True)
    log = Path("page.log").read_text(errors="replace")
    assert ended.returncode == 0, log[-1000:]
    assert re.findall("Overfull.*", log) == []


def without_layout(text):
    return re.sub(r"\\medmuskip.*|\\hfil\\penalty900\\hfilneg|\s", "", text)


def test_a_long_number_keeps_its_digits(command):
    text = command("partition square 3x100 --q 1 --v -1/3 -f latex")[1]
    assert without_layout(text) == f"({2**600}/{3**600})"


def test_named_and_listed_entries_are_those_of_the_matrix(command):
    def cells(line):
        rows = command(f"{line} -f csv")[1].splitlines()[1:]
        return {(int(r), int(c)): e.replace("*", "") for r, c, e in (x.split(",") for x in rows)}

    def equations(line):
        text = re.sub("[{}]", "", without_layout(command(f"{line} -f latex")[1]))
        return [part.split("=") for part in text.split(r",\hfill\break")]

    line = "matrix square 3"
    (array,), *names = equations(line)
    rows = re.search(r"arrayc+(.*)\\end", array)[1].split("\\\\")
    found = {
        (r, c): dict(names).get(cell, cell)
        for r, row in enumerate(rows, 1)
        for c, cell in enumerate(row.split("&"), 1)
        if cell != "0"
    }
    assert found == {place: entry.replace(" ", "") for place, entry in cells(line).items()}

    line = "matrix square 4 --level 1"
    listed = {f"T_{r},{c}": entry.replace(" ", "") for (r, c), entry in cells(line).items()}
    assert dict(equations(line)[:-1]) == listed


def test_a_long_polynomial_keeps_its_terms(command):
    text = without_layout(command("partition square 2x3 -f latex")[1])
    expression = sympy.parse_expr(text.translate(str.maketrans("{}", "()")), transformations="all")
    terms = sympy.Poly(expression, *sympy.symbols("q v")).as_dict()
    assert terms == partition_terms(Shape("square", 2, 3).graph())
