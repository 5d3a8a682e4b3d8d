"""Pictures of strips have their lattice's shape, and show its classes."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import pottstm as pt
from pottstm.geometry.cells import CELLS


def segments(strip):
    lines = pt.plot.strip(strip).collections
    return [(complex(*a), complex(*b)) for line in lines for a, b in line.get_segments()]


@pytest.mark.parametrize("name", CELLS)
def test_bonds_are_equal_and_no_sites_are_closer(name):
    lines = segments(pt.Strip(name, 2, 2, "klein"))
    assert [abs(b - a) for a, b in lines] == pytest.approx([1] * len(lines))
    gaps = [abs(a - b) for a, b in combinations({end for line in lines for end in line}, 2)]
    assert min(gap for gap in gaps if gap > 1e-9) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "pairs"),
    [("dice", [(3, 6)]), ("cairo", [(3, 3), (3, 4)]), ("kisrhombille", [(4, 6), (4, 12), (6, 12)])],
)
def test_dual_bonds_join_the_centres_of_regular_polygons(name, pairs):
    lengths = np.unique([round(abs(b - a), 6) for a, b in segments(pt.Strip(name, 2, 2))])
    expected = [sum(0.5 / math.tan(math.pi / n) for n in pair) for pair in pairs]
    assert lengths == pytest.approx(expected, abs=1e-6)


def test_each_class_has_its_own_line_and_the_legend_names_it():
    ax = pt.plot.strip(pt.Strip("3.12.12", 2, 3))
    styles = Counter(str(style) for lines in ax.collections for style in lines.get_linestyles())
    assert sorted(styles.values()) == [3 * 6, 6 * 6]
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["$v_1$", "$v_2$", "wraps round", "crosses the seam"]
