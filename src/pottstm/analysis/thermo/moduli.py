"""The largest moduli of the eigenvalues that count, where doubles cannot tell which those are.

If nothing can cancel, they come from whole blocks at high precision. Otherwise they are the roots
of the exact factors that remain in Z.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.blocks import SectorBlock, dense
from pottstm.analysis.spectra.factors import in_z, roots_of
from pottstm.analysis.spectra.operator import Operator, Space, Unresolved
from pottstm.analysis.thermo.growth import DEAR_SECONDS
from pottstm.analysis.thermo.model import Model
from pottstm.exact.closed_forms.lines import Contributions, Line, exact_terms, seconds_for

#: What settling the cancellations exactly may take.
MOST_SECONDS = 5 * DEAR_SECONDS


class Root(NamedTuple):
    modulus: Any
    is_positive: bool
    level: int


class Moduli(NamedTuple):
    #: From a precision and a shift of t to the roots, largest first, each as often as it occurs.
    at: Callable[[int, Any], list[Root]]
    seconds: Callable[[int], float]


def _ordered(values: list[tuple[Any, int]]) -> list[Root]:
    """Of equal moduli the positive one comes first, and then that of the lowest level."""
    roots = [
        Root(abs(z).mid(), bool(z.real > 0 and abs(z.imag.mid()) < 1e-9 * z.real), level)
        for z, level in values
    ]
    roots.sort(key=lambda root: root.modulus, reverse=True)
    tied = [root for root in roots if root.modulus >= roots[0].modulus * (1 - arb(1e-60))]
    first = min(tied, key=lambda root: (not root.is_positive, root.level), default=None)
    return [first._replace(modulus=roots[0].modulus), *roots[1:]] if first else []


def of_blocks(model: Model, blocks: list[SectorBlock]) -> Moduli:
    def at(bits: int, shift: Any) -> list[Root]:
        values = []
        for block in blocks:
            operator = Operator(block.level, model.values(1, shift), bits)
            (matrix,) = dense(operator, [block])[0]
            with precision(bits):
                found = acb_mat(matrix.tolist()).mid().eig(algorithm="approx")
                found *= len(block.level.copies(block.sector))
                values += [(z * arb((1, operator.exponent)), block.level.number) for z in found]
        with precision(bits):
            return _ordered(values)

    cubes = sum(block.size**3 + 100 for block in blocks)
    if 5e-6 * cubes > DEAR_SECONDS / 4:
        raise Unresolved("two eigenvalues lie too close together for a strip of this width")
    return Moduli(at, lambda bits: 5e-6 * cubes * (bits / 320) ** 1.5)


def terms_of(model: Model, space: Space) -> Contributions:
    """v stays free, except at −1, so that the factors hold for the derivatives too."""
    if not model.is_plain:
        raise Unresolved("eigenvalues may cancel here, which cannot be settled with J or h")
    return _terms(
        space, Line(model.q, (Fraction(-1) if model.is_frozen else None,), model.is_beside)
    )


@lru_cache(maxsize=4)
def _terms(space: Space, line: Line) -> Contributions:
    is_wide = max(space.size(number).states for number in space.numbers) > 10**5
    if is_wide or seconds_for(space.levels(), line) > MOST_SECONDS:
        raise Unresolved("eigenvalues may cancel here, and the strip is too wide to settle that")
    return exact_terms(space.levels(), line)


def of_factors(model: Model, space: Space) -> Moduli:
    terms = terms_of(model, space)

    def at(bits: int, shift: Any) -> list[Root]:
        def point() -> Any:
            return acb(model.couplings(1, shift)[0][0])

        values = []
        for term in terms.terms:
            roots = roots_of(in_z(term.factor), point, bits) * (term.copies if space.colours else 1)
            values += [(z, term.level) for z in roots]
        with precision(bits):
            return _ordered([(z / terms.scale, level) for z, level in values if not z.contains(0)])

    squares = sum(int(term.factor.degrees()[0]) ** 2 + 4 for term in terms.terms)
    return Moduli(at, lambda bits: 3e-5 * squares * bits / 320)
