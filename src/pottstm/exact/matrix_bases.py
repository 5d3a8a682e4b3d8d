"""The basis of one level of a strip, in the paper's order."""

from functools import cached_property
from math import factorial
from typing import Any

import numpy as np

from pottstm.algebra import states
from pottstm.algebra.bases import Basis, State, all_orders, paper_order
from pottstm.algebra.characters import twist_count
from pottstm.algebra.counts import level_counts
from pottstm.engine.plan import pairs_kept_apart
from pottstm.engine.program import Code, Indices
from pottstm.engine.symmetry import Symmetry
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.matrix_parts import are_neighbours
from pottstm.exact.request import strip_to_json
from pottstm.geometry.arguments import whole_number
from pottstm.geometry.steps import PLAIN, Kind, Step
from pottstm.geometry.strip import Strip
from pottstm.geometry.sweep import strip_sweep

MOST_STATES = 400_000


def basis(
    family: Strip, level: int = 0, *, one_order: bool = False, reduced: bool = False
) -> Basis:
    """The states of a level: non-crossing partitions of a column with `level` coloured blocks.

    With periodic sides the colours come in all d! orders, as in the paper; `one_order` gives the
    n(W,d) states of a twist sector. The `reduced` basis of v = −1 joins no two bonded sites.

    >>> import pottstm as pt
    >>> print(pt.basis(pt.Strip("square", 3), level=1))
    3a; 2a; 1a; 12,3a; 12a; 13a; 23a; 23,1a; 123a; 13,2a
    >>> print(pt.basis(pt.Strip("square", 3), level=2, one_order=True, reduced=True))
    2a,3b; 1a,3b; 1a,2b
    """
    return Level(family, level, bool(one_order), bool(reduced)).basis()


def family_of(strip: object) -> Strip:
    """The strip without its length, on which no matrix depends."""
    if not isinstance(strip, Strip):
        raise InputError(
            f'expected a strip such as pt.Strip("square", 3), not a {type(strip).__name__}'
        )
    return strip.with_length(None)


def checked_level(family: Strip, level: object, frontier: int) -> int:
    number = whole_number(level, "level", 0)
    if number and not family.closed_along:
        closed = "torus" if family.periodic_across else "cyclic"
        raise InputError(
            f"a strip with open ends has only level 0; the boundary {closed} has level {number}"
        )
    if number > frontier:
        raise InputError(f"the levels of {family} go from 0 to {frontier}, not to {number}")
    return number


def checked_twist(twist: object, level: int, periodic: bool) -> int:
    """The twist from 0 up; −k is read as d − k."""
    turns, number = twist_count(level, periodic), whole_number(twist, "twist")
    if abs(number) >= turns:
        choices = f"the twists 0 to {turns - 1}" if turns > 1 else "only twist 0"
        sides = "" if periodic else " with open sides"
        raise InputError(f"level {level}{sides} has {choices}, not {number}")
    return number % turns


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{count:.1e}"


class Level:
    """One level of a strip. Its sizes are known at once, and its states are listed on first use."""

    def __init__(self, family: Strip, level: int, one_order: bool, reduced: bool) -> None:
        self.family = family_of(family)
        self.sweep = sweep = strip_sweep(self.family)
        if sweep.frontier == 0:
            raise InputError(f"{self.family} has no bonds along it, so it has no transfer matrix")
        self.number = checked_level(self.family, level, sweep.frontier)
        self.one_order, self.reduced = one_order, reduced
        pairs = pairs_kept_apart(sweep) if reduced else ()
        self.apart = frozenset(
            pair for pair in pairs if are_neighbours(*pair, sweep.frontier, sweep.periodic)
        )
        loop = Step(Kind.BOND, 0, 0, PLAIN)
        has_loop = reduced and sweep.frontier == 1 and sweep.cell[0] == loop
        counts = level_counts(sweep.frontier, sweep.periodic, len(self.apart) + has_loop)
        self.pattern_count = counts[self.number]
        self.turns = twist_count(self.number, sweep.periodic)
        self.order_count = factorial(self.number) if sweep.periodic and not one_order else 1
        self.size = self.pattern_count * self.order_count

    def request(self) -> dict[str, Any]:
        return {**strip_to_json(self.family), "level": self.number, "reduced": self.reduced}

    def basis(self) -> Basis:
        self._check_size()
        orders = all_orders(self.number) if self.order_count > 1 else [tuple(range(self.number))]
        request = self.request() | {"one_order": self.one_order}
        return Basis(self.states[self.patterns], orders, request)

    def _check_size(self) -> None:
        name = f"level {self.number} of {self.family}"
        if self.size > MOST_STATES:
            cure = "Try a smaller width; 'pottstm counts' gives the sizes alone"
            if self.pattern_count <= MOST_STATES:
                cure = f"One order of the colours (--one-order) has {self.pattern_count:,}"
            raise TooLargeError(
                f"{name} has {count_text(self.size)} states, and the limit is {MOST_STATES:,}. "
                + cure
            )

    @cached_property
    def states(self) -> states.States:
        """The engine's states: each pattern in every rotation of its colours."""
        listed = states.basis(self.sweep.frontier, self.number, self.sweep.periodic, self.apart)
        return listed if self.pattern_count else listed[:0]

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.sweep, self.number, self.states)

    @cached_property
    def turn_of(self) -> Code:
        """How far the colours of each state are turned: the colour of its first coloured site."""
        if self.turns == 1:
            return np.zeros(len(self.states), np.int32)
        first = (self.states < self.number).argmax(axis=1)
        turns: Code = self.states[np.arange(len(first)), first].astype(np.int32)
        return turns

    @cached_property
    def patterns(self) -> Indices:
        """The states whose colours are not turned, in the paper's order."""
        order = tuple(range(self.number))
        return np.array(
            sorted(
                np.flatnonzero(self.turn_of == 0).tolist(),
                key=lambda s: paper_order(State.from_labels(self.states[s].tolist(), order)),
            ),
            np.intp,
        )

    @cached_property
    def pattern_of(self) -> Code:
        """The place of each state's pattern among the `patterns`."""
        places = np.empty(len(self.states), np.int32)
        for turn in self.symmetry.turned:
            places[turn[self.patterns]] = np.arange(len(self.patterns))
        return places
