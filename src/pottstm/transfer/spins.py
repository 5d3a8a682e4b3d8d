"""The state space of spins: each slot has one of q colours.

With y = 1 + v, a bond multiplies by y where its two colours agree, and a field by w at the first
colour. There are no levels and no weights: Z = Tr(S·T^m). The multipliers are 1 and then the y of
each coupling class, of which a field is the last.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import perm
from typing import NamedTuple

import numpy as np

from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind, Step
from pottstm.transfer.clusters import States
from pottstm.transfer.colourings import first_of_kind, renamed
from pottstm.transfer.passes import Action, Pass, Passes
from pottstm.transfer.program import ONE, Indices


class Column(NamedTuple):
    """A start, the places at which its column is read, and how often each reading counts."""

    start: int
    places: list[int]
    weight: int


class SpinSpace:
    """What the two forms of T on spins share: the places of states, and their orbits."""

    size: int

    def __init__(self, route: Route, q: int) -> None:
        self.route, self.q = route, q
        self.apart: frozenset[tuple[int, int]] = frozenset()

    def places(self, colourings: States) -> Indices:
        raise NotImplementedError

    def prepared(self) -> list[Column]:
        """The columns, once all that they need is built."""
        return self.columns

    @cached_property
    def columns(self) -> list[Column]:
        """One for each orbit under the symmetries and the renamings of colours. Open ends have one.

        For a symmetry h, the entry of h·s is that of s at the place h⁻¹S⁻¹h·s, whatever the seam.
        """
        route, fixed = self.route, int(self.route.field is not None)
        if not self.size:
            return []
        if route.closing is not None:
            return [Column(0, [0], 1)]
        starts = first_of_kind(route.frontier, self.q, fixed, self.apart)
        maps = [np.array(site_map.images(route.frontier)) for site_map in route.symmetries]
        for images in maps:
            starts = starts[self.places(starts) <= self.places(renamed(starts[:, images], fixed))]
        glued = np.array(route.seam.images(route.frontier))
        kinds = np.array([self.places(renamed(starts[:, images], fixed)) for images in maps])
        ends = np.array([self.places(starts[:, h[glued[np.argsort(h)]]]) for h in maps])
        used = np.maximum(starts.max(axis=1).astype(int) + 1 - fixed, 0).tolist()
        return [
            Column(start, list(dict(zip(kind, end, strict=True)).values()), perm(self.q - fixed, n))
            for start, kind, end, n in zip(
                self.places(starts).tolist(), kinds.T.tolist(), ends.T.tolist(), used, strict=True
            )
        ]


class AllSpins(SpinSpace):
    """Every colouring is a state, and T is a list of passes.

    `opening` makes the first cell from one state (or, with open ends, the sum of all states from
    state 0), `cell` makes each further one, and `closing` sums an open end onto state 0. An empty
    slot has the same value at every colour. If `is_in_order`, the states are a `SpinLevel`'s.
    """

    def __init__(self, route: Route, q: int, is_in_order: bool = False) -> None:
        super().__init__(route, q)
        steps = () if is_in_order else route.cell + (route.closing or ())
        # The slot that varies first has the least stride, so that early passes are short.
        order = dict.fromkeys([*_varying(steps, route.frontier), *range(route.slots)])
        self.strides = {slot: q**rank for rank, slot in enumerate(order)}
        self.size, self.length = q**route.frontier, q**route.slots
        self.multipliers = 1 + route.class_count
        is_open = route.closing is not None
        frontier_span = max((q * self.strides[s] for s in range(route.frontier)), default=1)
        self.opening = self._compiled(() if is_open else route.cell, 1, is_open, frontier_span)
        self.cell = self._compiled(route.cell, frontier_span, True, frontier_span)
        last_span = frontier_span if is_in_order else 1
        self.closing = self._compiled(route.closing or (), frontier_span, True, last_span)
        self.span = frontier_span

    def places(self, colourings: States) -> Indices:
        strides = [self.strides[slot] for slot in range(self.route.frontier)]
        return colourings.astype(np.intp) @ np.array(strides, np.intp)

    def _compiled(self, steps: Sequence[Step], span: int, all_vary: bool, last_span: int) -> Passes:
        """The passes for steps on a vector that fills `span`.

        Unless `all_vary`, the frontier's slots beyond that have the colours of the start.
        """
        q, strides, passes = self.q, self.strides, []
        held, slot_at = set(range(self.route.frontier)), {s: slot for slot, s in strides.items()}

        def widen(wanted: int) -> None:
            nonlocal span
            while span < wanted:
                if all_vary or slot_at[span] >= self.route.frontier:
                    passes.append(Pass(Action.SPREAD, q * span, span))
                span *= q

        bonds: list[tuple[int, int]] = []
        for kind, slot, other, coupling in steps:
            is_pinned = kind == Kind.BOND and not all_vary and other < self.route.frontier
            widen(q * max(strides[slot], 1 if is_pinned else strides[other]))
            held |= {slot, other}
            multiplier = TIE if coupling == TIE else 1 + coupling
            if kind in (Kind.BOND, Kind.FIELD):
                bonds.append((strides[other] if kind == Kind.BOND else 0, multiplier))
                continue
            if kind == Kind.MOVE:
                passes.append(Pass(Action.SWAP, span, strides[slot], ONE, ((strides[other], ONE),)))
            else:
                action = Action.WEIGH if coupling == TIE else Action.FINISH
                own = multiplier if kind == Kind.ADVANCE and coupling != TIE else ONE
                passes.append(Pass(action, span, strides[slot], own, tuple(bonds)))
            bonds = []
            held -= set() if kind == Kind.ADVANCE else {slot}
            if all_vary:
                span = min(span, max((q * strides[s] for s in held), default=1))
        widen(last_span)
        return Passes(tuple(passes), q, self.length, self.multipliers)

    def halves(self, cells: int) -> tuple[Passes, Passes, int]:
        """If the route `meets_itself`: the opening of both halves, H, and the cells between them.

        With u and u′ the halves, Z is u·H·u′ times the multipliers that the start has `satisfied`.
        """
        if self.route.closing is not None:
            return self.opening, self._across, cells
        return self._along, self._across, cells - 2

    @cached_property
    def _along(self) -> Passes:
        advances = [step for step in self.route.cell if step.kind == Kind.ADVANCE]
        return self._compiled(advances, 1, False, self.span)

    @cached_property
    def _across(self) -> Passes:
        weighing = (p._replace(action=Action.WEIGH) for p in self.cell.passes if p.bonds)
        return Passes(tuple(weighing), self.q, self.length, self.multipliers)

    def satisfied(self, start: int) -> Iterator[int]:
        """The multipliers by which H acts on the start of a closed strip."""
        for _, _, stride, _, bonds in self._across.passes if self.route.closing is None else ():
            for other, multiplier in bonds:
                if start // stride % self.q == (start // other % self.q if other else 0):
                    yield multiplier


def _varying(steps: Sequence[Step], frontier: int) -> Iterator[int]:
    for kind, slot, other, _ in steps:
        if kind == Kind.MOVE or other >= frontier:
            yield other
        yield slot
