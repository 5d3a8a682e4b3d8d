"""The method `symbolic`: run a graph's program on polynomials, not on residues.

With a name on most edges, the terms fill so little of their box that interpolation is wasteful.
Time: about states × steps × terms. It makes no jobs, and needs no bound.
"""

from collections.abc import Sequence
from typing import Any, Self

from pottstm.algebra.shifts import IntegerTerms
from pottstm.algebra.terms import flint_polynomial, flint_terms
from pottstm.exact.polynomials.methods.protocol import DirectMethod, NotApplicable, Share
from pottstm.exact.polynomials.targets import Target
from pottstm.exact.polynomials.weighted_target import WeightedTarget, expected_terms
from pottstm.geometry.graph import Graph
from pottstm.geometry.route import Route, with_ghost
from pottstm.model.couplings import Coupling
from pottstm.runtime.levels import level_of
from pottstm.transfer.multipliers import Gauge, Ring
from pottstm.transfer.program import run_in_python
from pottstm.transfer.sizes import level_size


class Symbolic(DirectMethod):
    name = "symbolic"
    route: Route
    expected_terms: float

    @classmethod
    def offers(cls, target: Target) -> Sequence[Self]:
        if not isinstance(target, WeightedTarget) or not isinstance(target.part.graph, Graph):
            raise NotApplicable("is for graphs with weights or a field")
        ((direction, route),) = target.part.routes().items()
        terms = expected_terms(target.degrees, target.q, target.w)
        return [cls(direction, route if route.field is None else with_ghost(route), terms)]

    @property
    def width(self) -> int:
        return self.route.width

    def shares(self) -> Sequence[Share]:
        size, terms = level_size(self.route, 0, Gauge.POTTS, False), self.expected_terms
        growing = len(self.route.closing or ()) + len(self.route.merges)
        seconds = (
            0.1 + size.closing_updates * (4e-6 + 1e-7 * terms) + (1e-7 * growing + 4e-6) * terms
        )
        held = size.held_bytes + terms * (400 + 20 * size.widest)
        return [Share(1, 0, size.build_seconds + seconds, held, size.build_bytes)]

    def terms(self, target: Target) -> IntegerTerms:
        assert isinstance(target, WeightedTarget)
        names, level = tuple(target.degrees), level_of(self.route, 0, Gauge.POTTS, reduced=False)

        def element(value: Coupling, less: int = 0) -> Any:
            powers = tuple(int(name == value) for name in names)
            if isinstance(value, str):
                return flint_polynomial({powers: 1}, names, rational=True) - less
            return flint_polynomial({powers: value}, names, rational=True)

        q, w = element(target.q), element(target.w)
        v, *others = (element(v, int(bool(target.colours))) for v in target.couplings)
        x = [q**0] + [0 * q] * (level.length - 1)
        for base, count in target.scale:
            x[0] *= base**count
        run_in_python(
            level.closing.code,
            level.multipliers.table(q, v, Ring(0 * q, q**0), [*others, w - 1]),
            x,
        )
        return {powers: int(c) for powers, c in flint_terms(x[0]).items()}
