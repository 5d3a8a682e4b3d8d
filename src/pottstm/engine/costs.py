"""The cost model: time and memory of a level, from formulas alone.

The constants were fitted on one core of a 2 GHz Xeon with AVX-512. They choose the method and the
size of jobs, and never change a result.
"""

from functools import cache, lru_cache
from math import comb, log2
from typing import NamedTuple

from pottstm.algebra.characters import twist_count
from pottstm.algebra.counts import state_count
from pottstm.engine.jobs import Model
from pottstm.engine.methods.halves import site_maps
from pottstm.engine.plan import BYTES_TO_COMPILE, pairs_kept_apart
from pottstm.geometry.steps import Step, occupied_slots, pending_bonds
from pottstm.geometry.sweep import Sweep

#: Seconds for a batch of lanes: to pass one state through one step, and for one product.
STATE_SECONDS = 2.4e-9
PRODUCT_SECONDS = 4e-9
#: Seconds to compile one step, and each state in it.
STEP_SECONDS = 8e-4
COMPILE_SECONDS = 2.5e-7
LINE_BYTES = 64
CACHE_BYTES = 2**20
#: One job's dense blocks are kept below this where they can be.
BLOCK_BYTES = 2**26
#: The share of the states that keep one more pair of sites apart.
APART = 0.735


class LevelCost(NamedTuple):
    level: int
    pieces: int
    #: For one batch of lanes, over all pieces.
    batch_seconds: float
    plan_seconds: float
    plan_bytes: float
    compile_bytes: float
    #: What a thread holds in any case, and what it holds more for each piece of its job.
    thread_bytes: float
    piece_bytes: float


@lru_cache(maxsize=64)
def level_costs(model: Model) -> tuple[LevelCost, ...]:
    return tuple(_level_cost(model, level) for level in model.sweep.levels)


def _level_cost(model: Model, level: int) -> LevelCost:
    sweep = model.sweep
    apart = pairs_kept_apart(sweep) if model.reduced else frozenset()
    states = _states(sweep, level, sweep.frontier, len(apart))

    def stages(steps: tuple[Step, ...], afterwards: frozenset[tuple[int, int]]) -> list[float]:
        held = occupied_slots(steps, sweep.frontier)
        pending = pending_bonds(steps, afterwards) if model.reduced else [frozenset()] * len(held)
        pairs = (max(0, len(some) - 1) for some in pending)  # a bond's own targets join its ends
        return [_states(sweep, level, h, p) for h, p in zip(held, pairs, strict=False)]

    cell, closing = stages(sweep.cell, apart), stages(sweep.closing or (), frozenset())
    widest = max(states, *cell, *closing)
    vector_bytes = LINE_BYTES * (widest + (states if widest > states or model.reduced else 0))
    # Past the core's own cache each state takes longer, and longer still from main memory.
    state_seconds = STATE_SECONDS * (1 + min(3, max(0, log2(2 * vector_bytes / CACHE_BYTES)) / 2))
    cell_seconds = state_seconds * (sum(cell) + 30 * len(cell))
    closing_seconds = state_seconds * (sum(closing) + 30 * len(closing))
    turns = twist_count(level, sweep.periodic)
    translations = sum(site_map.sign == 1 for site_map in sweep.symmetries)
    orbits = states / turns / len(sweep.symmetries) + 0.5
    is_open = sweep.closing is not None

    if model.method == "sweep":
        pieces, piece_bytes = 1 if is_open else orbits, 0.0
        cells = max(sweep.cells - 1.2, 0.4 * sweep.cells)  # the first and last touch few states
        seconds = pieces * (cells * cell_seconds + closing_seconds) + 3e-7 * len(sweep.merges)
    elif model.method == "halves":
        orbits = states / turns / len(site_maps(sweep)) + 0.5
        twisted = sweep.seam.sign < 0
        halves = 2 if sweep.cells % 2 or sweep.seam_index is None else 1
        products = halves + turns / 2 + 1 + twisted * turns * translations / 6
        cells = (sweep.cells + 1) // 2 - 0.7 * (sweep.cells > 1)
        pieces, seconds = 1, orbits * (cells * cell_seconds + states * products * PRODUCT_SECONDS)
        piece_bytes = orbits * (halves * LINE_BYTES * states * 0.55 + sum(cell))
    else:
        size = orbits if is_open else states / turns / translations + 0.5
        mirrored = len(sweep.symmetries) > translations
        pieces = turns * translations / (2 if mirrored else 1)
        if is_open or sweep.seam.sign < 0:
            pieces = 1 if is_open else (2 - turns % 2) * (2 - translations % 2)
        doublings = log2(sweep.cells + 1)
        products = 1.1 * size**3 + 2 * size**2 * doublings + size * states / 2 + 15 * doublings
        if is_open or (sweep.seam.sign < 0 and not mirrored):
            products += 1.5 * size**3 * doublings
        piece_bytes = 4 * LINE_BYTES * size**2 + 8 * size * states + 4 * size * sum(cell) / pieces
        seconds = size * (cell_seconds + closing_seconds) / 2 + 5e-7 * (size + 6)
        seconds += pieces * products * PRODUCT_SECONDS * (1 if size < 100 else 2)

    updates = sum(cell) + sum(closing)
    return LevelCost(
        level=level,
        pieces=max(1, round(pieces)),
        batch_seconds=seconds + 1e-6,
        plan_seconds=STEP_SECONDS * (len(cell) + len(closing)) + COMPILE_SECONDS * updates,
        plan_bytes=5 * updates + states * (sweep.frontier + 16),
        compile_bytes=BYTES_TO_COMPILE * widest + 5 * updates + 16 * states * translations,
        thread_bytes=vector_bytes + 4 * updates,
        piece_bytes=piece_bytes,
    )


def _states(sweep: Sweep, level: int, sites: int, pairs_apart: int) -> float:
    count = float(state_count(sites, level, sweep.periodic) * twist_count(level, sweep.periodic))
    if sweep.crossing:
        count *= (_bell(sites) / count) ** sweep.crossing
    apart = APART + (1 - APART) * (level / max(sites, 1)) ** 2  # colours keep sites apart anyway
    return max(1.0, count * apart**pairs_apart)


@cache
def _bell(n: int) -> int:
    return sum(comb(n - 1, k) * _bell(k) for k in range(n)) if n else 1
