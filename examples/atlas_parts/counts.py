"""Exact counts on the n×n torus and Klein bottle."""

from functools import cache
from math import factorial

import pottstm as pt
from oracles.graphs import LATTICES, Shape
from oracles.kirchhoff import spanning_trees
from oracles.reference import reference
from oracles.spins import SPIN_MODULUS, proper_colourings, spin_sum
from oracles.subsets import evaluate, tutte_terms

from .ledger import Entry, agree, exists, table

BOUNDARIES = ("torus", "klein")
#: The last n on the torus and the Klein bottle. The line y = 0 of the Tutte plane is cheaper.
REACH = {"square": (8, 8), "triangular": (7, 7), "honeycomb": (12, 8)}
CHROMATIC_REACH = {"square": (9, 9), "triangular": (8, 8), "honeycomb": (12, 8)}
#: For each count, its title and its point (x, y).
COUNTS = {
    "forests": ("Spanning forests, T(2,1)", 2, 1),
    "connected": ("Connected spanning subgraphs, T(1,2)", 1, 2),
    "acyclic": ("Acyclic orientations, T(2,0)", 2, 0),
    **{f"{q}-colourings": (f"{q}-colourings, P({q})", 1 - q, 0) for q in (3, 4, 5)},
}
MOST_SUBSET_EDGES, MOST_GRAPH_WIDTH = 18, 12
MOST_COLUMNS, MOST_SPIN_STEPS = 1100, 3e6
FINGERPRINT_MODULUS = 140737488355213

_tutte_terms = cache(tutte_terms)


def tables(ledger):
    return "\n\n".join(f"### {COUNTS[name][0]}\n\n{_table(ledger, name)}" for name in COUNTS)


def _table(ledger, name):
    rows = []
    for lattice in LATTICES:
        reach = (REACH if COUNTS[name][2] else CHROMATIC_REACH)[lattice]
        lasts = [ledger.last(n, quick=2) for n in reach]
        for n in range(2, max(lasts) + 1):
            if exists(lattice, n, "torus"):
                row = [lattice, n]
                for boundary, last in zip(BOUNDARIES, lasts, strict=True):
                    case = (name, lattice, n, boundary)
                    is_in = n <= last
                    row += ledger.entry(count, *case, threads=ledger.threads) if is_in else ("", "")
                rows.append(row)
    return table(["lattice", "n", "torus", "checks", "Klein bottle", "checks"], rows)


def count(name, lattice, n, boundary, *, threads):
    _, x, y = COUNTS[name]
    q = 1 - x if x < 0 else None
    shape = Shape(lattice, n, n, boundary)
    strip, graph = pt.Strip(*shape), shape.graph()

    def compute(graph, method=None):
        if q:
            return pt.chromatic_polynomial(graph, q=q, method=method, threads=threads)
        return pt.tutte_polynomial(graph, x=x, y=y, method=method, threads=threads)

    found = compute(strip, "halves")
    others = {"m": compute(strip, _second_method(strip, x, y))}
    explicit = graph.to_networkx()
    if n <= 8 and pt.estimate("tutte", explicit, x=x, y=y).width <= MOST_GRAPH_WIDTH:
        others["g"] = compute(explicit)
    if len(graph.edges) <= MOST_SUBSET_EDGES:
        # The graph is connected, so P(q) = ±q·T(1 − q, 0).
        factor = (-1) ** (graph.vertex_count - 1) * q if q else 1
        others["u"] = factor * evaluate(_tutte_terms(graph), x, y)
    if q and _column_colourings(shape, q) <= MOST_COLUMNS:
        others["s"] = proper_colourings(shape, q)
    for case in _cases("published", shape, "chromatic"):
        if case["at"] == {"q": q}:
            others["o"] = int(case["value"])
    for letter, other in others.items():
        agree(found, other, f"check {letter}")

    checks = "".join(others)
    if q and "s" not in checks and q ** (2 * n) / factorial(q) <= MOST_SPIN_STEPS:
        agree(found % SPIN_MODULUS, spin_sum(shape, q, -1), "the sum over spins")
        checks += "w"
    checks += _check_trees(shape, threads) if y else _check_fingerprint(shape, threads)
    return Entry(str(found), checks)


def _second_method(strip, x, y):
    def seconds(method):
        return pt.estimate("tutte", strip, x=x, y=y, method=method).core_seconds

    return min(("blocks", "sweep"), key=seconds)


def _column_colourings(shape, q):
    """About how many proper colourings a column has."""
    if shape.lattice == "honeycomb":
        return (q * (q - 1)) ** (shape.width // 2)
    return (q - 1) ** shape.width


def _cases(source, shape, polynomial):
    wanted = {**shape._asdict(), "polynomial": polynomial}
    cases = ({"shift": 0, **case} for case in reference(source)["cases"])
    return [case for case in cases if wanted.items() <= case.items()]


@cache
def _check_trees(shape, threads):
    """Trees, forests and connected subgraphs all lie at q = 0, and so share their weights."""
    trees = pt.tutte_polynomial(pt.Strip(*shape), x=1, y=1, threads=threads)
    agree(trees, spanning_trees(shape.graph()), "Kirchhoff's determinant")
    return "k"


@cache
def _check_fingerprint(shape, threads):
    cases = _cases("fingerprints", shape, "chromatic")
    for case in cases:
        value = pt.chromatic_polynomial(pt.Strip(*shape), **case["at"], threads=threads)
        agree(value % FINGERPRINT_MODULUS, case["residue"], "the independent program")
    return "i" if cases else ""
