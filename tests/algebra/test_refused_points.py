"""A point that is not rational is refused with a way to get the value, and that way works."""

import numpy as np
import pytest
import sympy

import pottstm as pt

Z = pt.Polynomial(("q", "v"), {(2, 0): 1, (1, 1): 1})


@pytest.mark.parametrize(
    ("point", "cure"),
    [
        (sympy.Symbol("t"), "keep it as a variable"),
        ("q", "keep it as a variable"),
        (sympy.sqrt(5), r"to_sympy\(\).subs"),
        ("(3+sqrt(5))/2", r"to_sympy\(\).subs"),
        (1j, "a value for every variable"),
        ("1+2i", "a value for every variable"),
        ([2, 3], "gives floats"),
        (np.arange(3), "gives floats"),
    ],
)
def test_the_refusal_names_the_cure(point, cure):
    with pytest.raises(pt.InputError, match=cure):
        Z(q=point)
    with pytest.raises(pt.InputError, match=cure):
        pt.chromatic_polynomial(pt.Strip("square", 2, 2), q=point)


def test_the_cures_work():
    assert Z.to_sympy().subs({"q": sympy.sqrt(5), "v": 0}) == 5
    assert Z(q=1j, v=2) == -1 + 2j
    values = Z(q=[2, 3], v=1)
    assert (values.dtype, values.tolist()) == (float, [6, 12])
