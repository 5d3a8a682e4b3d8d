"""Colourings as rows of colours, and steps at v = −1 compiled to programs on the proper ones."""

from collections.abc import Sequence

import numpy as np

from pottstm.errors import TooLargeError
from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind, Pairs, Step, pending_bonds
from pottstm.transfer.clusters import Mask, States, find
from pottstm.transfer.program import NONE, ONE, Code, Indices, Program, run_code


def proper_colourings(sites: int, q: int, apart: Pairs) -> States:
    return first_of_kind(sites, q, q, apart)


def first_of_kind(sites: int, q: int, fixed: int, apart: Pairs) -> States:
    """The colourings in which the colours from `fixed` on first appear in rising order."""
    rows = np.zeros((1, 0), np.uint8)
    for site in range(sites):
        newest = np.maximum(rows.astype(np.int16).max(axis=1, initial=-1) + 1, fixed)
        allowed = np.arange(min(q, fixed + sites)) <= newest[:, None]
        for other in (a for a, b in apart if b == site):
            allowed[np.arange(len(rows)), rows[:, other]] = False
        parents, colours = np.nonzero(allowed)
        rows = np.column_stack([rows[parents], colours.astype(np.uint8)])
    return rows


def renamed(colourings: States, fixed: int) -> States:
    """The first of each colouring's kind."""
    count, rows = len(colourings), np.arange(len(colourings))
    names = np.full((count, int(colourings.max(initial=fixed)) + 1), -1, np.int16)
    names[:, :fixed], unused = np.arange(fixed), np.full(count, fixed)
    for colours in colourings.T:
        is_new = names[rows, colours] < 0
        names[rows[is_new], colours[is_new]] = unused[is_new]
        unused += is_new
    return np.take_along_axis(names, colourings, axis=1).astype(np.uint8)


def compile_colourings(
    route: Route, q: int, basis: Indices, apart: Pairs, most_states: int
) -> tuple[Program, Program, Program]:
    """The opening, the cell and the closing. The `basis` holds the keys Σ colour·q^slot."""

    def compiled(steps: Sequence[Step], afterwards: Pairs, wanted: Indices) -> Program:
        compiler = _Compiler(q, basis, route.frontier)
        for step, pairs in zip(steps, pending_bonds(steps, afterwards)[1:], strict=True):
            compiler.add(step, pairs)
            if compiler.length > most_states:
                raise TooLargeError(f"there are over {most_states:,} colourings to hold at once")
        return compiler.finish(wanted, route.frontier if wanted is basis else 0, afterwards)

    size = max(1, len(basis))
    others = np.column_stack([np.arange(1, size), np.zeros(size - 1, np.intp)])
    opening = Program(run_code(NONE, ONE, others), size, 1)
    closing = compiled(route.closing or (), frozenset(), np.zeros(1, np.intp))
    return opening, compiled(route.cell, apart, basis), closing


class _Compiler:
    """Follows the states that are alive. A step writes beside the places that it reads."""

    def __init__(self, q: int, basis: Indices, frontier: int) -> None:
        self.q, self.keys, self.held = q, basis, set(range(frontier))
        self.places: Indices = np.arange(len(basis))
        self.length, self.start, self.end = max(1, len(basis)), 0, len(basis)
        self.code: list[Code] = [np.zeros(0, np.int32)]

    def add(self, step: Step, apart: Pairs) -> None:
        kind, slot, other, coupling = step
        for end in sorted({slot, slot if kind == Kind.MOVE else other} - self.held):
            self._recolour(end, apart, may_repeat=True)
        if kind == Kind.BOND:
            kept = (self._colours(self.keys, slot) == self._colours(self.keys, other)) == (
                coupling == TIE
            )
            self.keys, self.places = self.keys[kept], self.places[kept]
        elif kind == Kind.MOVE:
            self.keys = self.keys + self._colours(self.keys, slot) * (self.q**other - self.q**slot)
            self.held ^= {slot, other}
        elif kind == Kind.DETACH:
            self._recolour(slot, None, may_repeat=True)
        elif coupling != TIE:
            self._recolour(slot, apart, may_repeat=False)

    def finish(self, wanted: Indices, frontier: int, apart: Pairs) -> Program:
        for slot in sorted(set(range(frontier)) - self.held):
            self._recolour(slot, apart, may_repeat=True)
        if self.start < len(wanted):  # out of the way of the places that are to be written
            self._write(self.keys, self.places[:, None], max(self.end, len(wanted)))
        self._write(wanted, self._places_of(wanted[:, None]), 0)
        return Program(np.concatenate(self.code), self.length, 1)

    def _colours(self, keys: Indices, slot: int) -> Indices:
        return keys // self.q**slot % self.q  # type: ignore[no-any-return]

    def _places_of(self, keys: Indices) -> Indices:
        """The place of each key, or −1."""
        order = np.argsort(self.keys)
        return np.append(self.places[order], -1)[find(self.keys[order], keys.ravel())].reshape(
            keys.shape
        )

    def _recolour(self, slot: int, apart: Pairs | None, may_repeat: bool) -> None:
        """Sum over the slot's colour. Unless `apart` is None, a new vertex then takes the slot."""
        shifts = np.arange(self.q) * self.q**slot
        rests = np.unique(self.keys - self._colours(self.keys, slot) * self.q**slot)
        sources = self._places_of(rests[:, None] + shifts)
        self.held.discard(slot)
        if apart is not None:
            allowed: Mask = np.ones(sources.shape, bool)
            for a, b in apart:
                if slot in (a, b) and a + b - slot in self.held:
                    allowed[np.arange(len(rests)), self._colours(rests, a + b - slot)] = False
            parents, colours = np.nonzero(allowed)
            rests, sources = rests[parents] + shifts[colours], sources[parents]
            if not may_repeat:
                sources[np.arange(len(rests)), colours] = -1
            self.held.add(slot)
        fed = (sources >= 0).any(axis=1)
        self._write(rests[fed], sources[fed], 0 if fed.sum() <= self.start else self.end)

    def _write(self, keys: Indices, sources: Indices, start: int) -> None:
        """Give the states consecutive places, each with the sum of its sources that are not −1."""
        places, counts = start + np.arange(len(keys)), (sources >= 0).sum(axis=1)
        for count in np.flatnonzero(np.bincount(counts)):
            some = sources[counts == count]
            table = some[some >= 0].reshape(len(some), count)
            self.code.append(run_code(NONE, ONE, np.column_stack([places[counts == count], table])))
        self.keys, self.places, self.start, self.end = keys, places, start, start + len(keys)
        self.length = max(self.length, self.end)
