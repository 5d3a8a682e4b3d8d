"""Planar lattices, as the sites of one cell and the bonds that leave them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from pottstm.arguments import one_of, whole_number
from pottstm.errors import InputError
from pottstm.geometry.crossings import first_crossing
from pottstm.pickles import public

Position = tuple[Fraction, Fraction]
Bond = tuple[int, int, tuple[int, int]]

MOST_SITES = 64
LONGEST_OFFSET = 4
CLASSES = (1, 2, 3)


@public
@dataclass(frozen=True, init=False, repr=False)
class Lattice:
    """A planar lattice: one rectangular cell, repeated along (x) and across (y).

    `sites` gives the positions (x, y) in the cell, as a list or by name. A bond
    `(a, b, (dx, dy))` is the straight line from site a to site b of the cell dx along and dy
    across; bonds may not cross. A fourth item is the bond's coupling class, 1 (the default), 2 or
    3, which makes its v the variable v1, v2 or v3 of an anisotropic model. The cell measures
    `size`, and a strip `WxL` holds the sites with 0 ≤ x < L and 0 ≤ y < W.

    >>> import pottstm as pt
    >>> union_jack = pt.Lattice(
    ...     "union jack",
    ...     sites={"corner": (0, 0), "centre": (0.5, 0.5)},
    ...     bonds=[("corner", "corner", (1, 0)), ("corner", "corner", (0, 1))]
    ...     + [("centre", "corner", (dx, dy)) for dx in (0, 1) for dy in (0, 1)],
    ... )
    >>> pt.chromatic_polynomial(pt.Strip(union_jack, 4, 4), q=3)
    6
    """

    name: str
    sites: tuple[Position, ...]
    bonds: tuple[Bond, ...]
    size: tuple[int, int]
    classes: tuple[int, ...]

    def __init__(
        self,
        name: str,
        sites: Mapping[Any, Sequence[float | Fraction]] | Iterable[Sequence[float | Fraction]],
        bonds: Iterable[Sequence[Any]],
        size: Sequence[int] = (1, 1),
    ) -> None:
        if not isinstance(name, str) or not name.isprintable() or not name.strip():
            raise InputError(f"a lattice needs a name of one line of text, not {name!r}")
        if not isinstance(sites, Iterable) or not isinstance(bonds, Iterable):
            raise InputError("a lattice needs a list of sites and a list of bonds")
        along, across = (whole_number(n, "size of a cell", 1) for n in _pair(size, "size"))
        places = dict(sites) if isinstance(sites, Mapping) else dict(enumerate(sites))
        labels, given = list(places), list(bonds)
        if not 1 <= len(labels) <= MOST_SITES or len(given) > 4 * MOST_SITES:
            raise InputError(f"a cell has 1 to {MOST_SITES} sites and up to {4 * MOST_SITES} bonds")
        positions = tuple(_position(label, places[label], (along, across)) for label in labels)
        if len(set(positions)) < len(positions):
            raise InputError("two sites of the cell have the same position")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "sites", positions)
        object.__setattr__(self, "bonds", tuple(_bond(bond, labels) for bond in given))
        object.__setattr__(self, "size", (along, across))
        is_classed = any(len(bond) > 3 for bond in given)
        classes = tuple(map(_class_of, given)) if is_classed else self._default_classes()
        object.__setattr__(self, "classes", classes)
        if crossing := first_crossing(self.sites, self.bonds, self.size):
            bond, kind, other = crossing
            obstacle = given[other] if kind == "bond" else labels[other]
            raise InputError(
                f"the lattice is not drawn in the plane: bond {given[bond]!r} crosses {kind} "
                f"{obstacle!r}. Move the sites, or pass the strip as a networkx graph"
            )

    def _default_classes(self) -> tuple[int, ...]:
        """Those of the shipped lattice that this one is, or else class 1 throughout."""
        twin = _shipped(self.name) if self.name in _CELLS else None
        if twin and (twin.sites, twin.bonds, twin.size) == (self.sites, self.bonds, self.size):
            return twin.classes
        return (1,) * len(self.bonds)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "classes" not in state:  # a pickle of version 0.1.0
            vars(self)["classes"] = self._default_classes()

    def __repr__(self) -> str:
        return f"<Lattice {self.name!r}: {len(self.sites)} sites, {len(self.bonds)} bonds a cell>"


def _pair(value: Any, name: str) -> tuple[Any, Any]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be a pair (along, across), not {value!r}") from None
    return first, second


def _position(label: Hashable, place: object, size: tuple[int, int]) -> Position:
    pair = _pair(place, f"position of site {label!r}")
    try:
        # Floats go by their decimals, so that sites typed on one line lie on it.
        x, y = (Fraction(str(c)) if isinstance(c, float) else Fraction(+c) for c in pair)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the position of site {label!r} must be two numbers") from None
    if not (0 <= x < size[0] and 0 <= y < size[1]):
        raise InputError(
            f"site {label!r} lies outside the cell: it needs 0 ≤ x < {size[0]}, 0 ≤ y < {size[1]}"
        )
    return x, y


def _bond(bond: Any, labels: list[Any]) -> Bond:
    """The bond with its sites numbered, turned so that it never points backwards."""
    try:
        start, end, offset = bond[:3] if len(bond) == 4 else bond
    except (TypeError, ValueError):
        raise InputError(
            f"a bond is (site, site, (dx, dy)) and perhaps a class, not {bond!r}"
        ) from None
    for site in (start, end):
        if site not in labels:
            raise InputError(f"bond {bond!r} names {site!r}, but the sites are {labels}")
    dx, dy = (whole_number(n, "offset of a bond") for n in _pair(offset, "offset of a bond"))
    if abs(dx) > 1 or abs(dy) > LONGEST_OFFSET:
        raise InputError(
            f"bond {bond!r} reaches more than 1 cell along or {LONGEST_OFFSET} across; "
            "describe the lattice by a larger cell"
        )
    a, b = labels.index(start), labels.index(end)
    return (a, b, (dx, dy)) if dx >= 0 else (b, a, (-dx, -dy))


def _class_of(bond: Sequence[Any]) -> int:
    number = whole_number(bond[3], f"class of bond {bond!r}") if len(bond) > 3 else 1
    if number not in CLASSES:
        raise InputError(f"the class of bond {bond!r} must be 1, 2 or 3")
    return number


_CELLS: dict[str, tuple[Any, ...]] = {
    "square": ([(0, 0)], [(0, 0, (1, 0), 1), (0, 0, (0, 1), 2)]),
    "triangular": ([(0, 0)], [(0, 0, (1, 0), 1), (0, 0, (0, 1), 2), (0, 0, (1, 1), 3)]),
    "honeycomb": (
        {"a": (0, 0), "b": (0, 1), "c": (1, 0), "d": (1, 1)},
        [("a", "b", (0, 0), 2), ("a", "c", (0, 0), 1), ("b", "d", (0, 0), 3),
         ("d", "c", (0, 1), 2), ("c", "a", (1, 0), 3), ("d", "b", (1, 0), 1)],
        (2, 2),
    ),
    "kagome": (
        {"a": (0, 0), "b": (0.5, 0), "c": (0.5, 0.5)},
        [("a", "b", (0, 0), 1), ("b", "c", (0, 0), 2), ("c", "b", (0, 1), 2),
         ("c", "a", (0, 1), 3), ("b", "a", (1, 0), 1), ("c", "a", (1, 0), 3)],
    ),
    "square-octagon": (
        {"w": (0, 0.3), "s": (0.3, 0), "n": (0.3, 0.6), "e": (0.6, 0.3)},
        [("w", "s", (0, 0), 3), ("w", "n", (0, 0), 3), ("s", "e", (0, 0), 3),
         ("n", "e", (0, 0), 3), ("e", "w", (1, 0), 1), ("n", "s", (0, 1), 2)],
    ),
}  # fmt: skip
_ALIASES = {
    "sq": "square",
    "tri": "triangular",
    **dict.fromkeys(("hc", "hex", "hexagonal"), "honeycomb"),
    "kagomé": "kagome",
    **dict.fromkeys(("4.8.8", "4-8-8", "488", "4.8^2", "4·8²", "4.8²"), "square-octagon"),
}


def named_lattice(name: object) -> Lattice:
    """One of the lattices that ship with the package."""
    return _shipped(one_of(name, "lattice", _CELLS, _ALIASES))


def is_shipped(lattice: Lattice) -> bool:
    """Whether the lattice's name alone says what it is."""
    return lattice.name in _CELLS and lattice == _shipped(lattice.name)


@cache
def _shipped(name: str) -> Lattice:
    return Lattice(name, *_CELLS[name])


@cache
def transposed_lattice(lattice: Lattice, keep_classes: bool) -> Lattice | None:
    """The lattice with x and y exchanged, unless its bonds would then reach too far along."""
    if any(abs(dy) > 1 for _, _, (_, dy) in lattice.bonds):
        return None
    sites = [(y, x) for x, y in lattice.sites]
    classes = lattice.classes if keep_classes else (1,) * len(lattice.bonds)
    own = [(*bond, c) for bond, c in zip(lattice.bonds, classes, strict=True)]
    bonds = [(a, b, (dy, dx), c) for a, b, (dx, dy), c in own]
    if tuple(sites) == lattice.sites and sorted(bonds) == sorted(own):
        return lattice
    return Lattice(f"transposed {lattice.name}", sites, bonds, lattice.size[::-1])
