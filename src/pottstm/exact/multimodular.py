"""A slice of one part's Tutte polynomial, from its values modulo primes.

The number of primes comes from a proved bound. One more lane, with a prime and a point that the
reconstruction never sees, checks the result.
"""

import random
from fractions import Fraction
from math import log2, prod

import numpy as np

from pottstm.engine.evaluation import evaluate
from pottstm.engine.jobs import Model
from pottstm.engine.kernels import power
from pottstm.engine.lanes import Lanes
from pottstm.engine.primes import LEAST_PRIME, primes_for, roots_of_unity
from pottstm.engine.program import Indices
from pottstm.engine.reconstruction import FIRST_NODE, from_residues, interpolate, staircase
from pottstm.engine.runner import Runner
from pottstm.engine.symmetry import root_order
from pottstm.engine.twin import Residues, multiply_add
from pottstm.errors import ComputationError
from pottstm.exact import support
from pottstm.exact.parts import PRIME_BITS, Part
from pottstm.exact.slices import Slice
from pottstm.geometry.strip import Strip, graph_of

IntegerTerms = dict[tuple[int, ...], int]


def tutte_slice(part: Part, plane: Slice, method: str | None, runner: Runner) -> IntegerTerms:
    """The scaled coefficients of x^i y^j on the slice. A fixed variable has the exponent 0."""
    best, _ = part.cheapest(plane, method)
    stage = "value" if plane.is_point else "polynomial"
    name, method_name = runner.decide(f"route/{min(part.sweeps)}/{stage}", [best.name, best.method])
    model = part.model(name, method_name, plane)
    bits = _coefficient_bits(part, plane, method, runner)
    primes = primes_for(bits + 1, _order(model), _unusable(plane), squared=not model.prime)
    primes, check_prime = primes[:-1], primes[-1:]

    heights = _heights(part, plane)
    i, j = staircase(heights)
    chance = random.Random(int(check_prime[0]))
    check_point = [np.array([chance.randrange(LEAST_PRIME // 2, LEAST_PRIME)]) for _ in "xy"]
    grid = _Grid(model, plane, primes, i + FIRST_NODE, j + FIRST_NODE)
    check = _Grid(model, plane, check_prime, *check_point)
    lanes = Lanes(*map(np.concatenate, zip(grid.lanes, check.lanes, strict=True)))
    mirrors = _mirrors(heights, len(primes)) if plane == Slice() else None
    values = evaluate(model, lanes, mirrors, runner)

    residues = interpolate(grid.scaled(values[:-1], part), heights, primes, runner)
    coefficients = from_residues(residues, primes.tolist())
    monomials = multiply_add(
        power(check_point[0], i, check_prime), power(check_point[1], j, check_prime), 0, check_prime
    )
    modulus = int(check_prime[0])
    found = sum(c % modulus * m for c, m in zip(coefficients, monomials.tolist(), strict=True))
    if found % modulus != check.scaled(values[-1:], part).item():
        raise _failed_check()
    exponents = zip(i.tolist(), j.tolist(), strict=True)
    return {e: c for e, c in zip(exponents, coefficients, strict=True) if c}


def tutte_residues(
    part: Part, model: Model, primes: list[int], xs: list[int], ys: list[int], runner: Runner
) -> list[int]:
    """T(x,y) modulo each prime, at a point of its own. With squared moduli, x must be 1."""
    plane = Slice() if model.prime else Slice(x=Fraction(1))
    grids = [_Grid(model, plane, *lane) for lane in np.array([primes, xs, ys]).T[:, :, None]]
    lanes = Lanes(*map(np.concatenate, zip(*(grid.lanes for grid in grids), strict=True)))
    values = evaluate(model, lanes, None, runner)
    return [grid.scaled(values[k : k + 1], part).item() for k, grid in enumerate(grids)]


def _failed_check() -> ComputationError:
    return ComputationError(
        "the result failed its check at a fresh point and is withheld. That means faulty "
        "hardware, a damaged checkpoint or a bug in pottstm; please report it"
    )


def _order(model: Model) -> int:
    return root_order(model.sweep) if model.method == "blocks" else 2


def _unusable(plane: Slice) -> int:
    """A number that the primes must not divide: what has to be inverted."""
    x_minus_1 = plane.q if plane.x is None else plane.x - 1
    return prod(plane.denominators()) * (x_minus_1.numerator if x_minus_1 else 1)


def _coefficient_bits(part: Part, plane: Slice, method: str | None, runner: Runner) -> float:
    """A bound on log2 of the scaled coefficients: the crude one, or one value of T."""
    rank, nullity = part.rank, part.nullity
    crude = plane.crude_bits(rank, nullity) * (1 + 1e-12)
    if plane.is_point or plane.counts_colourings() or crude < PRIME_BITS - 2:
        return crude
    point, factor = plane.majorant()
    value = tutte_slice(part, point, method, runner).get((0, 0), 1)
    rescaling = plane.scale_bits(rank, nullity) - point.scale_bits(rank, nullity)
    return max(0, log2(value) + rank * log2(factor) + rescaling) + 1e-12 * crude


def _heights(part: Part, plane: Slice) -> list[int]:
    if plane == Slice():
        return support.heights(
            graph_of(part.graph) if isinstance(part.graph, Strip) else part.graph
        )
    columns, rows = plane.box(part.rank, part.nullity)
    return [rows] * columns


def _mirrors(heights: list[int], primes: int) -> Indices:
    """For each lane, the one with x and y exchanged if the staircase has it."""
    i, j = staircase(heights)
    tall = np.array([*heights, *[0] * heights[0]])
    within = np.where(i < tall[j], (np.cumsum(tall) - tall)[j] + i, np.arange(len(i)))
    return np.append(within + len(i) * np.arange(primes)[:, None], len(i) * primes)


class _Grid:
    """The lanes for some primes (rows) and nodes (columns) of a slice.

    The engine gives (x−1)·T, which says nothing at x = 1. There the lanes take x = 1 + p modulo
    p², where it is p·T(1,y).
    """

    def __init__(
        self, model: Model, plane: Slice, primes: Residues, x_nodes: Residues, y_nodes: Residues
    ) -> None:
        self.plane, self.primes = plane, primes[:, None]
        moduli = self.primes if model.prime else self.primes**2
        self.y = y_nodes if plane.y is None else _reduced(plane.y, self.primes)
        if plane.q is not None:
            q = _reduced(plane.q, self.primes)
            self.x = multiply_add(q, self._inverse(self.y - 1), 1, moduli)
        elif plane.x is None:
            self.x = x_nodes
        else:
            self.x = _reduced(plane.x, self.primes) if model.prime else 1 + self.primes
        roots = np.zeros_like(primes)
        if model.method == "blocks":
            roots = roots_of_unity(primes, _order(model), squared=not model.prime)
        self.shape = len(primes), len(x_nodes)
        tables = self.x, self.y, moduli, roots[:, None]
        self.lanes = Lanes(*(np.broadcast_to(table, self.shape).ravel() for table in tables))

    def _inverse(self, values: Residues) -> Residues:
        return power(values, self.primes - 2, self.primes)

    def scaled(self, values: Residues, part: Part) -> Residues:
        """From the engine's values to those of the slice's integer polynomial."""
        plane, primes = self.plane, self.primes
        table = values.reshape(self.shape)
        factors = [
            power(_reduced(Fraction(denominator), primes), exponent, primes)
            for denominator, exponent in zip(
                plane.denominators(), (part.rank, part.nullity), strict=True
            )
            if denominator != 1
        ]
        if plane.x == 1:
            table, remainder = np.divmod(table, primes)
            if remainder.any():
                raise _failed_check()
        elif plane.x_is_free:
            nodes, which = np.unique(self.x, return_inverse=True)
            factors.append(self._inverse(nodes - 1)[:, which])
        else:
            factors.append(self._inverse((self.x - 1) % primes))
        if plane.q is not None:
            factors.append(power(self.y - 1, part.rank, primes))
        for factor in factors:
            table = multiply_add(table, factor, 0, primes)
        return table


def _reduced(number: Fraction, primes: Residues) -> Residues:
    """The number modulo each prime."""
    top, bottom = (
        (whole % primes.astype(object)).astype(np.int64) for whole in number.as_integer_ratio()
    )
    if number.denominator == 1:
        return top
    return multiply_add(top, power(bottom, primes - 2, primes), 0, primes)
