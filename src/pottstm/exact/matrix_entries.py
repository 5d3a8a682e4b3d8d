"""The entries of a matrix, from one run of the engine's program on polynomials.

Column k enters as the monomial u^k, so one sparse FLINT polynomial carries a whole row. Only one
column of each orbit is computed. The result is the matrix on the d rotations of the colours, from
which both the paper's d! orders and the twist sectors follow by indexing.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import gcd
from typing import Any, NamedTuple

import numpy as np

from pottstm.algebra.bases import Order
from pottstm.algebra.matrix import ROOT, Sparse
from pottstm.algebra.numbers import Exact
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.states import with_lone_sites
from pottstm.algebra.terms import flint_terms
from pottstm.engine.multipliers import first_multipliers, multipliers
from pottstm.engine.program import NONE, ONE, Code, Indices, compile_steps, runs_of
from pottstm.exact.matrix_bases import Level
from pottstm.exact.matrix_parts import Steps
from pottstm.exact.matrix_variables import RawTerm, Variables
from pottstm.geometry.steps import TIE, Kind, pending_bonds


class Turning(NamedTuple):
    """Entries that take the pattern `columns` to the pattern `rows` with its colours turned."""

    rows: Code
    turns: Code
    columns: Code
    places: Code
    values: list[Polynomial]
    #: The operator also reverses the colours, c → d−1−c, before it turns them.
    reverses: bool = False


def seam_entries(level: Level, variables: Variables) -> Turning:
    """The seam S, which is a permutation of the states."""
    images = level.symmetry.permutation(level.sweep.seam)[level.patterns]
    columns = np.arange(len(images), dtype=np.int32)
    one = Polynomial(variables.free, {(0,) * len(variables.free): 1})
    rows, turns = level.pattern_of[images], level.turn_of[images]
    return Turning(rows, turns, columns, 0 * columns, [one], level.sweep.seam.sign < 0)


def step_entries(level: Level, steps: Steps, variables: Variables, symmetric: bool) -> Turning:
    """The product of the steps, which if `symmetric` commutes with the strip's symmetries."""
    symmetry = level.symmetry
    moves = symmetry.moved if symmetric else symmetry.moved[:1]
    sources = symmetry.representatives if symmetric else level.patterns
    columns, values = _columns(level, steps, variables, sources)
    found: dict[int, tuple[Indices, Code]] = {}
    for source, (targets, places) in zip(sources, columns, strict=True):
        for move in moves:
            image = move[source]
            if (pattern := int(level.pattern_of[image])) not in found:
                back = symmetry.turned[-level.turn_of[image]]
                found[pattern] = back[move[targets]], places
    none = np.zeros(0, np.int32)
    images = np.concatenate([none, *(targets for targets, _ in found.values())])
    lengths = np.array([len(places) for _, places in found.values()], np.intp)
    return Turning(
        level.pattern_of[images],
        level.turn_of[images],
        np.repeat(np.array(list(found), np.int32), lengths),
        np.concatenate([none, *(places for _, places in found.values())]),
        values,
    )


def _columns(
    level: Level, steps: Steps, variables: Variables, sources: Indices
) -> tuple[list[tuple[Code, Code]], list[Polynomial]]:
    """For each source the states that it reaches and the places of their values; the values."""
    ties = sum(step.weight == TIE for step in steps)
    vertices = sum(step.kind in (Kind.ADVANCE, Kind.DETACH) for step in steps) - ties
    edges = sum(step.kind in (Kind.ADVANCE, Kind.BOND) for step in steps) - ties
    blocks = [len(set(labels)) for labels in level.states.tolist()]
    source_blocks = [blocks[source] for source in sources]
    values: dict[Polynomial, int] = {}
    known: dict[tuple[int, tuple[RawTerm, ...]], int | None] = {}
    columns: list[list[int]] = [[] for _ in sources]
    for target, row in enumerate(_run(level, steps, variables, sources)):
        cells: dict[int, list[RawTerm]] = defaultdict(list)
        for powers, coefficient in flint_terms(row).items():
            cells[powers[0]].append((powers[1:], coefficient))
        for column, raw in cells.items():
            key = vertices + source_blocks[column] - blocks[target], tuple(raw)
            if key not in known:
                value = variables.entry(raw, key[0], edges - vertices)
                known[key] = len(values) if value else None
                if value:
                    known[key] = values.setdefault(value, len(values))
            if (place := known[key]) is not None:
                columns[column] += target, place
    arrays = (np.array(column, np.int32) for column in columns)
    return [(array[::2], array[1::2]) for array in arrays], list(values)


def _run(level: Level, steps: Steps, variables: Variables, sources: Indices) -> list[Any]:
    """The rows of the Tutte form, as polynomials in u and the generators of `tutte_point`."""
    from flint import fmpq_mpoly_ctx

    sweep = replace(level.sweep, cell=steps, closing=None)
    states = with_lone_sites(level.states, level.number, sweep.slots)
    stages = pending_bonds(steps, level.apart) if level.reduced else None
    first = first_multipliers(sweep)
    code, length = compile_steps(steps, states, level.number, first, stages, 2**24)

    ring = fmpq_mpoly_ctx.get(("u", "a", "b", "c"), "lex")
    u, *generators = ring.gens()
    zero, one = ring.constant(0), ring.constant(1)
    table = multipliers(
        sweep, zero, one, *variables.tutte_point(*generators), lambda a, b, c: a * b + c
    )
    x = [zero] * length
    for column, source in enumerate(sources):
        x[source] = u**column
    for own, shared, targets, feeders in runs_of(code):
        for target, row in zip(targets.tolist(), feeders.tolist(), strict=True):
            total = sum((x[source] for source in row), zero)
            if shared != ONE:
                total *= table[shared]
            x[target] = total if own == NONE else total + table[own] * x[target]
    return x[: len(states)]


def on_orders(entries: Turning, orders: Sequence[Order]) -> Sparse:
    """The matrix on all orders of the colours. Order k of pattern p has the index p·d! + k."""
    number = {order: index for index, order in enumerate(orders)}
    starts = [order[::-1] for order in orders] if entries.reverses else orders
    turns = range(max(len(orders[0]), 1))
    turned = np.array([[number[o[j:] + o[:j]] for o in starts] for j in turns], np.int32)
    rows = entries.rows[:, None] * len(orders) + turned[entries.turns]
    columns = np.add.outer(entries.columns * len(orders), np.arange(len(orders), dtype=np.int32))
    places = np.repeat(entries.places, len(orders))
    return Sparse(rows.ravel(), columns.ravel(), places, entries.values)


def root_order(turns: int, twist: int) -> int | None:
    """The order of the root of unity exp(2πi·twist/turns), or None if it is real."""
    order = turns // gcd(turns, twist)
    return order if order > 2 else None


def in_sector(entries: Turning, size: int, turns: int, twist: int) -> Sparse:
    """The matrix on one order of the colours, where each turn is exp(2πi·twist/turns)."""
    if turns == 1 or not entries.values:
        return Sparse(entries.rows, entries.columns, entries.places, entries.values)
    cells, cell_of = np.unique(
        entries.rows.astype(np.int64) * size + entries.columns, return_inverse=True
    )
    table = np.full((len(cells), turns), -1, np.int32)
    table[cell_of, entries.turns] = entries.places
    _, examples, places = np.unique(
        table.view(f"V{4 * turns}").ravel(), return_index=True, return_inverse=True
    )
    order = root_order(turns, twist)
    names = entries.values[0].variables + ((ROOT,) if order else ())
    values = []
    for summands in table[examples].tolist():
        terms: dict[tuple[int, ...], Exact] = defaultdict(int)
        for turn, place in enumerate(summands):
            phase = twist * turn % turns
            for powers, c in entries.values[place].terms().items() if place >= 0 else ():
                if order:
                    terms[*powers, phase * order // turns] += c
                else:
                    terms[powers] += -c if phase else c
        values.append(Polynomial(names, terms))
    nonzero = np.array([bool(value) for value in values])[places]
    rows, columns = (part.astype(np.int32) for part in np.divmod(cells[nonzero], size))
    return Sparse(rows, columns, places[nonzero].astype(np.int32), values)
