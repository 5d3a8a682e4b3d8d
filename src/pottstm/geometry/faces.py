"""The faces of a periodic drawing.

Bond k is two **darts**: 2k goes its way, and 2k + 1 comes back.
"""

from collections.abc import Sequence
from fractions import Fraction

Position = tuple[Fraction, Fraction]
Offset = tuple[int, int]
Bond = tuple[int, int, Offset]
#: The darts round a face, anticlockwise, each with the cell in which it starts.
Face = dict[int, Offset]


def darts_of(bonds: Sequence[Bond]) -> list[Bond]:
    return [dart for a, b, (dx, dy) in bonds for dart in ((a, b, (dx, dy)), (b, a, (-dx, -dy)))]


def faces_of(sites: Sequence[Position], bonds: Sequence[Bond]) -> list[Face] | None:
    """The faces of one cell, or None unless all are polygons. `sites` lie in the unit square."""
    darts = darts_of(bonds)

    def bearing(dart: int) -> tuple[bool, Fraction, int]:
        """Grows with the angle. Copies of a bond lie side by side, so their order turns over."""
        a, b, offset = darts[dart]
        x, y = (sites[b][axis] + offset[axis] - sites[a][axis] for axis in (0, 1))
        cosine = x / (abs(x) + abs(y))
        return (False, -cosine, dart) if (y or x) > 0 else (True, cosine, -dart)

    following: dict[int, int] = {}
    for site in range(len(sites)):
        star = sorted((d for d, dart in enumerate(darts) if dart[0] == site), key=bearing)
        following |= {dart ^ 1: star[k - 1] for k, dart in enumerate(star)}
    faces = []
    while following:
        face: Face = {}
        dart, x, y = min(following), 0, 0
        while dart in following:
            face[dart], (dx, dy) = (x, y), darts[dart][2]
            dart, x, y = following.pop(dart), x + dx, y + dy
        if x or y:
            return None
        faces.append(face)
    # Euler's formula on the torus fails if a face holds an island.
    return faces if len(sites) + len(faces) == len(bonds) else None
