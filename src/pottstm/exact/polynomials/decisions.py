"""The choices that shape a target's jobs, as a checkpoint keeps them.

A resumed run must repeat the choices of the run that began it. Released versions made fewer
choices, and wrote none down for what they could not do. Only this module knows what they did.
"""

from collections.abc import Sequence
from typing import TypeVar

from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.exact.polynomials.targets import Target
from pottstm.geometry.graph import Graph
from pottstm.modular.folds import Fold
from pottstm.modular.primes import LIMIT
from pottstm.runtime.runner import Runner

Choice = TypeVar("Choice")

_METHODS_OF_FORMAT_1 = {"sweep", "halves", "blocks"}
_METHODS_OF_FORMAT_2 = {"formula", "spins", "kaufman", "determinant", "symbolic", "dense"}
_NEWEST_FORMAT = 3
#: The other released methods took no advantage of a whole q.
_RELEASED_WITH_WHOLE_Q = {"spins", "kaufman"}


def checkpoint_format(method: Method, target: Target) -> int:
    """The oldest format whose readers know the method, and offer it there in this direction."""
    is_graph = method.direction == target.part.name and isinstance(target.part.graph, Graph)
    is_weighted = target.plane is None
    if {"symbolic": not (is_weighted and is_graph), "dense": is_weighted}.get(method.name):
        return _NEWEST_FORMAT
    if method.name in _METHODS_OF_FORMAT_1:
        return 2 if method.direction.endswith((" back", " slanted")) else 1
    return 2 if method.name in _METHODS_OF_FORMAT_2 else _NEWEST_FORMAT


class Decisions:
    """Each function takes this run's choice, and gives the one that holds."""

    def __init__(self, target: Target, method: Method, runner: Runner) -> None:
        self._target, self._method, self._runner = target, method, runner
        made = {n for n in ("whole q", "bound") if runner.has_decided(f"{n}/{method.direction}")}
        # This version decides on a whole q first. The released ones began with the bound.
        is_released = made == {"bound"}
        took_none = is_released and method.name not in _RELEASED_WITH_WHOLE_Q
        self._uses_whole_q = self._decide("whole q", not took_none) or not target.colours
        if is_released:  # version 0.1 took the largest primes and all points, unasked
            self._decide("lanes", (LIMIT, False))

    def witnesses(self, are_worthwhile: bool) -> Sequence[Target]:
        is_bounded = self._decide("bound", are_worthwhile) and self._uses_whole_q
        return self._method.witnesses(self._target) if is_bounded else ()

    def folds(self) -> Sequence[Fold]:
        if self._uses_whole_q:
            return self._method.folds(self._target)
        return [Fold()] * self._target.axes

    def lanes(self, limit: int, limits_shares: bool) -> tuple[int, bool]:
        """The limit of the primes, and whether each share is taken only at its own points."""
        return self._decide("lanes", (limit, limits_shares))

    def _decide(self, name: str, choice: Choice) -> Choice:
        return self._runner.decide(f"{name}/{self._method.direction}", choice)
