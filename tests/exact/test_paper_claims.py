"""The paper's printed results, as examples/paper.py compares them, and its longer tables."""

import runpy
from pathlib import Path

import pytest

import pottstm as pt
from oracles import reference
from pottstm.exact.matrices.bases import PaperLevel

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "paper.py"))
SLOW = ("traces", "vanishing_eigenvalues", "closed_forms", "infinite_honeycomb")


@pytest.mark.parametrize(
    "pairs",
    [
        pytest.param(pairs, marks=[pytest.mark.slow] * (pairs.__name__ in SLOW))
        for _, _, pairs in SCRIPT["CLAIMS"]
    ],
)
def test_claim(pairs):
    compared = list(pairs())
    assert compared
    for computed, printed in compared:
        assert computed == printed


def test_the_search_for_an_eigenvalue_can_fail():
    x = pt.Polynomial.variable("x")
    matrix = pt.transfer_matrix(pt.Strip("square", 4), 3, twist=0, polynomial="tutte")
    assert [SCRIPT["has_eigenvalue"](matrix, value) for value in (x, x + 1)] == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize(("lattice", "reduced", "name"), SCRIPT["TABLES"])
def test_wide_tables_by_listing_the_states(lattice, reduced, name):
    for width, printed in reference("paper")["dimensions"][name].items():
        strip = pt.Strip(lattice, int(width))
        for level, count in enumerate(printed if strip.width > 7 else []):
            # Each pattern comes in every rotation of its colours.
            assert PaperLevel(strip, level, True, reduced).build().level.size == count * max(
                level, 1
            )


@pytest.mark.parametrize(
    ("width", "level", "printed"),
    [  # the lists P_(W,d) of section II, with a, b and c for bar, hat and tilde
        (2, 2, "1a,2b; 1b,2a"),
        (3, 3, "1a,2b,3c; 1b,2a,3c; 1a,2c,3b; 1b,2c,3a; 1c,2a,3b; 1c,2b,3a"),
        (4, 0, "I; 12; 13; 14; 23; 24; 34; 12,34; 14,23; 123; 124; 134; 234; 1234"),
        (3, 2, "2a,3b; 2b,3a; 1a,3b; 1b,3a; 1a,2b; 1b,2a; 12a,3b; 12b,3a; 1a,23b; 1b,23a; "
               "13a,2b; 13b,2a"),
        (4, 1, "4a; 3a; 2a; 1a; 12,4a; 12,3a; 12a; 13,4a; 13a; 14a; 23,4a; 23a; 23,1a; 24a; 24,1a; "
               "34a; 34,2a; 34,1a; 12,34a; 34,12a; 23,14a; 123,4a; 123a; 124a; 134a; 234a; 234,1a; "
               "1234a; 13,2a; 14,3a; 14,2a; 24,3a; 14,23a; 124,3a; 134,2a"),
    ],
)  # fmt: skip
def test_bases_are_in_the_papers_order(width, level, printed):
    assert str(pt.basis(pt.Strip("square", width), level)) == printed


def test_cyclic_counts_are_those_of_the_papers_differences():
    for lattice, reduced, printed in [
        ("square", False, [0, 50388, 77520, 38760, 15504, 4845, 1140, 190, 20, 1, 0]),
        ("honeycomb", True, [0, 12177, 19425, 10800, 4953, 1830, 525, 110, 15, 1, 0]),
    ]:
        torus, cyclic = (
            pt.formulas.counts(pt.Strip(lattice, 10, boundary=boundary), reduced=reduced)
            for boundary in ("torus", "cyclic")
        )
        assert [a - b for a, b in zip(torus, cyclic, strict=True)] == printed
