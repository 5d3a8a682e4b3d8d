"""Proved bounds on a slice of a Tutte polynomial: which terms it can have, and how large."""

from fractions import Fraction
from itertools import accumulate
from math import log2
from typing import NamedTuple

from pottstm.exact.polynomials.parts import Part
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip, graph_of
from pottstm.model.slices import Slice

#: The share of its box that a Tutte polynomial fills, roughly.
FILLED = 0.53


class Majorant(NamedTuple):
    """No coefficient c of x^i y^j has |c|·a^i·b^j above factor^rank · T(point)."""

    point: Slice
    factor: int
    a: int
    b: int


def majorants(plane: Slice) -> list[Majorant]:
    """Points at which T bounds the coefficients. The first bounds the sum of their sizes.

    On the hyperbola the term x^i y^j becomes (y + q − 1)^i (y − 1)^(rank − i) y^j.
    """
    if plane.q is not None:
        return [Majorant(Slice((1 + abs(plane.q - 1)) / 2, Fraction(1)), 2, 1, 1)]
    if plane.x is not None and plane.y is not None:
        return [Majorant(Slice(abs(plane.x), abs(plane.y)), 1, 1, 1)]
    if plane.y is not None:
        return [Majorant(Slice(Fraction(a), abs(plane.y)), 1, a, 1) for a in (1, 3, 12)]
    if plane.x is not None:
        return [Majorant(Slice(abs(plane.x), Fraction(b)), 1, 1, b) for b in (1, 3, 12)]
    weights = ((1, 1), (2, 2), (5, 5), (4, 1), (1, 4), (16, 2), (2, 16))
    return [Majorant(Slice(Fraction(a), Fraction(b)), 1, a, b) for a, b in weights]


def witnessing(plane: Slice) -> list[Majorant]:
    """Those that are worth computing. Counts of colourings are not negative, so that the
    polynomial's own values bound them."""
    if not (plane.q and plane.colours):
        return majorants(plane)
    return [Majorant(Slice(1 + plane.q / (b - 1), Fraction(b)), b - 1, 1, b) for b in (2, 3)]


def crude_bits(plane: Slice, rank: int, nullity: int) -> float:
    """A bound on log2 of the scaled coefficients, from the size of the graph alone.

    For X, Y ≥ 2 a bridge multiplies T(X,Y) by X, and any other edge by at most Y.
    """
    if plane.q and plane.colours:  # the coefficients count colourings, and add up to q^rank
        return rank * size_in_bits(plane.q)
    point, factor, _, _ = majorants(plane)[0]
    x_bits, y_bits = (max(1.0, size_in_bits(c or Fraction(1))) for c in (point.x, point.y))
    return rank * (x_bits + log2(factor)) + nullity * y_bits + scale_bits(plane, rank, nullity)


def bits_from_trees(plane: Slice, part: Part, tree_bits: float) -> float:
    """The same from a bound on the spanning trees, whose number is the sum of T's coefficients."""
    point, factor, _, _ = majorants(plane)[0]
    x_bits, y_bits = (max(0.0, size_in_bits(c or Fraction(1))) for c in (point.x, point.y))
    growth = part.rank * (x_bits + log2(factor)) + part.nullity * y_bits
    return (tree_bits + growth + scale_bits(plane, part.rank, part.nullity)) * (1 + 1e-9)


def bits_by_colourings(plane: Slice | None, part: Part, bits: float) -> float:
    """A bound on a value, sharpened if q is whole, where Z = q·v^rank·T is a sum over colourings.

    Each edge of a spanning tree multiplies that by at most q − 1 + |y|, and any other by 1 or |y|.
    """
    if plane is None or not plane.is_point or not plane.colours:
        return bits
    y, q, rank, nullity = plane.y or Fraction(0), plane.colours, part.rank, part.nullity
    in_tree, other = max(Fraction(1), q - 1 + abs(y)) / abs(y - 1), max(Fraction(1), abs(y))
    growth = rank * size_in_bits(in_tree) + nullity * size_in_bits(other)
    return min(bits, max(0, growth + scale_bits(plane, rank, nullity)) + 1e-9 * (rank + nullity))


def scale_bits(plane: Slice, rank: int, nullity: int) -> float:
    first, second = plane.denominators()
    return rank * log2(first) + nullity * log2(second)


def size_in_bits(number: Fraction | int) -> float:
    return log2(abs(number.numerator)) - log2(number.denominator)


def heights(plane: Slice, part: Part) -> list[int]:
    """For each power i of x, a number above every power j of y that occurs with it."""
    if plane == Slice():
        return tutte_heights(graph_of(part.graph) if isinstance(part.graph, Strip) else part.graph)
    columns, rows = plane.box(part.rank, part.nullity)
    return [rows] * columns


def tutte_heights(graph: Graph) -> list[int]:
    """The `heights` of the whole polynomial of a connected graph.

    T = Σ (x−1)^i (y−1)^j over subgraphs with i + 1 components and nullity j, so it is enough to
    bound the nullity of such a subgraph.
    """
    rank, loops = graph.vertex_count - 1, graph.loop_count
    nullity = graph.edge_count - rank
    neighbours = graph.neighbours()
    worth_finding = min(table.total() for table in neighbours) > 2
    connectivity = graph.edge_connectivity() if worth_finding else 1

    # Count each edge at its later end. The first vertex of a component gets none, and each of
    # the rank − i others spends one edge on the spanning forest.
    back = [sum(n for u, n in table.items() if u < v) for v, table in enumerate(neighbours)]
    spare = [0, *accumulate(sorted((max(0, count - 1) for count in back), reverse=True))]

    def most(i: int) -> int:
        # Each of two or more components is left by at least `connectivity` edges.
        cut = max(i, (connectivity * (i + 1) + 1) // 2) if i else 0
        return min(nullity + i - cut, loops + spare[rank - i])

    return list(accumulate((most(i) + 1 for i in range(rank + 1)), min))
