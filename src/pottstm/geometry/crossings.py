"""The exact test that the straight bonds of a periodic drawing meet only at their ends."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import lcm

Place = tuple[int, int]


def first_crossing(
    sites: Sequence[tuple[Fraction, Fraction]],
    bonds: Sequence[tuple[int, int, tuple[int, int]]],
    size: tuple[int, int],
) -> tuple[int, str, int] | None:
    """Find a bond that runs through a site or another bond: (bond, "site" or "bond", which).

    Copies of one bond may coincide. Any other overlap puts a site inside a bond.
    """
    scale = lcm(*(c.denominator for site in sites for c in site))
    points = [(int(x * scale), int(y * scale)) for x, y in sites]

    def at(site: int, dx: int, dy: int) -> Place:
        return points[site][0] + dx * size[0] * scale, points[site][1] + dy * size[1] * scale

    reach = 2 * max((abs(dy) for _, _, (_, dy) in bonds), default=0)
    for cx, cy in product((0, -1, 1), range(-reach, reach + 1)):
        for index, (a, b, offset) in enumerate(bonds):
            start, end = points[a], at(b, *offset)
            for site in range(len(points)):
                if _inside(at(site, cx, cy), start, end):
                    return index, "site", site
            for other, (c, d, (dx, dy)) in enumerate(bonds[: index + 1]):
                tail, head = at(c, cx, cy), at(d, cx + dx, cy + dy)
                if _separates(start, end, tail, head) and _separates(tail, head, start, end):
                    return index, "bond", other
    return None


def _side(start: Place, end: Place, point: Place) -> int:
    dx, dy = end[0] - start[0], end[1] - start[1]
    return dx * (point[1] - start[1]) - dy * (point[0] - start[0])


def _inside(point: Place, start: Place, end: Place) -> bool:
    return min(start, end) < point < max(start, end) and _side(start, end, point) == 0


def _separates(start: Place, end: Place, one: Place, other: Place) -> bool:
    return _side(start, end, one) * _side(start, end, other) < 0
