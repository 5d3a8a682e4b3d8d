"""A target from its values modulo primes.

The number of primes comes from a proved bound on each coefficient. One more lane, with a prime
and a point that the reconstruction never sees, checks the result.
"""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import ceil, log2
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pottstm.algebra.shifts import IntegerTerms
from pottstm.errors import InputError
from pottstm.exact.polynomials import pricing
from pottstm.exact.polynomials.decisions import Decisions, checkpoint_format
from pottstm.exact.polynomials.jobs import evaluate
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.exact.polynomials.pricing import Cost, Policy
from pottstm.exact.polynomials.targets import Target, failed_check
from pottstm.modular.folds import FIRST_NODE, folded, unfolded
from pottstm.modular.kernels import BATCH, multiply_add, power
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import LEAST_PRIME, LIMIT, primes_for, quick_limit, roots_of_unity
from pottstm.modular.reconstruction import Tier, extended, reconstruct
from pottstm.modular.remainders import from_residues
from pottstm.modular.types import Residues
from pottstm.runtime.limits import fits
from pottstm.runtime.runner import Runner
from pottstm.transfer.clusters import Mask

Bits = NDArray[np.float64]

MOST_TIERS = 6
#: About how much quicker a lane is with the kernel's product by small multipliers.
SMALL_GAIN = 1.15
#: Below this, primes stay above the product of any two nodes, so that no node is another's inverse.
_LARGEST_SMALL = 2**15


class Grid(NamedTuple):
    """A target, to be evaluated modulo each prime at each column of `nodes`."""

    target: Target
    primes: Residues
    nodes: Residues
    #: For some shares, the nodes whose values give all the others.
    supports: Mapping[int, Mask] = MappingProxyType({})


def chosen_method(targets: Sequence[Target], policy: Policy, runner: Runner) -> tuple[Method, Cost]:
    """The cheapest method for all the targets, or else the one that the checkpoint began with."""
    method, cost = policy.cheapest(*targets)
    key = f"route/{targets[0].part.name}/{'value' if targets[0].is_point else 'polynomial'}"
    choice = [method.direction, method.name]
    direction, name = begun = runner.decide(key, choice, checkpoint_format(method, targets[0]))
    if begun == choice:
        return method, cost
    if policy.method not in (None, name):  # the stored jobs are of no use to another
        raise InputError(
            f"the checkpoint was begun with the method {name}, not {policy.method}. "
            "Leave the method out to resume, or name another file"
        )
    return policy._replace(method=name).cheapest(*targets, direction=direction)


def terms_of(
    target: Target, method: Method, cost: Cost, policy: Policy, runner: Runner
) -> IntegerTerms:
    if method.is_direct:
        return method.terms(target)
    if target.is_point:
        (value,) = _values([target], method, runner)
        return {(0,) * target.axes: value} if value else {}
    decisions = Decisions(target, method, runner)
    witnesses = decisions.witnesses(cost.job_seconds > pricing.WORTH_BOUNDING_SECONDS)
    exponents, bits = _bounded_terms(target, method, witnesses, cost, policy, runner)
    folds = decisions.folds()
    multiplier = method.small_products(target) * int(folded(exponents, folds).max())
    # The supports take the levels, for which the client of a cluster may have no room.
    is_wanted = cost.limits_shares and fits(cost.process_bytes + 4 * cost.thread_bytes)
    limit, limits_shares = decisions.lanes(_limit(multiplier, bits), bool(is_wanted))
    supports = method.supports(target, exponents) if limits_shares else {}
    *primes, check_prime = _primes(method, target, bits[0], limit).tolist()

    tiers, grids = _tiers(primes, bits), []
    for some, is_open in tiers:
        masks = {share: inside[is_open] for share, inside in supports.items()}
        grids.append(Grid(target, some, folded(exponents[:, is_open], folds), masks))
    chance, modulus = random.Random(check_prime), np.array([check_prime])
    point = np.array([[chance.randrange(LEAST_PRIME // 2, LEAST_PRIME)] for _ in exponents])
    *tables, expected = grid_values([*grids, Grid(target, modulus, point)], method, runner)
    for k, (some, is_open) in enumerate(tiers):
        tables[k] = unfolded(tables[k], exponents[:, is_open], folds, some)

    coefficients = reconstruct(exponents, tiers, tables, runner, folds)
    monomials, *factors = power(point, exponents, modulus)
    for factor in factors:
        monomials = multiply_add(monomials, factor, 0, modulus)
    found = sum(c % check_prime * m for c, m in zip(coefficients, monomials.tolist(), strict=True))
    if found % check_prime != expected.item():
        raise failed_check()
    terms = zip(zip(*exponents.tolist(), strict=True), coefficients, strict=True)
    return {powers: c for powers, c in terms if c}


def _bounded_terms(
    target: Target,
    method: Method,
    witnesses: Sequence[Target],
    cost: Cost,
    policy: Policy,
    runner: Runner,
) -> tuple[Residues, Bits]:
    """The exponents that can occur, and a bound on log2 of each coefficient."""
    exponents = target.exponents()
    bits = np.full(exponents.shape[1], method.bits(target))
    if witnesses:
        # They should take no more memory than the estimate allows for the polynomial.
        modest = policy._replace(room=min(policy.room, max(cost.thread_bytes, 2**24)))
        values = _values(witnesses, chosen_method(witnesses, modest, runner)[0], runner)
        bits = target.sharper_bits(exponents, values)
    return exponents[:, bits >= 0], bits[bits >= 0]


def _tiers(primes: list[int], bits: Bits) -> list[Tier]:
    """Later primes are needed only for the large coefficients, which have the low exponents."""
    tiers = []
    step = ceil(len(primes) / MOST_TIERS) if bits[-1] < bits[0] else len(primes)
    if step > BATCH:  # interpolation takes the primes in batches
        step -= step % BATCH
    for first in range(0, len(primes), step):
        is_open = bits + 1 >= sum(log2(prime) - 1e-9 for prime in primes[:first])
        is_open[0] = True
        tiers.append(Tier(np.array(primes[first : first + step]), is_open))
    return tiers


def grid_values(grids: Sequence[Grid], method: Method, runner: Runner) -> list[Residues]:
    """Each grid's values, with a row for each prime, all from one evaluation."""
    tables, mirrors, scalings, count = [], [], [], 0
    for target, primes, nodes, _ in grids:
        column, shape = primes[:, None], (len(primes), nodes.shape[1])
        point, scaled, within = target.sampling(column, nodes, method.gives_tutte)
        roots, squared = np.zeros_like(primes), method.is_squared(target)
        if method.root_order:
            roots = roots_of_unity(primes, method.root_order, squared)
        rows = *point, column ** (1 + squared), roots[:, None]
        tables.append(np.array([np.broadcast_to(row, shape).ravel() for row in rows]))
        places = count + np.arange(shape[0] * shape[1]).reshape(shape)
        mirrors.append((places if within is None else places[:, within]).ravel())
        scalings.append((scaled, places))
        count += places.size
    masks: dict[int, Mask] = defaultdict(lambda: np.ones(count, bool))
    for grid, (_, places) in zip(grids, scalings, strict=True):
        for share, inside in grid.supports.items():
            masks[share][places] = inside
    lanes = Lanes(np.hstack(tables))
    common, limited = evaluate(method, lanes, np.concatenate(mirrors), masks, runner)

    results = []
    for (_, primes, nodes, supports), (scaled, places) in zip(grids, scalings, strict=True):
        rest = sum(values[places] for share, values in limited.items() if share not in supports)
        if parts := [(inside, limited[share][places]) for share, inside in supports.items()]:
            rest += extended(parts, nodes - nodes[:, :1], primes, runner)
        results.append(scaled((common[places] + rest) % lanes.moduli[places]))
    return results


def _limit(multiplier: int, bits: Bits) -> int:
    """That of the moduli. Smaller ones are quicker, which pays unless they take many more lanes."""
    limits = (quick_limit(multiplier) if 0 < multiplier < _LARGEST_SMALL else LIMIT), LIMIT
    with_small, with_large = (np.ceil((bits + 1) / log2(limit)).sum() for limit in limits)
    return limits[bool(with_small > SMALL_GAIN * with_large)]


def _primes(method: Method, target: Target, bits: float, limit: int = LIMIT) -> Residues:
    """Primes for signed numbers of this many bits, and one more for the check."""
    order, is_squared = method.root_order or 2, method.is_squared(target)
    return primes_for(bits + 1, order, target.avoided, is_squared, limit)


def _values(targets: Sequence[Target], method: Method, runner: Runner) -> list[int]:
    if method.is_direct:
        return [sum(method.terms(target).values()) for target in targets]
    grids = [
        Grid(t, _primes(method, t, method.bits(t)), np.full((t.axes, 1), FIRST_NODE))
        for t in targets
    ]
    values = []
    for (_, primes, *_), residues in zip(grids, grid_values(grids, method, runner), strict=True):
        values += from_residues(residues[:-1], primes[:-1].tolist())
        if values[-1] % int(primes[-1]) != residues[-1, 0]:
            raise failed_check()
    return values
