"""The number of colourings at each energy, as the coefficients of one integer polynomial.

With every J a multiple g of one unit, an edge has 1 + v = t^g, and the coefficient of t^k counts
the colourings that gain k units. Weights on the sites are edges to further vertices, one for each
colour that has any, which must all differ.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, log2, perm

import numpy as np

from pottstm.errors import TooLargeError
from pottstm.exact.polynomials.computation import compute
from pottstm.exact.polynomials.density import colouring_counts
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.exact.polynomials.multimodular import terms_of
from pottstm.exact.polynomials.parts import graph_part
from pottstm.exact.polynomials.pricing import Policy
from pottstm.exact.polynomials.targets import LanePoints, Size, Target, reduced
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip
from pottstm.model.request import Request
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues
from pottstm.runtime.machine import available_memory
from pottstm.runtime.progress import Progress
from pottstm.runtime.runner import Runner

#: The most units between the lowest energy and the highest.
MOST_UNITS = 10**6


class EnergyTarget(Target):
    """t^offset · Σ t^(units gained), over a connected graph's colourings, divided by q."""

    axes, is_point, is_frozen, avoided = 1, False, False, 1

    def __init__(self, graph: Graph, q: int, gains: Sequence[int | None]) -> None:
        """An edge whose gain is None forbids equal colours."""
        self._gains = sorted(set(gains), key=lambda gain: (gain is None, abs(gain or 0), gain))
        number = {gain: index for index, gain in enumerate(self._gains)}
        self.offset = -sum(min(gain or 0, 0) for gain in gains)
        self._degree = sum(abs(gain or 0) for gain in gains)
        self.colours, self.fixed_q, self.fixed_couplings = q, Fraction(q), [None] * len(number)
        self.bits = (graph.vertex_count - 1) * log2(q) + 1e-6
        graph = replace(graph, couplings=tuple(number[gain] for gain in gains))
        part = replace(graph_part(graph, "this is a graph", gains), is_rooted=True)
        self.part = part.to_find(*self.size()[:2])

    def size(self) -> Size:
        return Size(self._degree + 1, max(self.bits, 1), self._degree)

    def exponents(self) -> Residues:
        return np.arange(self._degree + 1)[None]

    def sampling(self, primes: Residues, nodes: Residues, gives_tutte: bool) -> LanePoints:
        def coupling(gain: int | None) -> Residues:
            y = 0 * nodes[0] if gain is None else power(nodes[0], gain % (primes - 1), primes)
            return (y - 1) % primes

        v, *others = map(coupling, self._gains)
        inverse = power(v, primes - 2, primes)
        x = multiply_add(reduced(self.colours or 1, primes), inverse, 1, primes)
        ratios = [multiply_add(other, inverse, 0, primes) for other in others]

        def scaled(table: Residues) -> Residues:
            for base, exponent in ((v, self.part.rank), (nodes[0], self.offset)):
                table = multiply_add(table, power(base, exponent, primes), 0, primes)
            return table

        return LanePoints((x, (v + 1) % primes, *ratios), scaled)


class EnergyLevels:
    """Those of H = −Σ J·δ − Σ b. A strip has one J, and a graph one for each edge."""

    def __init__(
        self,
        graph: Strip | Graph,
        q: int,
        strengths: Sequence[Fraction],
        biases: Sequence[Sequence[Fraction]],
        threads: int,
    ) -> None:
        """`biases` has the b of every vertex, for the first colour or for each."""
        self._q, self._threads = q, threads
        self._policy = Policy(None, 0.8 * available_memory() / threads, threads)
        #: The energy is constant − unit·k, and each count is multiplied by the factor.
        self._constant, self._unit, self._factor = Fraction(0), Fraction(1), Fraction(1)
        self._subject: Request | EnergyTarget | None
        if isinstance(graph, Strip):
            self._subject, self._unit = Request.make("partition", graph, q=q), strengths[0]
        else:
            self._subject = self._target(graph, strengths, biases)

    def _target(
        self, graph: Graph, strengths: Sequence[Fraction], biases: Sequence[Sequence[Fraction]]
    ) -> EnergyTarget | None:
        size = graph.vertex_count
        if len(biases) == self._q:  # only differences to the last colour need edges
            *biases, last = biases
            biases = [[b - base for b, base in zip(column, last, strict=True)] for column in biases]
            self._constant -= sum(last)
        weighted = list(zip(graph.edges, strengths, strict=True))
        weighted += [((v, size + c), b) for c, own in enumerate(biases) for v, b in enumerate(own)]
        self._constant -= sum(J for (a, b), J in weighted if a == b)
        weighted = [((a, b), J) for (a, b), J in weighted if a != b and J]
        self._factor = Fraction(self._q**size)
        if not weighted:
            return None
        scale = lcm(*{J.denominator for _, J in weighted})
        # With the sign of the first, so that a graph with one coupling has small multipliers.
        self._unit = Fraction(gcd(*(int(J * scale) for _, J in weighted)), scale)
        self._unit *= 1 if weighted[0][1] > 0 else -1
        if sum(abs(J) for _, J in weighted) > MOST_UNITS * abs(self._unit):
            raise TooLargeError(
                f"the levels need weights that are whole multiples of one unit, and at most "
                f"{MOST_UNITS:,} units in all; round the weights, or leave the levels out"
            )
        apart = [(size + a, size + b) for b in range(len(biases)) for a in range(b)]
        edges = (*(ends for ends, _ in weighted), *apart)
        whole = Graph(size + len(biases), edges, surface=graph.surface)
        components = whole.component_count()
        self._factor = Fraction(self._q**components, perm(self._q, len(biases)))
        gains = [int(J / self._unit) for _, J in weighted]
        return EnergyTarget(whole.glued(), self._q, [*gains, *[None] * len(apart)])

    @cached_property
    def _cost(self) -> tuple[float, float, float]:
        if isinstance(self._subject, Request):
            estimate = plan_for(self._subject, None, self._threads).estimate
            if estimate.reason:
                raise TooLargeError(estimate.reason)
            return estimate.core_seconds, estimate.memory_bytes, estimate.output_bytes
        if self._subject is None:
            return 0, 0, 0
        (terms, bits, *_), (_, cost) = self._subject.size(), self._policy.cheapest(self._subject)
        memory = cost.lane_bytes + cost.process_bytes + self._threads * cost.thread_bytes
        return cost.job_seconds + cost.serial_seconds, memory, terms * (12 + bits / 5)

    def cost(self) -> tuple[float, float, float]:
        """The seconds on one core, the bytes, and the size of the output."""
        return self._cost

    def found(self, progress: Progress) -> list[tuple[Fraction, int]]:
        """(energy, count), from the lowest up."""
        counts: dict[int, int] = {0: 1}
        if isinstance(self._subject, Request):
            z = compute(self._subject, threads=self._threads, progress=progress, force=True)
            counts = {k: int(count) for (k,), count in colouring_counts(z).terms().items()}
        elif target := self._subject:
            method, cost = self._policy.cheapest(target)
            with Runner(self._threads, progress, cost.job_seconds) as runner:
                terms = terms_of(target, method, cost, self._policy, runner)
            counts = {k - target.offset: count for (k,), count in terms.items()}
        levels: dict[Fraction, int] = {}
        for gain, count in counts.items():
            energy = self._constant - self._unit * gain
            levels[energy] = levels.get(energy, 0) + int(count * self._factor)
        return sorted(levels.items())
