"""Decimal disks around all zeros of an integer polynomial, with their proof.

If f has degree n, the disk of radius n·|f(z)/f'(z)| around any z holds a zero of f. Each
square-free factor gets as many such disks as its degree, computed in ball arithmetic. Each lies
inside the decimal disk that is reported, and those are checked to be disjoint, so each holds
exactly one zero. One that is centred on the real axis is its own mirror image, so its zero is real.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

from flint import acb, arb, fmpq, fmpz, fmpz_poly

from pottstm.algebra.precision import precision, to_fraction
from pottstm.analysis.zeros.balls import EXACT, close_pairs, magnitude, moved, power_of_two, snapped
from pottstm.analysis.zeros.evaluate import Evaluator
from pottstm.analysis.zeros.isolate import isolate
from pottstm.analysis.zeros.recentre import recentre
from pottstm.errors import ComputationError

_NEWTON_STEPS = 60


@dataclass(frozen=True)
class Disk:
    """The disk of radius 10^place around (re + i·im)·10^place, and its zero if that is rational."""

    re: int
    im: int
    place: int
    multiplicity: int
    exact: Fraction | None


class _Enclosure:
    """A real zero or one in the upper half plane, which lies within `radius` of `centre`."""

    def __init__(self, factor: Evaluator, origin: arb, start: acb, multiplicity: int) -> None:
        self.factor = factor  # as a polynomial in x − origin
        self.origin = acb(origin)
        self.multiplicity = multiplicity
        self.is_real = start.imag.is_zero()
        self.centre = moved(self.origin, start)
        self.radius = arb.pos_inf()

    def tighten(self, exponent: int) -> None:
        """Take Newton steps until the radius is proved to be at most 2^exponent."""
        target = power_of_two(exponent)
        if self.radius <= target:
            return
        grid = exponent - 2 * self.factor.degree.bit_length() - 8
        with precision(EXACT):
            point = self.centre - self.origin
        bits = 40
        for _ in range(_NEWTON_STEPS):
            with precision(bits):
                step = self.factor(point, bits) / self.factor.derivative(point, bits)
                radius = (self.factor.degree * step).abs_upper()
                if radius <= target:
                    self.centre, self.radius = moved(self.origin, point), radius
                    return
                if not step.is_finite():
                    break
                point = snapped(moved(point, -acb(step.real) if self.is_real else -step), grid)
            bits = max(40, min(3 * bits, magnitude(step) - grid))
        raise _unproved()


def certified_disks(polynomial: fmpz_poly, digits: int) -> list[Disk]:
    """Return disjoint disks of relative radius at most 10^-digits, one for each distinct zero."""
    with precision(64):
        roots = [
            root
            for factor, multiplicity in _factors(polynomial)
            for root in _roots_of(factor, multiplicity)
        ]
        # By Mahler's and Mignotte's bounds, distinct zeros differ within this many bits.
        closest = (polynomial.degree() + 2) * (polynomial.height_bits() + 3 * polynomial.degree())
        places = _places(roots, digits, closest + 64)
        disks = [_round(root, place) for root, place in zip(roots, places, strict=True)]
    disks += [replace(d, im=-d.im) for d, r in zip(disks, roots, strict=True) if not r.is_real]
    _check(disks, polynomial.degree())
    return disks


def _factors(polynomial: fmpz_poly) -> Iterator[tuple[fmpz_poly, int]]:
    """Yield square-free factors with no zero in common. Small integers get a factor each."""
    coefficients = [int(c) for c in (polynomial // polynomial.content()).coeffs()]
    # A linear factor gives its zero exactly, and the zeros that repeat most are small integers.
    for integer in range(-4, 5):
        power = 0
        while quotient := _without_zero(coefficients, integer):
            coefficients, power = quotient, power + 1
        if power:
            yield fmpz_poly([-integer, 1]), power
    yield from fmpz_poly(coefficients).factor_squarefree()[1]


def _without_zero(coefficients: list[int], zero: int) -> list[int] | None:
    """Divide by x − zero with Horner's rule, if that leaves no remainder."""
    *quotient, remainder = accumulate(coefficients[::-1], lambda high, c: high * zero + c)
    return None if remainder else quotient[::-1]


def _roots_of(factor: fmpz_poly, multiplicity: int) -> list[_Enclosure]:
    origin, centred = recentre(factor)
    evaluator = Evaluator(centred)
    roots = [
        _Enclosure(
            evaluator, origin, point if point.imag > error else acb(point.real), multiplicity
        )
        for point, error in isolate(evaluator)
        if point.imag >= -error
    ]
    if sum(2 - root.is_real for root in roots) != factor.degree():
        raise _unproved()
    return roots


def _places(roots: list[_Enclosure], digits: int, most_bits: int) -> list[int]:
    """Choose each zero's last decimal place: as asked, or finer where zeros are too close."""
    places = [_decade(root) - digits for root in roots]
    for _ in range(_NEWTON_STEPS):
        for root, place in zip(roots, places, strict=True):
            root.tighten(_binary(place) - 3)
        owners = [*range(len(roots)), *(i for i, root in enumerate(roots) if not root.is_real)]
        centres = [root.centre for root in roots]
        centres += [roots[i].centre.conjugate(exact=True) for i in owners[len(roots) :]]
        finer = places.copy()
        blurred: set[int] = set()
        for i, j in close_pairs(centres, [2 * arb(10) ** places[k] for k in owners]):
            pair = owners[i], owners[j]
            distance = abs(centres[i] - centres[j])
            if distance > 8 * sum(roots[k].radius for k in pair):
                for k in pair:
                    finer[k] = min(finer[k], _floor_log10(distance / 8))
            else:
                blurred.update(pair)
        for k in blurred:
            if (known := magnitude(roots[k].radius)) > -most_bits:
                roots[k].tighten(known - max(64, magnitude(roots[k].centre) - known))
        if finer == places and not blurred:
            return places
        places = finer
    raise _unproved()


def _decade(root: _Enclosure) -> int:
    """Return e with 10^e ≤ |zero|, which is the largest such e except just above a power of ten."""
    if root.origin.is_zero() and root.factor.polynomial[0] == 0:
        return 0
    exponent = magnitude(abs(root.centre) + abs(root.origin)) - 40
    while True:
        root.tighten(exponent)
        if abs(root.centre) > 2**20 * root.radius:
            return _floor_log10(abs(root.centre) - root.radius)
        exponent -= max(64, abs(exponent))


def _floor_log10(positive: arb) -> int:
    return math.floor(to_fraction(positive.lower().log_base(10).lower()))


def _binary(place: int) -> int:
    return math.floor(place * math.log2(10))


def _round(root: _Enclosure, place: int) -> Disk:
    unit = Fraction(10) ** place
    x, y = to_fraction(root.centre.real) / unit, to_fraction(root.centre.imag) / unit
    re, im = round(x), round(y)
    slack = 1 - to_fraction(root.radius) / unit
    if slack < 0 or (x - re) ** 2 + (y - im) ** 2 > slack**2:
        raise _unproved()
    return Disk(re, im, place, root.multiplicity, _rational(root) if root.is_real else None)


def _rational(root: _Enclosure) -> Fraction | None:
    """Return the zero if it is a fraction short enough to be guessed from its disk."""
    factor = root.factor.polynomial
    origin = to_fraction(root.origin.real)
    if factor.degree() == 1:
        return origin - Fraction(int(factor[0]), int(factor[1]))
    centre, radius = to_fraction(root.centre.real), to_fraction(root.radius)
    if not radius:
        return centre
    guess = centre.limit_denominator(math.isqrt(math.floor(1 / (4 * radius))) + 1)
    shifted = fmpq(*(guess - origin).as_integer_ratio())
    plausible = abs(guess - centre) <= radius and factor.leading_coefficient() % shifted.q == 0
    return guess if plausible and factor(shifted) == 0 else None


def _check(disks: list[Disk], degree: int) -> None:
    """Raise unless the disks are disjoint and account for every zero."""
    finest = min((disk.place for disk in disks), default=0)
    units = [fmpz(10) ** (disk.place - finest) for disk in disks]
    centres = [acb(d.re * unit, d.im * unit) for d, unit in zip(disks, units, strict=True)]
    if any(close_pairs(centres, [arb(unit) for unit in units])):
        raise _unproved()
    if sum(disk.multiplicity for disk in disks) != degree:
        raise _unproved()


def _unproved() -> ComputationError:
    return ComputationError(
        "the disks around the zeros could not be proved; please report the polynomial as a bug"
    )
