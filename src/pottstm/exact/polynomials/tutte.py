"""Requests with one coupling and no field: slices of the Tutte polynomial, block by block."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import log2, prod

import numpy as np
from numpy.typing import NDArray

from pottstm.algebra.shifts import IntegerTerms
from pottstm.algebra.terms import Terms, product_of
from pottstm.exact.polynomials import bounds
from pottstm.exact.polynomials.ising import bond_fold
from pottstm.exact.polynomials.parts import Part, graph_part, strip_part
from pottstm.exact.polynomials.targets import (
    LanePoints,
    Problem,
    Size,
    Target,
    failed_check,
    reduced,
)
from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import PLAIN
from pottstm.geometry.strip import Strip, graph_of
from pottstm.model.slices import SIGN_POINTS, Slice
from pottstm.model.variables import Variables
from pottstm.modular.folds import Fold
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.primes import PRIME_BITS
from pottstm.modular.reconstruction import staircase
from pottstm.modular.types import Residues


class TutteProblem(Problem):
    """T is x^bridges · y^loops times the T of each block."""

    def __init__(self, variables: Variables, graph: Strip | Graph, plane: Slice) -> None:
        self.variables, self.plane = variables, plane
        parts, self.components, self.bridges, self.loops = _decomposed(graph)
        self.targets = [
            (TutteTarget(part.to_find(*_size(plane, part.rank, part.nullity)[:2]), plane), copies)
            for part, copies in parts
        ]
        self.rank = graph.vertex_count - self.components
        self.nullity = graph.edge_count - self.rank

    def size(self) -> Size:
        plane, polynomial = self.plane, self.variables.polynomial
        if plane in SIGN_POINTS and (polynomial != "partition" or plane.y == 0):
            return Size(1, 1 + self.components, 0)
        terms, bits, degrees, _ = _size(plane, self.rank, self.nullity)
        if polynomial != "tutte" and not plane.is_point:  # the change of variables
            bits += 0.3 * degrees
        if polynomial == "partition" and plane.y is not None:
            bits += self.rank * abs(bounds.size_in_bits(plane.y - 1))
        return Size(terms, bits, degrees)

    def answer(self, results: list[IntegerTerms]) -> Terms:
        factors = [
            (terms, copies) for terms, (_, copies) in zip(results, self.targets, strict=True)
        ]
        factors += [(self.plane.bridge(), self.bridges), (self.plane.loop(), self.loops)]
        return self.variables.from_slice(
            product_of(factors, ("x", "y")), self.components, self.rank, self.nullity
        )

    def factors(self) -> list[tuple[Fraction, int]]:
        edges = (self.plane.bridge(), self.bridges), (self.plane.loop(), self.loops)
        powers = self.variables.prefactor(self.components, self.rank, self.nullity)
        return powers + [(Fraction(terms[0, 0]), count) for terms, count in edges]


class TutteTarget(Target):
    """Most methods give (x−1)·T, which says nothing at x = 1. There their lanes take x = 1 + p
    modulo p², where it is p·T(1,y)."""

    plane: Slice
    axes = 2

    def __init__(self, part: Part, plane: Slice) -> None:
        self.part, self.plane = part, plane
        self.colours, self.is_frozen, self.is_point = plane.colours, plane.y == 0, plane.is_point
        self.fixed_q, self.fixed_couplings = (
            plane.fixed_q,
            [None if plane.y is None else plane.y - 1],
        )
        self.bits = bounds.crude_bits(plane, part.rank, part.nullity)
        if plane.q is None and plane.x != 1:
            self.plain_axes = (plane.x is None) + (plane.y is None)
        x_minus_1 = plane.q if plane.x is None else plane.x - 1
        self.avoided = prod(plane.denominators()) * (x_minus_1.numerator if x_minus_1 else 1)

    def size(self) -> Size:
        return _size(self.plane, self.part.rank, self.part.nullity)

    def exponents(self) -> Residues:
        return staircase(bounds.heights(self.plane, self.part))

    def sampling(self, primes: Residues, nodes: Residues, gives_tutte: bool) -> LanePoints:
        plane, part, squared = self.plane, self.part, self.plane.x == 1 and not gives_tutte

        def inverse(values: Residues) -> Residues:
            return power(values, primes - 2, primes)

        x, y = nodes[0], nodes[1] if plane.y is None else reduced(plane.y, primes)
        if plane.q is not None:
            x = multiply_add(reduced(plane.q, primes), inverse(y - 1), 1, primes)
        elif plane.x is not None:
            x = 1 + primes if squared else reduced(plane.x, primes)

        def scaled(table: Residues) -> Residues:
            scales = zip(plane.denominators(), (part.rank, part.nullity), strict=True)
            factors = [power(reduced(d, primes), count, primes) for d, count in scales if d != 1]
            if squared:
                table, remainder = np.divmod(table, primes)
                if remainder.any():
                    raise failed_check()
            elif not gives_tutte and plane.x_is_free:  # many lanes share each x
                factors.append(inverse(np.arange(x.min(), x.max() + 1) - 1)[:, x - x.min()])
            elif not gives_tutte:
                factors.append(inverse((x - 1) % primes))
            if plane.q is not None:
                factors.append(power(y - 1, part.rank, primes))
            for factor in factors:
                table = multiply_add(table, factor, 0, primes)
            return table

        if plane != Slice():
            return LanePoints((x, y), scaled)
        points, exchanged = x << 32 | y, y << 32 | x
        places = np.minimum(np.searchsorted(points, exchanged), len(x) - 1)
        mirrors = np.where(points[places] == exchanged, places, np.arange(len(x)))
        return LanePoints((x, y), scaled, mirrors)

    @cached_property
    def folds(self) -> Sequence[Fold]:
        return [Fold(), bond_fold(self.part, PLAIN) if self.plane.q == 2 else Fold()]

    @cached_property
    def witnesses(self) -> Sequence[Target]:
        if self.is_point or self.bits < PRIME_BITS - 2:
            return ()
        return [
            TutteTarget(self.part, majorant.point) for majorant in bounds.witnessing(self.plane)
        ]

    def sharper_bits(self, exponents: Residues, values: list[int]) -> NDArray[np.float64]:
        (i, j), rank, nullity = exponents, self.part.rank, self.part.nullity
        bits, own_scale = np.full(len(i), self.bits), bounds.scale_bits(self.plane, rank, nullity)
        for (point, factor, a, b), value in zip(bounds.witnessing(self.plane), values, strict=True):
            rescaling = own_scale - bounds.scale_bits(point, rank, nullity)
            total = max(0, log2(max(value, 1)) + rank * log2(factor) + rescaling) + 1e-9 * self.bits
            bits = np.minimum(bits, total - i * log2(a) - j * log2(b))
        return bits


@lru_cache(maxsize=1)
def _decomposed(graph: Strip | Graph) -> tuple[list[tuple[Part, int]], int, int, int]:
    """The blocks with their copies, and the numbers of components, bridges and loops."""
    origin = "this is a graph"
    if isinstance(graph, Strip):
        part = strip_part(graph)
        if isinstance(part, Part):
            return [(part, 1)], 1, 0, 0
        origin, graph = part, graph_of(graph)
    blocks = Counter(graph.blocks())
    bridges = blocks.pop(Graph(2, ((0, 1),)), 0)
    parts = [(graph_part(block, origin), copies) for block, copies in blocks.items()]
    return parts, graph.component_count(), bridges, graph.loop_count


@lru_cache(maxsize=16)
def _size(plane: Slice, rank: int, nullity: int) -> Size:
    columns, rows = plane.box(rank, nullity)
    terms = float(columns) * rows * (bounds.FILLED if min(columns, rows) > 1 else 1)
    bits = bounds.crude_bits(plane, rank, nullity)
    if not (plane.is_point or plane.colours):
        bits -= (rank + nullity) * (0.35 if 0 in (plane.x, plane.y) else 0.17)
    has_tiers = plane.q is None and not plane.is_point
    return Size(max(terms, 1), max(bits, 1), columns + rows, has_tiers)
