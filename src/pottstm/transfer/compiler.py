"""Steps on clusters, compiled to a program.

J and D are idempotent up to a factor. So a step writes only the states that its operator fixes and
reads only the others, and the program can work in place.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pottstm.errors import ComputationError, TooLargeError
from pottstm.geometry.steps import Kind, Pairs, Step
from pottstm.transfer.clusters import Mask, States, detach, find, join, keys, permuted
from pottstm.transfer.multipliers import Factors, Multipliers
from pottstm.transfer.program import NONE, ONE, Code, Indices, Program, run_code


def compile_steps(
    steps: Sequence[Step],
    basis: States,
    level: int,
    multipliers: Multipliers,
    apart: Sequence[Pairs] | None,
    most_states: int,
) -> Program:
    """The program of the steps. Before and after it, state i of the basis is x[i].

    With `apart`, a state is dropped when it joins a pair of slots listed for its stage.
    """
    compiler = _Compiler(basis, level)
    for stage, step in enumerate(steps, 1):
        compiler.add(step, multipliers.of(step), apart[stage] if apart else frozenset())
        if compiler.length > most_states:
            raise TooLargeError(
                f"the sweep is too wide: with {basis.shape[1]} vertices in play it passes "
                f"{most_states:,} states, which is all that fits in memory"
            )
    return Program(compiler.finish(), compiler.length, len(multipliers))


class _Compiler:
    """Follows the states that are alive, in the order of their keys, and their places in x."""

    def __init__(self, basis: States, level: int) -> None:
        self.level = level
        self.states = basis
        self.keys = self.basis_keys = keys(basis, level)
        self.places: Indices = np.arange(len(basis))
        self.length = len(basis)
        self.free: Indices = self.places[:0]
        self.code: list[Code] = []

    def add(self, step: Step, factors: Factors, apart: Pairs) -> None:
        images, nonzero = self._images(step)
        image_keys = keys(images, self.level)
        fixed = nonzero & (image_keys == self.keys)
        moving = np.flatnonzero(nonzero & ~fixed & _are_apart(images, apart))
        moving = moving[np.argsort(image_keys[moving], kind="stable")]
        arriving = image_keys[moving]
        is_first = np.ones(len(moving), bool)
        is_first[1:] = arriving[1:] != arriving[:-1]
        starts = np.flatnonzero(is_first)
        counts, sources = np.diff(starts, append=len(moving)), self.places[moving]

        own, shared, others = factors
        known = find(self.keys, arriving[starts])
        old, new = known >= 0, known < 0
        born = moving[starts[new]]
        born_places = self._places_for(image_keys[born])
        self._emit(own, shared, self.places[known[old]], starts[old], counts[old], sources)
        self._emit(NONE, shared, born_places, starts[new], counts[new], sources)

        unfed = fixed.copy()
        unfed[known[old]] = False
        if own == NONE:  # what gets nothing new is gone
            fixed &= ~unfed
        staying = (fixed | (others != NONE)) & _are_apart(self.states, apart)
        for factor, scaled in ((own, unfed), (others, ~fixed)):
            if factor not in (NONE, ONE):
                self._emit_run(factor, ONE, self.places[scaled & staying, None])

        dead = self.places[~staying]
        self.free = np.concatenate([self.free, dead[dead >= len(self.basis_keys)]])
        if len(born) or len(dead):
            merged = np.concatenate([self.keys[staying], image_keys[born]])
            order = np.argsort(merged, kind="stable")
            self.keys = merged[order]
            self.states = np.concatenate([self.states[staying], images[born]])[order]
            self.places = np.concatenate([self.places[staying], born_places])[order]

    def finish(self) -> Code:
        size = len(self.basis_keys)
        if (self.places >= size).any():
            raise ComputationError("the steps lead to a crossing state: the lattice is not planar")
        unreached = np.ones(size, bool)
        unreached[self.places] = False
        self._emit_run(NONE, ONE, np.flatnonzero(unreached)[:, None])
        return np.concatenate([np.zeros(0, np.int32), *self.code])

    def _images(self, step: Step) -> tuple[States, Mask]:
        if step.kind == Kind.BOND:
            return join(self.states, self.level, step.slot, step.other)
        if step.kind == Kind.MOVE:
            swap = list(range(self.states.shape[1]))
            swap[step.slot], swap[step.other] = step.other, step.slot
            return permuted(self.states, self.level, swap), np.ones(len(self.states), bool)
        return detach(self.states, self.level, step.slot)

    def _places_for(self, born: NDArray[Any]) -> Indices:
        """A state of the basis keeps its own place; others reuse the places freed last."""
        places = find(self.basis_keys, born)
        homeless = places < 0
        count = int(homeless.sum())
        kept = max(0, len(self.free) - count)
        reused, self.free = self.free[kept:], self.free[:kept]
        fresh = np.arange(self.length, self.length + count - len(reused))
        self.length += len(fresh)
        places[homeless] = np.sort(np.concatenate([reused, fresh]))
        return places

    def _emit(
        self,
        own: int,
        shared: int,
        targets: Indices,
        starts: Indices,
        counts: Indices,
        sources: Indices,
    ) -> None:
        for count in np.flatnonzero(np.bincount(counts)):
            rows = counts == count
            table = sources[starts[rows, None] + np.arange(count)]
            self._emit_run(own, shared, np.column_stack([targets[rows], table]))

    def _emit_run(self, own: int, shared: int, table: Indices) -> None:
        self.code.append(run_code(own, shared, table))


def _are_apart(states: States, pairs: Pairs) -> Mask:
    apart = np.ones(len(states), bool)
    for a, b in pairs:
        apart &= states[:, a] != states[:, b]
    return apart
