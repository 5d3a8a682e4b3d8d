"""The basis of one level of a strip, in the paper's order."""

from dataclasses import replace
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from pottstm.arguments import whole_number
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.matrices.parts import are_neighbours
from pottstm.exact.matrices.states import Basis, State, all_orders, paper_order
from pottstm.geometry.route import strip_route
from pottstm.geometry.slab import ISOTROPIC, Classes
from pottstm.geometry.steps import PLAIN, Kind, Step
from pottstm.geometry.strip import Strip, checked_strip
from pottstm.model.records import strip_to_json
from pottstm.runtime.limits import count_text
from pottstm.transfer.counts import level_counts
from pottstm.transfer.level import Level, pairs_kept_apart
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.program import Code, Indices
from pottstm.transfer.weights import twist_count

MOST_STATES = 400_000


def basis(
    family: Strip, level: int = 0, *, one_order: bool = False, reduced: bool = False
) -> Basis:
    """The states of a level: non-crossing partitions of a column with `level` marked blocks.

    With periodic sides the marks come in all d! orders, as in the paper; `one_order` gives the
    n(W,d) states of a twist sector. The `reduced` basis of v = −1 joins no two bonded sites.

    >>> import pottstm as pt
    >>> print(pt.basis(pt.Strip("square", 3), level=1))
    3a; 2a; 1a; 12,3a; 12a; 13a; 23a; 23,1a; 123a; 13,2a
    >>> print(pt.basis(pt.Strip("square", 3), level=2, one_order=True, reduced=True))
    2a,3b; 1a,3b; 1a,2b
    """
    return PaperLevel(family, level, bool(one_order), bool(reduced)).build().basis


def family_of(strip: object) -> Strip:
    """The strip without its length, on which no matrix depends."""
    return checked_strip(strip).with_length(None)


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


class PaperLevel:
    """A level as the paper lists it. Its sizes are known before any state is listed.

    A pattern is a state whose marks stand in their first order.
    """

    def __init__(
        self,
        family: Strip,
        level: int,
        one_order: bool,
        reduced: bool,
        classes: Classes = ISOTROPIC,
    ) -> None:
        self.family = family_of(family)
        self.route = route = strip_route(self.family, classes)
        if route.frontier == 0:
            raise InputError(f"{self.family} has no bonds along it, so it has no transfer matrix")
        self.number = checked_level(self.family, level, route.frontier)
        self.one_order, self.reduced = one_order, reduced
        pairs = pairs_kept_apart(route) if reduced else ()
        self.apart = frozenset(
            p for p in pairs if are_neighbours(*p, route.frontier, route.periodic)
        )
        if reduced and route.frontier == 1 and route.cell[0][:4] == (Kind.BOND, 0, 0, PLAIN):
            self.apart = frozenset([(0, 0)])
        counts = level_counts(route.frontier, route.periodic, len(self.apart))
        self.pattern_count = counts[self.number]
        self.turns = twist_count(self.number, route.periodic)
        self.order_count = factorial(self.number) if route.periodic and not one_order else 1
        self.size = self.pattern_count * self.order_count

    def request(self) -> dict[str, Any]:
        return {**strip_to_json(self.family), "level": self.number, "reduced": self.reduced}

    def build(self, steps: tuple[Step, ...] = (), gauge: Gauge = Gauge.POTTS) -> "ListedLevel":
        """List the states, with these steps in place of the cell."""
        if self.size > MOST_STATES:
            cure = "Try a smaller width; 'pottstm counts' gives the sizes alone"
            if self.pattern_count <= MOST_STATES:
                cure = f"One order of the marks (--one-order) has {self.pattern_count:,}"
            raise TooLargeError(
                f"level {self.number} of {self.family} has {count_text(self.size)} states, and the "
                f"limit is {MOST_STATES:,}. {cure}"
            )
        route = replace(self.route, cell=steps, closing=None)
        level = Level(route, self.number, gauge, self.apart if self.reduced else None)
        turn_of = np.zeros(level.size, np.int32)
        if self.turns > 1:
            turn_of[:] = level.states[np.arange(level.size), (level.states < self.number).argmax(1)]
        order = tuple(range(self.number))
        patterns = sorted(
            np.flatnonzero(turn_of == 0).tolist(),
            key=lambda s: paper_order(State.from_labels(level.states[s].tolist(), order)),
        )
        pattern_of = np.empty(level.size, np.int32)
        for turn in level.symmetry.turned:
            pattern_of[turn[patterns]] = np.arange(len(patterns))
        orders = all_orders(self.number) if self.order_count > 1 else [order]
        listed = Basis(
            level.states[patterns], orders, self.request() | {"one_order": self.one_order}
        )
        return ListedLevel(level, listed, np.array(patterns, np.intp), pattern_of, turn_of)


class ListedLevel(NamedTuple):
    level: Level
    basis: Basis
    #: The level's states that are patterns, in the paper's order.
    patterns: Indices
    #: For each state, the place of its pattern, and how far its marks are turned from that.
    pattern_of: Code
    turn_of: Code
