"""The timed commands, each with the check of its answer."""

import random
from collections.abc import Callable
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import checks
import networkx


class Case(NamedTuple):
    command: str
    check: Callable[[checks.Document], str] = checks.polynomial
    quick: bool = True
    #: Whether the released version can answer it in reasonable time.
    compared: bool = True


EXACT = [
    Case("partition square 3x3"),
    Case("partition square 5x10"),
    Case("partition square 6x6"),
    Case("partition square 6x6 --boundary klein"),
    Case("partition square 7x7", quick=False),
    Case("partition square 8x8", quick=False),
    Case("partition triangular 6x6", quick=False),
    Case("partition honeycomb 6x12", quick=False),
    Case("partition square 4x100", quick=False),
    Case("partition square 5x40", quick=False),
    Case("chromatic square 8x8"),
    Case("chromatic square 9x9", quick=False),
    Case("chromatic square 10x10", quick=False),
    Case("chromatic square 4x1000"),
    Case("chromatic square 6x100"),
    Case("partition square 4x100000 --q 3 --v 1", checks.long_value),
    Case("tutte --graph C60", checks.fullerene),
    Case("partition square 10x10 --boundary free", quick=False),
    Case("chromatic square 14x14 --boundary free", quick=False),
]

CLOSED_FORMS = [
    Case("closed-form square 4", checks.closed_form),
    Case("closed-form triangular 4", checks.closed_form, quick=False),
    Case("closed-form honeycomb 4", checks.closed_form, quick=False),
    Case("closed-form square 6 --polynomial chromatic", checks.closed_form),
    Case("closed-form triangular 6 --polynomial chromatic", checks.closed_form, quick=False),
    Case("closed-form honeycomb 6 --polynomial chromatic", checks.closed_form, quick=False),
    Case("closed-form square 5", checks.closed_form, quick=False),
]

INFINITE = [
    Case("locus honeycomb 4x26 --v -1 --plot {folder}/figure.png", checks.papers_locus),
    Case("locus square 6 --v -1", checks.crossing, quick=False),
    Case("locus square 10 --v -1 --q-c", checks.crossing, quick=False),
    Case("locus triangular 10 --v -1 --q-c", checks.crossing, quick=False),
    Case("thermo square 12 --q 2 --v 1.5", checks.ising_free_energy),
    Case("thermo square 14 --q 2 --v 1.5", checks.ising_free_energy, quick=False),
]


def write_fullerene(path: Path) -> None:
    """C60, the truncated icosahedron, as an edge list with shuffled labels."""
    solid = networkx.icosahedral_graph()
    edges = [((a, b), (b, a)) for a, b in solid.edges]
    for a, b, c in permutations(solid, 3):
        if b < c and solid.subgraph([a, b, c]).size() == 3:
            edges.append(((a, b), (a, c)))
    chance = random.Random(60)
    ends = sorted({end for edge in edges for end in edge})
    label = dict(zip(ends, chance.sample(range(60), 60), strict=True))
    path.write_text("".join(f"{label[a]} {label[b]}\n" for a, b in chance.sample(edges, 90)))
