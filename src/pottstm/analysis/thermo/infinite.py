"""The infinite strip: the eigenvalue that dominates Z, and the gap to the next.

Without negative weights the dominant one is Perron's, in the symmetric block. Otherwise it is the
largest whose amplitude is not 0. Doubles can prove that, by a sum that stays clear of its error,
but never the opposite: then `moduli.py` decides.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import starmap
from typing import Any

from flint import arb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.blocks import SectorBlock, block_of, blocks_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.krylov import NOT_SIMPLE
from pottstm.analysis.spectra.modes import Mode, leading_modes
from pottstm.analysis.spectra.operator import FEW_COLOURS, Operator, Space, Unresolved
from pottstm.analysis.spectra.wide import WIDE
from pottstm.analysis.thermo import moduli
from pottstm.analysis.thermo.growth import ENOUGH, ZERO, Growth, growth_of, ladder, settled
from pottstm.analysis.thermo.leaders import Leaders
from pottstm.analysis.thermo.model import Model
from pottstm.analysis.thermo.moduli import Moduli
from pottstm.transfer.level import Level

#: Up to this many states in a level, looking at every level takes about a second.
_NARROW = 8000
#: Differences lose two thirds of the bits.
_RUNGS = WIDE[1:]


def dominant(model: Model) -> Growth:
    """ln λ for one cell."""
    if model.q == 0 and not model.is_beside:
        return ZERO
    has_seam = model.strip.closed_along and model.route.seam_index != 0
    closed = model.with_ends(closed=True)
    if model.is_ferromagnetic:
        return _perron(closed, closed.spins if closed.prefers_spins(1) else closed.leading)
    # Only at v = −1 can a seam exclude the states that would dominate.
    if not (model.counts_spins and model.K is not None) or (model.is_frozen and has_seam):
        return _largest_that_counts(model, model.spins if model.prefers_spins() else model.clusters)
    if closed.prefers_spins(1):
        return _perron(closed, closed.spins)
    opened = model.with_ends(closed=False)  # which see Perron's eigenvalue, in level 0
    with suppress(Unresolved):
        return _of_leaders(Leaders(opened, opened.clusters, 1))
    return _perron(closed, closed.spins)


def _symmetric(level: Level) -> SectorBlock:
    return block_of(level, level.sectors[0])


def _perron(model: Model, space: Space) -> Growth:
    level = space.level(0)
    if not level.size:
        return ZERO
    block = _symmetric(level)
    with suppress(Unresolved):
        branch = Branch(Operator(level, model.values(model.terms)), block, model.terms)
        return settled((growth, branch.seconds) for growth in _growths(branch))
    if model.is_frozen and model.is_plain:  # every eigenvalue may be 0
        return _by_differences(model, moduli.of_factors(model, space))
    return _by_differences(model, moduli.of_blocks(model, [block]))


def _growths(branch: Branch) -> Iterator[Growth]:
    for series in branch.approximations():
        yield growth_of(series, series[0].rel_accuracy_bits() + 64, branch.block.level.number)


def _largest_that_counts(model: Model, space: Space) -> Growth:
    with suppress(Unresolved):
        return _of_leaders(Leaders(model, space, 1))
    return _by_differences(model, _moduli(model, space))


def _of_leaders(leaders: Leaders) -> Growth:
    """On the locus several tie, and the result covers the derivatives of all."""
    branches = leaders.branches(leaders.model.terms)

    def largest(growths: tuple[Growth, ...]) -> Growth:
        with precision(WIDE[-1]):
            tied = [g for g in growths if not any(g.terms[0] < other.terms[0] for other in growths)]
            first = min(tied, key=lambda growth: (not growth.is_positive, growth.level))
            terms = list(first.terms)
            for growth in tied:
                terms = [a.union(b) for a, b in zip(terms, growth.terms, strict=True)]
        return first._replace(terms=terms)

    seconds = sum(branch.seconds for branch in branches)
    passes = zip(*map(_growths, branches), strict=False)
    return settled((largest(growths), seconds) for growths in passes)


def _moduli(model: Model, space: Space) -> Moduli:
    """Nothing cancels on spins or in a ferromagnet, if the ends are joined as they are."""
    is_joined = space.route.closing is None and space.route.seam_index == 0
    may_cancel = not (is_joined and (space.colours or model.is_ferromagnetic))
    if may_cancel or (model.is_frozen and model.is_plain):
        return moduli.of_factors(model, space)
    return moduli.of_blocks(model, [b for level in space.levels() for b in blocks_of(level)])


def _by_differences(model: Model, source: Moduli) -> Growth:
    if model.is_frozen and not source.at(_RUNGS[0], 0):
        return ZERO

    def compute(bits: int) -> Growth:
        step = arb((1, -bits // 3))
        tops = [source.at(bits, k * step)[:1] for k in (0, -1, 1)[: model.terms]]
        if not all(tops):
            raise Unresolved("every eigenvalue is 0")
        with precision(bits):
            middle, *sides = (top[0].modulus.log() for top in tops)
            terms, blur = [middle], arb(0, 1024 * step)
            if sides:
                half = (sides[0] - 2 * middle + sides[1]) / (2 * step * step)
                # At a kink the two sides differ by this much.
                terms += [(sides[1] - sides[0]) / (2 * step) + arb(0, half * step), half]
            return Growth([term + blur for term in terms], *tops[0][0][1:])

    return settled(ladder(compute, lambda bits: model.terms * source.seconds(bits), _RUNGS))


def _gap_space(model: Model) -> tuple[Model, Space, int | None]:
    """The closed strip, its states, and how many of their levels can hold the two leading terms."""
    closed, count = model.with_ends(closed=True), 2 if model.is_ferromagnetic else None
    # Spins repeat each twisted eigenvalue for every colour, which slows a search among them.
    is_searched = not model.is_ferromagnetic and model.h is None and model.q > FEW_COLOURS
    space = closed.spins if closed.prefers_spins(count) and not is_searched else closed.leading
    return closed, space, count


def is_narrow(model: Model) -> bool:
    """Whether the correlation length comes unasked. Narrow clusters count even if spins serve."""
    closed, space, count = _gap_space(model)
    return any(
        all(each.size(number).widest <= _NARROW for number in each.numbers[:count])
        for each in ([space] if model.h else [space, closed.leading])
    )


def check_gap_fits(model: Model) -> None:
    _, space, count = _gap_space(model)
    space.require_memory(space.numbers[:count])


def gap(model: Model) -> Any:
    """ln|λ₁/λ₂| of the two leading terms with closed ends, as a ball."""
    model, space, _ = _gap_space(model)
    if model.K == 0 or (model.q == 1 and not model.is_beside) or not model.route.frontier:
        return arb(math.inf)  # Z has one term
    is_ordered = model.is_ferromagnetic and model.h is None
    with suppress(Unresolved):
        return _gap_of_perrons(model, space) if is_ordered else _gap_of_leaders(model, space)
    source = _moduli(model, replace(space, by_orbits=False))
    if len(source.at(_RUNGS[0], 0)) < 2:
        return arb(math.inf)

    def compute(bits: int) -> Growth:
        first, second, *_ = source.at(bits, 0)
        with precision(bits):
            return _as_slope((first.modulus / second.modulus).log() + arb(0, arb((1, -bits // 2))))

    return settled(ladder(compute, source.seconds, _RUNGS)).terms[1]


def _as_slope(gap: Any) -> Growth:
    """So that it is asked for a relative error."""
    return Growth([arb(1), gap])


def _gap_of_perrons(model: Model, space: Space) -> Any:
    """The second is Perron's of level 1, which on spins is the first twist."""
    level = space.level(0)
    twisted = level.sectors[0]._replace(twist=1)
    second = block_of(level, twisted) if space.colours else _symmetric(space.level(1))
    pairs = [(Operator(b.level, model.values(1)), b) for b in (_symmetric(level), second)]
    return _gap_between(
        lambda: list(starmap(Branch, pairs)),
        lambda: [
            max(leading_modes(operator, 1, [block.sector]).modes, key=lambda mode: abs(mode.value))
            for operator, block in pairs
        ],
    )


def _gap_of_leaders(model: Model, space: Space) -> Any:
    if (leaders := Leaders(model, space, 2)).has_twin():
        return arb(0)
    return _gap_between(lambda: leaders.branches(1), lambda: leaders.modes)


def _gap_between(branches: Callable[[], list[Branch]], modes: Callable[[], list[Mode]]) -> Any:
    """Only a simple eigenvalue can be refined, but doubles give the modulus of a crowd too.

    With open sides a mark can stand on any site, and at a high temperature those states are alike.
    """

    def between(growths: tuple[Growth, ...]) -> Growth:
        with precision(WIDE[-1]):
            logs = sorted((growth.terms[0] for growth in growths), key=lambda log: log.mid())
            return _as_slope(logs[-1] - logs[-2])

    with suppress(Unresolved):
        refined = branches()
        seconds = sum(branch.seconds for branch in refined)
        passes = zip(*map(_growths, refined), strict=False)
        return settled((between(growths), seconds) for growths in passes).terms[1]
    found = modes()
    lows, highs = (sorted(abs(m.value) + sign * m.error for m in found) for sign in (-1, 1))
    with precision(WIDE[0]):
        second, first = map(arb.union, map(arb, lows[-2:]), highs[-2:])
        if _as_slope(rough := (first / second).log()).holds_to(ENOUGH):
            return rough
    raise Unresolved(NOT_SIMPLE)
