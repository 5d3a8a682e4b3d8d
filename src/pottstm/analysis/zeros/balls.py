"""Small tools for FLINT's balls. None depends on the working precision that the caller has set."""

from collections.abc import Iterator, Sequence

from flint import acb, arb

from pottstm.algebra.precision import precision

# Sums and products of exact numbers take only the limbs that they need, so this costs nothing.
EXACT = 1 << 30


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def magnitude(value: acb | arb) -> int:
    """Return e with |value| ≤ 2^e, about the least such; -EXACT for zero."""
    with precision(30):
        mantissa, exponent = value.abs_upper().man_exp()
    return int(exponent + mantissa.bit_length()) if mantissa else -EXACT


def moved(point: acb, step: acb) -> acb:
    """Add the midpoints without rounding."""
    with precision(EXACT):
        return point.mid() + step.mid()


def snapped(point: acb, exponent: int) -> acb:
    """Round down to multiples of 2^exponent: short points are cheap to evaluate at."""
    with precision(EXACT):
        scaled = point.mid() * power_of_two(-exponent)
        return acb(scaled.real.floor(), scaled.imag.floor()) * power_of_two(exponent)


def close_pairs(centres: Sequence[acb], radii: Sequence[arb]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of disks whose bounding squares meet, by a sweep from left to right."""
    with precision(EXACT):
        reach = [radius.mid() + radius.rad() for radius in radii]
        left = [centre.real - r for centre, r in zip(centres, reach, strict=True)]
        right = [centre.real + r for centre, r in zip(centres, reach, strict=True)]
        heights = [arb(centre.imag, r) for centre, r in zip(centres, reach, strict=True)]
    crossing: list[int] = []
    for i in sorted(range(len(centres)), key=left.__getitem__):
        crossing = [j for j in crossing if right[j] >= left[i]]
        yield from ((j, i) for j in crossing if heights[i].overlaps(heights[j]))
        crossing.append(i)
