"""Z of one part with several couplings or a field, as an integer polynomial.

    Z = Σ over sets of edges of Π v_e · Π over clusters (q − 1 + w^size)

Its variables are those of q, the couplings and w that are free. At a whole q each free v is
replaced by y = 1 + v, since the coefficients then count colourings and are far smaller.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import lgamma, log, log2, pow, prod

import numpy as np

from pottstm.algebra.shifts import IntegerTerms, shifted
from pottstm.exact.polynomials.bounds import FILLED, size_in_bits, tutte_heights
from pottstm.exact.polynomials.ising import bond_fold, field_fold
from pottstm.exact.polynomials.parts import Part
from pottstm.exact.polynomials.targets import LanePoints, Size, Target, reduced
from pottstm.geometry.graph import Graph
from pottstm.model.couplings import Coupling
from pottstm.modular.folds import Fold
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues


class WeightedTarget(Target):
    """`couplings` has the v of each class, none of them 0, and `counts` the number of its bonds.

    A rooted part gives Z/q. The target is that times Π base^exponent over its `scale`.
    """

    def __init__(
        self, part: Part, q: Coupling, couplings: list[Coupling], counts: list[int], w: Coupling
    ) -> None:
        self.part, self.q, self.couplings, self.counts, self.w = part, q, couplings, counts, w
        self.vertices = part.graph.vertex_count - part.is_rooted
        is_whole = isinstance(q, Fraction) and q.denominator == 1 and q > 0 and not part.terminals
        self.colours, self.is_frozen = int(q) if is_whole else None, couplings[0] == -1
        self.fixed_q, *self.fixed_couplings = (
            None if isinstance(value, str) else value for value in (q, *couplings)
        )
        #: The variables with their degrees, and how often each fixed value occurs at most.
        self.degrees: dict[str, int] = {}
        fixed: Counter[Fraction] = Counter()
        for value, count in zip(
            [q, *couplings, w], [self.vertices, *counts, self.vertices], strict=True
        ):
            if isinstance(value, str):
                self.degrees[value] = count
            else:
                fixed[value] += count
        self.scale = [(value.denominator, count) for value, count in fixed.items()]
        self.axes, self.is_point = len(self.degrees), not self.degrees
        divisors = (
            c.numerator for c in (*couplings, self._field()) if isinstance(c, Fraction) and c
        )
        self.avoided = prod({*divisors, *(base for base, _ in self.scale)})
        self.bits = self._bound() + sum(count * log2(base) for base, count in self.scale) + 1e-6
        self.part = part.to_find(*self.size()[:2])

    def _field(self) -> Coupling:
        """The v of a bond to a vertex that has the first colour."""
        return self.w if isinstance(self.w, str) else self.w - 1

    def _bound(self) -> float:
        """log2 of a bound on the coefficients, before they are scaled."""
        n, q, w, pairs = (
            self.vertices,
            self.q,
            self.w,
            zip(self.couplings, self.counts, strict=True),
        )
        w_size = Fraction(1) if isinstance(w, str) else max(Fraction(1), abs(w))
        if self.colours:  # each colouring adds to one coefficient
            bonds = sum(
                k * max(0.0, size_in_bits(abs(1 + v) or 1))
                for v, k in pairs
                if isinstance(v, Fraction)
            )
            if isinstance(w, str) and self.colours > 1:  # the commonest number of first colours
                k = (n + 1) // self.colours
                return bonds + _binomial_bits(n, k) + (n - k) * log2(self.colours - 1)
            return bonds + n * size_in_bits(self.colours - 1 + w_size)
        # A set of edges has at most n clusters, and the power of a free v is its number of bonds.
        if w == 1:
            cluster = Fraction(1) if isinstance(q, str) else max(Fraction(1), abs(q))
        else:
            cluster = (2 if isinstance(q, str) else abs(q - 1)) + w_size
        return n * size_in_bits(cluster) + sum(
            _binomial_bits(k, k // 2) if isinstance(v, str) else k * size_in_bits(1 + abs(v))
            for v, k in pairs
        )

    def size(self) -> Size:
        degrees = self.degrees.values()
        terms = prod(float(d + 1) for d in degrees) * (FILLED if self._has_staircase else 1)
        return Size(terms, max(self.bits, 1), sum(degrees))

    @property
    def _has_staircase(self) -> bool:
        return isinstance(self.q, str) and any(isinstance(v, str) for v in self.couplings)

    def exponents(self) -> Residues:
        box = np.indices([degree + 1 for degree in self.degrees.values()]).reshape(self.axes, -1)
        if not self._has_staircase:
            return box
        # The more clusters a set of edges leaves, the fewer edges it can have.
        graph = self.part.as_graph().graph
        assert isinstance(graph, Graph)
        count = graph.vertex_count
        most_edges = np.array(tutte_heights(graph)) + count - 2 - np.arange(count)
        edges = box[[name in self.couplings for name in self.degrees]].sum(axis=0)
        return box[:, edges <= most_edges[np.maximum(box[0] + self.part.is_rooted - 1, 0)]]

    @cached_property
    def folds(self) -> Sequence[Fold]:
        if self.colours != 2:
            return super().folds
        return [
            field_fold(self.part)
            if name == self.w
            else bond_fold(self.part, self.couplings.index(name))
            for name in self.degrees
        ]

    def sampling(self, primes: Residues, nodes: Residues, gives_tutte: bool) -> LanePoints:
        at = dict(zip(self.degrees, nodes, strict=True))

        def value(coupling: Coupling, less: int) -> Residues:
            return at[coupling] - less if isinstance(coupling, str) else reduced(coupling, primes)

        v, *others = (value(coupling, int(bool(self.colours))) for coupling in self.couplings)
        others += [] if self.w == 1 else [value(self._field(), 1)]
        inverse = power(v, primes - 2, primes)
        x = multiply_add(value(self.q, 0), inverse, 1, primes)
        ratios = [multiply_add(other, inverse, 0, primes) for other in others]

        def scaled(table: Residues) -> Residues:
            scales = ((reduced(base, primes), count) for base, count in self.scale if base != 1)
            for base, exponent in ((v, self.vertices), *scales):
                table = multiply_add(table, power(base, exponent, primes), 0, primes)
            return table

        return LanePoints((x, (v + 1) % primes, *ratios), scaled)

    def in_v(self, terms: IntegerTerms) -> IntegerTerms:
        """The terms with each y changed back to 1 + v."""
        for axis, name in enumerate(self.degrees):
            if self.colours and name in self.couplings:
                terms = shifted(terms, [axis], 1)
        return terms


def expected_terms(degrees: Mapping[str, int], q: Coupling, w: Coupling) -> float:
    """About how many terms there are. Edges with names of their own tell the power of q."""
    box = prod(float(degree + 1) for degree in degrees.values())
    of_edges = [degree for name, degree in degrees.items() if name not in (q, w)]
    told = len(of_edges) / max(1, sum(of_edges)) if w == 1 else 0
    return box / pow(1 + degrees.get(str(q), 0), told)


def _binomial_bits(n: int, k: int) -> float:
    return (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(2) + 1e-12 * n
