"""W(q), the number of proper colourings for each site of an infinite strip."""

from functools import cache
from math import exp, log

import numpy as np

import pottstm as pt
from oracles.graphs import LATTICES, Shape
from oracles.spins import proper_colourings

from . import eigenvalues
from .ledger import Entry, agree, exists, family, table
from .terms import exact_terms, spectrum_terms

COLOURS = (3, 4, 5)
SIDES = {"periodic": ("cylinder", "torus", "klein"), "open": ("free", "cyclic", "mobius")}
LAST_WIDTH, LAST_LENGTH_FIRST, LAST_CLOSED = 8, 7, 5
DECIMALS, TOLERANCE = 9, 2e-11
MOST_COLUMNS = 70_000


def tables(ledger):
    header = ["lattice", "width", *(f"{sides}, q = {q}" for sides in SIDES for q in COLOURS)]
    rows = [
        [lattice, width]
        + [
            ledger.entry(degeneracy, lattice, width, sides, q)
            if exists(lattice, width, SIDES[sides][0]) and not _is_left_out(lattice, width, q)
            else ""
            for sides in SIDES
            for q in COLOURS
        ]
        for lattice in LATTICES
        for width in range(2, ledger.last(LAST_WIDTH, quick=2) + 1)
    ]
    return table(header, rows)


def _is_left_out(lattice, width, q):
    """Three colours fix a triangular strip, so W is 0 or 1. On wide ones rounding hides that."""
    return lattice == "triangular" and q == 3 and width > 8


def length_first_table(ledger):
    boundaries = ("torus", "cyclic")
    rows = [
        [width, *(ledger.entry(length_first, width, boundary) for boundary in boundaries)]
        for width in range(2, ledger.last(LAST_LENGTH_FIRST, quick=2) + 1)
    ]
    return table(["width", *boundaries], rows)


def degeneracy(lattice, width, sides, q):
    open_ended, *closed = SIDES[sides]
    found = pt.thermodynamics(family(lattice, width, open_ended), q=q, v=-1).W
    others = {"g": _from_growth(lattice, width, open_ended, q)}
    shape = Shape(lattice, width, 3, open_ended)
    if len(_columns(shape, q, 0)) <= MOST_COLUMNS:
        others["s"] = _from_spins(shape, q)
    for letter, other in others.items():
        agree(found, other, f"check {letter}", TOLERANCE)
    checks = "".join(others)
    if width <= LAST_CLOSED:
        _check_closed_strips(found, lattice, width, closed, q)
        checks += "b"
    return Entry(_text(found), checks)


def _check_closed_strips(found, lattice, width, boundaries, q):
    plain, reflected = (family(lattice, width, boundary) for boundary in boundaries)
    is_triangular = lattice == "triangular"
    agree(found, pt.thermodynamics(plain, q=q, v=-1).W, plain, TOLERANCE)
    if not (is_triangular and q == 3):
        other = pt.thermodynamics(plain, q=q, v=-1, limit="length-first").W
        agree(found, other, "the other order of limits", TOLERANCE)

    is_frustrated = q == 3 and (is_triangular or (boundaries[1] == "klein" and width % 2 == 1))
    other = pt.thermodynamics(reflected, q=q, v=-1).W
    agree(0 if is_frustrated else found, other, reflected, TOLERANCE)
    for length in range(6, 12) if is_frustrated else ():
        shape = Shape(lattice, width, length, boundaries[1])
        agree(0, proper_colourings(shape, q), f"the count on {shape}")


def length_first(width, boundary):
    strip = family("triangular", width, boundary)
    found = pt.thermodynamics(strip, q=3, v=-1, limit="length-first").W
    beside = abs(spectrum_terms(strip, 3 + 1e-7)[0].value) ** (1 / width)
    agree(found, beside, "the spectrum at nearby q", 1e-6)
    if width > eigenvalues.REACH["chromatic"]["triangular"][boundary]:
        return Entry(_text(found), "n")
    agree(found, abs(exact_terms(strip, 3)[0].value) ** (1 / width), "the closed form", TOLERANCE)
    return Entry(_text(found), "nf")


def _text(value):
    return str(round(value)) if abs(value - round(value)) < 1e-13 else f"{value:.{DECIMALS}f}"


def _from_growth(lattice, width, boundary, q):
    """The growth of the exact count between two long strips."""
    short, long = (pt.Strip(lattice, width, length, boundary) for length in (300, 306))
    before, after = (pt.chromatic_polynomial(strip, q=q, threads=1) for strip in (short, long))
    return exp(log(after / before) / (long.vertex_count - short.vertex_count)) if before else 0


@cache
def _bonds(shape, x1, x2):
    ends = (sorted(divmod(site, shape.width) for site in edge) for edge in shape.graph().edges)
    return [(a[1], b[1]) for a, b in ends if (a[0], b[0]) == (x1, x2)]


@cache
def _columns(shape, q, x):
    """The proper colourings of column x, one in each row."""
    spins = np.zeros((1, 0), dtype=np.int8)
    for y in range(shape.width):
        colours = np.tile(np.arange(q, dtype=np.int8), len(spins))
        spins = np.column_stack([spins.repeat(q, axis=0), colours])
        for a, b in _bonds(shape, x, x):
            if max(a, b) == y:
                spins = spins[spins[:, a] != spins[:, b]]
    return spins


def _patterns(spins):
    """One column for each way of colouring up to the names of the colours, and each one's kind."""
    first_alike = (spins[:, :, None] == spins[:, None, :]).argmax(axis=2)
    _, chosen, kinds = np.unique(first_alike, axis=0, return_index=True, return_inverse=True)
    return spins[chosen], kinds.ravel()


def _from_spins(shape, q):
    """The Perron root of the 0-1 matrix between colourings of columns, without pottstm."""
    period = 2 if shape.lattice == "honeycomb" else 1
    columns = [_columns(shape, q, x) for x in range(period + 1)]
    if not all(map(len, columns)):
        return 0
    patterns = [_patterns(spins) for spins in columns]
    product = np.eye(len(patterns[0][0]))
    for x in range(period):
        # Bit q·y + c stands for colour c at site y of the next column.
        used = (1 << (q * np.arange(shape.width) + columns[x + 1])).sum(axis=1)
        rows, (following, kinds) = [], patterns[x + 1]
        for spins in patterns[x][0].tolist():
            barred = sum({1 << (q * b + spins[a]) for a, b in _bonds(shape, x, x + 1)})
            rows.append(np.bincount(kinds[used & barred == 0], minlength=len(following)))
        product = product @ np.array(rows)
    return abs(np.linalg.eigvals(product)).max() ** (1 / (period * shape.width))
