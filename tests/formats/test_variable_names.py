"""Names that a system reserves, and names that LaTeX should set as one symbol."""

from pathlib import Path

import pytest

import pottstm as pt
from pottstm.results.saving import result_text


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("text", "E*I*Z*lambda*v1"),
        ("csv", "E,I,Z,lambda,v1,coefficient\n1,1,1,1,1,1"),
        ("latex", r"E I Z \lambda v_{1}"),
        ("mathematica", "E$*I$*Z*lambda*v1"),
        ("maple", "Rel := E*I_*Z*lambda*v1:"),
        ("sage", "R.<E, I, Z, lambda_, v1> = QQ[]\nRel = (E*I*Z*lambda_*v1)"),
    ],
)
def test_the_reliability_of_a_path_is_the_product_of_its_names(command, format, text):
    names = ["I", "lambda", "E", "v1", "Z"]
    Path("path.csv").write_text("".join(f"{k},{k + 1},{name}\n" for k, name in enumerate(names)))
    line = f"reliability --graph path.csv --no-header --weights -f {format}"
    assert command(line)[:2] == (0, text + "\n")


def test_the_result_takes_no_variables_name():
    assert result_text(pt.Polynomial.variable("result"), "maple") == "result0 := result:\n"


def test_latex_powers_of_long_names():
    polynomial = pt.Polynomial(["v12", "alpha2", "Jx", "betas"], {(2, 3, 4, 1): 1})
    expected = r"v_{12}^{2} \alpha_{2}^{3} \mathit{Jx}^{4} \mathit{betas}"
    assert result_text(polynomial, "latex") == expected + "\n"


@pytest.mark.parametrize(
    ("format", "entry"),
    [
        ("csv", "1,1,v1^2"),
        ("latex", "v_{1}^{2}"),
        ("mathematica", "{v1^2}"),
        ("maple", "[v1^2]"),
        ("sage", "R.<q, v1, v2> = QQ[]\nT = matrix(R, [\n  [v1^2]])"),
    ],
)
def test_the_top_level_of_an_anisotropic_matrix(command, format, entry):
    assert entry in command(f"matrix square 2 --level 2 --twist 0 --anisotropic -f {format}")[1]
