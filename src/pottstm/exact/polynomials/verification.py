"""A finished polynomial, checked against its request modulo primes that are drawn at random.

A wrong polynomial of degree d agrees with the right one at a random point with a chance of about
d/p, unless the prime p divides every error.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt, lcm
from random import SystemRandom
from typing import NamedTuple

import numpy as np

from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.terms import Terms
from pottstm.errors import InputError
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.exact.polynomials.grid import Grid, grid_values
from pottstm.exact.polynomials.identities import Values, known_values, spanning_forests
from pottstm.exact.polynomials.methods import methods_named
from pottstm.exact.polynomials.parts import Decomposition
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip, graph_of
from pottstm.model.request import Request
from pottstm.model.slices import Slice
from pottstm.model.variables import Variables
from pottstm.modular.kernels import BATCH
from pottstm.modular.primes import LIMIT
from pottstm.pickles import public
from pottstm.runtime.runner import Runner

#: Checks that list the graph's edges are left out past this many vertices.
MOST_LISTED_VERTICES = 50_000

_chance = SystemRandom()


@public
class Finding(NamedTuple):
    """One `claim` that `check` tested, and whether it `holds`.

    >>> import pottstm as pt
    >>> pt.check(pt.flow_polynomial(pt.Strip("square", 3, 3))).findings[1]
    Finding(claim='F(1) = 0', holds=True)
    """

    claim: str
    holds: bool


@public
@dataclass(frozen=True)
class Check:
    """What `check` tested, as (claim, holds) pairs in `findings`. It is true if all of them hold.

    >>> import pottstm as pt
    >>> pt.check(pt.flow_polynomial(pt.Strip("square", 3, 3))).passed
    True
    """

    subject: str
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        """Whether every claim holds."""
        return all(finding.holds for finding in self.findings)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = (f"{'ok' if holds else 'FAILED':8}{claim}" for claim, holds in self.findings)
        return "\n".join([self.subject, *lines])


def verify(
    polynomial: Polynomial,
    method: str | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Check:
    """Test a polynomial, or a value in no variables, against the request that it carries."""
    if polynomial.request is None:
        raise InputError(
            "this result does not say what it was computed from, so it cannot be checked; "
            "give one that comes straight from a command or from a function such as "
            "partition_function"
        )
    request = Request.from_json(polynomial.request)
    if set(polynomial.variables) != set(request.free):
        raise InputError(
            f"the result is in {' and '.join(polynomial.variables) or 'no variables'}, "
            f"but its request leaves {' and '.join(request.free) or 'none'} free"
        )
    methods_named(method)
    claimed = _Claimed(polynomial.variables, polynomial.terms())
    findings = []
    if request.slice is not None:  # otherwise Z = q^n, which the identities test
        findings.append(_against_engine(request, claimed, method, threads, progress))
    findings += _against_formulas(request, claimed)
    return Check(str(request), tuple(findings))


class _Claimed(NamedTuple):
    variables: tuple[str, ...]
    terms: Terms

    def at(self, point: Values, prime: int) -> int:
        values, total = [point[name] for name in self.variables], 0
        for exponents, coefficient in self.terms.items():
            term = _residue(coefficient, prime)
            for value, exponent in zip(values, exponents, strict=True):
                term *= pow(value, exponent, prime)
            total += term
        return total % prime


def _against_engine(
    request: Request,
    claimed: _Claimed,
    method: str | None,
    threads: int | None,
    progress: Callable[[float], None] | None,
) -> Finding:
    """One batch of lanes, each with a prime and a point of its own."""
    plane = request.slice or Slice()
    # Only x = 1 and y = 0 change a method's way of working; any other point stands for all.
    like = Request.make("tutte", request.graph, x=1 if plane.x == 1 else 2, y=2 * (plane.y != 0))
    plan = plan_for(like, method, threads)
    plan.require_room(may_run_long=True)
    pieces = plan.pieces
    assert pieces is not None
    methods = [plan.policy.cheapest(part, Slice(**like.fixed))[0] for part, _ in pieces.parts]
    order = lcm(2, *(chosen.root_order or 2 for chosen in methods))
    top, line = (isqrt(LIMIT), Slice(x=plane.x)) if plane.x == 1 else (LIMIT, Slice())
    samples = [_sample(request, claimed, pieces, order, top) for _ in range(BATCH)]
    primes, xs, ys, found, wanted = map(list, zip(*samples, strict=True))
    lanes = np.array([primes, xs, ys]).T[:, :, None]

    seconds = sum(share.batch_seconds for chosen in methods for share in chosen.shares())
    with Runner(plan.estimate.threads, progress, seconds) as runner:
        for (part, copies), chosen in zip(pieces.parts, methods, strict=True):
            grids = [Grid(chosen, line, lane[0], lane[1:]) for lane in lanes]
            for k, value in enumerate(grid_values(part, chosen, grids, runner)):
                found[k] = found[k] * pow(value.item(), copies, primes[k]) % primes[k]
    where = "at random points, modulo" if request.free else "modulo"
    return Finding(f"recomputed {where} {BATCH} random primes", found == wanted)


def _sample(
    request: Request, claimed: _Claimed, pieces: Decomposition, order: int, top: int
) -> tuple[int, int, int, int, int]:
    """A prime, x and y, the factor from the parts' T(x,y) to the result, and the claimed result."""
    for prime, point in _draws(request, claimed, order, top):
        at = Variables(request.polynomial, {name: Fraction(c) for name, c in point.items()})
        if (plane := at.slice) and plane.x is not None and plane.y is not None:
            x, y = _residue(plane.x, prime), _residue(plane.y, prime)
            if x != 1 or request.fixed.get("x") == 1:
                break
    factor = pow(x, pieces.bridges, prime) * pow(y, pieces.loops, prime)
    for base, exponent in at.prefactor(*pieces.counts):
        factor *= pow(_residue(base, prime), exponent, prime)
    return prime, x, y, factor % prime, claimed.at(point, prime)


def _draws(
    request: Request, claimed: _Claimed, order: int, top: int
) -> Iterator[tuple[int, dict[str, int]]]:
    """Primes that are 1 modulo `order` and divide no denominator, each with a point."""
    from flint import fmpz

    denominators = {c.denominator for c in (*claimed.terms.values(), *request.fixed.values())}
    while True:
        prime = 1 + order * _chance.randrange(top // 2 // order, (top - 1) // order)
        if fmpz(prime).is_prime() and all(denominator % prime for denominator in denominators):
            point = {name: _chance.randrange(2, prime) for name in request.free}
            yield prime, point | {name: _residue(c, prime) for name, c in request.fixed.items()}


def _against_formulas(request: Request, claimed: _Claimed) -> Iterator[Finding]:
    """The checks that owe nothing to the engine."""
    prime, point = next(_draws(request, claimed, 2, 2**62))
    graph: Strip | Graph | None = request.graph
    if isinstance(graph, Strip):
        graph = graph_of(graph) if graph.vertex_count <= MOST_LISTED_VERTICES else None
    assert not isinstance(graph, Strip)
    if graph and (trees := _claimed_trees(request, claimed, graph, prime)) is not None:
        holds = trees == spanning_forests(graph, prime)
        yield Finding("Kirchhoff's count of spanning trees", holds)
    fixed = {name: point[name] for name in request.fixed}
    for claim, where, value in known_values(request, graph, point, prime):
        if _agrees(fixed, where, prime):
            yield Finding(claim, claimed.at(where, prime) == value % prime)


def _claimed_trees(request: Request, claimed: _Claimed, graph: Graph, prime: int) -> int | None:
    """The count of maximal spanning forests, if the result holds it."""
    if request.polynomial == "tutte" and set(request.fixed.values()) <= {1}:
        return claimed.at({"x": 1, "y": 1}, prime)
    if request.polynomial == "partition" and not request.fixed:
        components = graph.component_count()
        powers = {"q": components, "v": graph.vertex_count - components}
        return _residue(
            claimed.terms.get(tuple(map(powers.__getitem__, claimed.variables)), 0), prime
        )
    return None


def _agrees(fixed: Mapping[str, int], point: Values, prime: int) -> bool:
    return all((point[name] - value) % prime == 0 for name, value in fixed.items())


def _residue(number: int | Fraction, prime: int) -> int:
    return number.numerator % prime * pow(number.denominator, -1, prime) % prime
