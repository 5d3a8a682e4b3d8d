"""Seeded strips of every lattice and boundary, and of lattices with awkward cells."""

import pottstm as pt
from oracles import BOUNDARIES

LATTICES = [
    *("square", "triangular", "honeycomb", "kagome", "square-octagon"),
    pt.Lattice(
        "union jack",
        [(0, 0), (0.5, 0.5)],
        [(0, 0, (1, 0), 1), (0, 0, (0, 1), 2)]
        + [(1, 0, (x, y), 3) for x in (0, 1) for y in (0, 1)],
    ),
    # The bonds to site 0 enclose that to site 1, so site 0 stands in the frontier twice.
    pt.Lattice(
        "nested",
        [(0.3, 0.5), (0.1, 0.5), (0.8, 0.2), (0.8, 0.5), (0.8, 0.8)],
        [(2, 0, (1, 0), 1), (3, 1, (1, 0), 2), (4, 0, (1, 0), 3), (1, 0, (0, 0), 1),
         (0, 3, (0, 0), 2), (2, 3, (0, 0), 2), (3, 4, (0, 0), 3), (4, 2, (0, 1), 1)],
    ),
]  # fmt: skip


def random_strip(chance, most_vertices, most_width=4):
    while True:
        boundary = chance.choice(list(BOUNDARIES))
        shift = chance.randint(-1, 2) * (boundary in ("torus", "klein"))
        size = chance.randint(1, most_width), chance.randint(1, 11)
        try:
            strip = pt.Strip(chance.choice(LATTICES), *size, boundary, shift)
        except pt.InputError:
            continue
        if strip.vertex_count <= most_vertices:
            return strip
