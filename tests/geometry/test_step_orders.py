"""The order of a cell's steps, against a search through all orders of its bonds."""

import pytest

import pottstm as pt
from pottstm.geometry.cells import ALIASES
from pottstm.geometry.lattice import named_lattice
from pottstm.geometry.route import strip_route
from pottstm.geometry.strip import slab


def can_sweep(piece, most, rows=2):
    """Whether the bonds of some rows can be added one by one with at most so many vertices in play.

    A vertex is in play from its first bond to its last; those of the two frontiers also before or
    after. Bonds of different rows may be mixed.
    """
    size, edges = len(piece.positions), []
    for first in range(0, rows * size, size):
        edges += [(first + a, first + b) for a, b, _ in piece.inner_bonds]
        edges += [(first + a, first + size + piece.frontier[k]) for a, k, _ in piece.onward_bonds]
    entry, exits = set(piece.frontier), {rows * size + site for site in piece.frontier}
    bonds = {v: sum(1 << k for k, e in enumerate(edges) if v in e) for edge in edges for v in edge}

    def in_play(done):
        return sum(
            (v in entry or done & own > 0) and (v in exits or done & own != own)
            for v, own in bonds.items()
        )

    seen, stack = {0}, [0]
    while stack and stack[-1] != 2 ** len(edges) - 1:
        done = stack.pop()
        following = {done | 1 << k for k in range(len(edges))} - seen
        seen |= following
        stack += [more for more in following if in_play(more) <= most]
    return bool(stack)


@pytest.mark.parametrize(
    ("name", "cells"),
    [*((name, 2) for name in ALIASES), ("kagome", 6), ("square-octagon", 6)],
)
def test_no_order_of_the_bonds_is_narrower(name, cells):
    strip = pt.Strip(name, cells * named_lattice(name).size[1])
    assert not can_sweep(slab(strip), strip_route(strip).width - 1)


@pytest.mark.parametrize("name", ["square", "triangular", "kagome", "square-octagon"])
def test_the_search_finds_an_order_that_is_as_narrow(name):
    strip = pt.Strip(name, 3)
    assert can_sweep(slab(strip), strip_route(strip).width)
