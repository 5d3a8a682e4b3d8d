"""Spins at v = −1: the states are the proper colourings of the frontier, and T is a program."""

from functools import cached_property

import numpy as np

from pottstm.geometry.route import Route, meets_itself
from pottstm.geometry.steps import Kind
from pottstm.transfer.clusters import States, find
from pottstm.transfer.colourings import compile_colourings, proper_keys
from pottstm.transfer.level import pairs_kept_apart
from pottstm.transfer.program import NO_CODE, NONE, ONE, Indices, Program, run_code, runs_of
from pottstm.transfer.spins import Column, SpinSpace

#: Fewer states are swept before their classes could be found.
LEAST_TO_SPLIT = 10_000
#: Classes with less than this share of the states go together.
_SMALL_SHARE = 0.02


class ProperSpins(SpinSpace):
    """With open ends the strip starts from `opening`, applied to state 0, and is read there.

    `keys` may name some of the colourings, if T never leads out of those.
    """

    def __init__(self, route: Route, q: int, keys: Indices | None = None) -> None:
        super().__init__(route, q)
        self.apart = pairs_kept_apart(route)
        self._weights = q ** np.arange(route.frontier, dtype=np.intp)
        self._keys = proper_keys(route.frontier, q, self.apart) if keys is None else keys
        self.size = len(self._keys)
        self.cell, self.closing = (
            compile_colourings(route, steps, q, self._keys, self.apart, scaled=False)
            for steps in (route.cell, route.closing)
        )
        others = np.column_stack([np.arange(1, self.size), np.zeros_like(self._keys[1:])])
        spreading = NO_CODE if route.closing is None else run_code(NONE, ONE, others)
        self.opening = Program(spreading, max(1, self.size), 1)
        self.length = max(program.length for program in (self.opening, self.cell, self.closing))
        bonds = {tuple(sorted(step[1:3])) for step in route.cell if step.kind == Kind.BOND}
        #: The basis heeds every bond across, and T is those along, which are the same both ways.
        self.is_symmetric = meets_itself(route) and bonds <= self.apart

    def places(self, colourings: States) -> Indices:
        return find(self._keys, colourings @ self._weights)

    def prepared(self) -> list[Column]:
        if self.columns:
            self.part_for(self.columns[0])
        return self.columns

    def part_for(self, column: Column) -> tuple["ProperSpins", Column]:
        """T on no more states than the column can reach, and the column in their places."""
        classes, parts = self._parts
        part = parts[classes[column.start]]
        start, *places = find(part._keys, self._keys[[column.start, *column.places]]).tolist()
        return part, Column(start, [place for place in places if place >= 0], column.weight)

    @cached_property
    def _parts(self) -> tuple[Indices, dict[int, "ProperSpins"]]:
        """T may conserve something, as it does the winding of three colours round a square ring."""
        classes = np.zeros(self.size, np.intp)
        if self.size >= LEAST_TO_SPLIT and self.route.closing is None:
            classes = _connected_states(self.cell, self.size)
            classes[np.bincount(classes)[classes] < _SMALL_SHARE * self.size] = -1
        if (classes == classes[0]).all():
            return classes, {classes[0]: self}
        wanted = {classes[column.start] for column in self.columns}
        keys = {number: self._keys[classes == number] for number in wanted}
        return classes, {k: ProperSpins(self.route, self.q, some) for k, some in keys.items()}


def _connected_states(program: Program, size: int) -> Indices:
    """A class for each state, such that the program leads from no class to another."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    origin, links = np.arange(program.length, dtype=np.int32), []  # a state that feeds each place
    for own, _, targets, sources in runs_of(program.code):
        feeding = origin[sources if own == NONE else np.column_stack([targets, sources])]
        origin[targets] = feeding[:, 0] if feeding.size else targets
        links += [(feeding[:, 0], others) for others in feeding.T[1:]]
    links.append((np.arange(size, dtype=np.int32), origin[:size]))
    ends = tuple(map(np.concatenate, zip(*links, strict=True)))
    matrix = coo_array((np.ones(len(ends[0]), bool), ends), (program.length,) * 2)
    return np.asarray(connected_components(matrix, directed=False)[1][:size])
