"""The matrices whose eigenvalues make the locus: the blocks of T, or the exact factors that remain
in Z.

Eigenvalues that are equal all over the plane, or differ by a constant phase, make no curve and must
count once. That is settled modulo a prime at a random point, where such eigenvalues have equal
N-th powers. Only whole blocks are merged, so ties can remain among them, but not among the factors.
"""

from fractions import Fraction
from functools import cached_property
from math import log
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly, nmod_mat, nmod_poly

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.sheets import Table
from pottstm.analysis.locus.wide_level import WideLevel
from pottstm.analysis.spectra.blocks import blocks_of, dense_blocks
from pottstm.analysis.spectra.factors import in_z
from pottstm.analysis.spectra.matrix import FloatMatrix, scale_at, unit_roots
from pottstm.analysis.system import GENERIC_Q
from pottstm.exact.closed_forms.lifting import prime_table, random_lanes
from pottstm.exact.closed_forms.lines import Contribution, exact_terms, seconds_for
from pottstm.exact.residues import characteristic_pairs
from pottstm.geometry.steps import Kind, count_of
from pottstm.transfer.operator import CompiledOperator
from pottstm.transfer.symmetry import Sector
from pottstm.transfer.weights import evaluated

#: The real axis takes few points, for which tables do not pay on a level with more states than the
#: first and more rows in a sector than the second.
_FEW_STATES, _FEW_ROWS = 700, 20
#: With more rows in a sector, a table is slower than Arnoldi's iteration at any number of points.
_LARGEST_TABLE = 300
#: N is this times the square of the order of the sectors' root of unity. Any constant phase between
#: two eigenvalues is taken to be an N-th root of 1.
_SMALL_ORDERS = 24
#: A sum of the seam's phases is rounded to so many decimals, so that one which is 0 is exactly
#: that.
_PHASE_DECIMALS = 13
#: What the exact factors may take.
MOST_SECONDS = 120


class Factor(NamedTuple):
    """A term, with its polynomials as coefficients of the powers of z."""

    term: Contribution
    coefficients: list[fmpz_poly]
    rates: list[fmpz_poly]
    top: list[fmpz_poly]
    bottom: list[fmpz_poly]
    table: Table


def _powers_of_roots(coefficients: list[int], prime: int, level: CompiledOperator) -> nmod_poly:
    """The polynomial whose roots are the N-th powers of those that are not 0."""
    while not coefficients[0]:
        coefficients = coefficients[1:]
    size = len(coefficients) - 1
    rows = [
        [int(row == column + 1) for column in range(size - 1)] + [-coefficients[row]]
        for row in range(size)
    ]
    return (
        (nmod_mat(rows, prime) ** (_SMALL_ORDERS * level.sectors.symmetry.root_order**2)).charpoly()
        if size
        else nmod_poly([1], prime)
    )


class Sources:
    def __init__(self, plane: Plane, is_axis_only: bool) -> None:
        self.plane, self.levels = plane, plane.space.operators()
        self._is_axis_only = is_axis_only
        self._scale = scale_at(plane.space.route, plane.values(arb(abs(plane.centre) + plane.unit)))
        self._shift = self._scale * self.levels[0].scaled_steps[0] * log(2)
        self._lanes = random_lanes(
            (1, 1), prime_table(1, self.levels[0].sectors.symmetry.root_order)[0]
        )
        self._prime = int(self._lanes.moduli[0])

    @cached_property
    def blocks(self) -> list[Table | WideLevel]:
        sheets: list[Table | WideLevel] = []
        known: dict[tuple[str, complex], Table] = {}
        for level in self.levels:
            is_large = (
                level.size > _FEW_STATES
                and level.sectors.mean_size > _FEW_ROWS
                and self._is_axis_only
            )
            if level.sectors.mean_size > _LARGEST_TABLE or (
                is_large and level.route.has_plain_ends
            ):
                sheets.append(WideLevel(self.plane, level, self._scale))
            else:
                sheets += self._tables(level, known)
        return sheets

    @property
    def weights(self) -> list[np.polynomial.Polynomial]:
        """Those of the tables, where equal blocks have been merged, and of every other sector."""
        merged = [sheet.weight for sheet in self.blocks if sheet.weight is not None]
        each = (self._weight(level, sector) for level in self.levels for sector in level.sectors)
        return list({tuple(weight.coef): weight for weight in (*merged, *each)}.values())

    def _weight(self, level: CompiledOperator, sector: Sector) -> np.polynomial.Polynomial:
        """As a polynomial in z. As a whole q is approached it matters only that it is not 0."""
        q, _, approaches_q = self.plane.line
        weight: tuple[Fraction | int, ...] = level.sectors.weight(sector)
        if q is not None:
            weight = (evaluated(weight, GENERIC_Q if approaches_q else q),)
        phase = sum(
            unit_roots(level.sectors)[level.sectors.seam_phase(copy)]
            for copy in level.sectors.copies(sector)
        )
        return np.polynomial.Polynomial(
            np.array(weight, float)
            * np.round(phase, _PHASE_DECIMALS)
            / level.sectors.symmetry.turns
        ).trim()

    def _tables(
        self, level: CompiledOperator, known: dict[tuple[str, complex], Table]
    ) -> list[Table]:
        """Each sector's block as a matrix polynomial in z, from a series as long as its degree."""
        plane, route, stop = self.plane, level.route, np.zeros(1, np.uint8)
        steps = max(route.cell, route.closing or (), key=len)
        terms = 1 + len(steps)
        if plane.variable == "q" and route.closing is None:
            terms -= count_of(Kind.BOND, steps)
        blocks = [b for b in blocks_of(level) if self._weight(level, b.sector).coef.any()]
        if not blocks:
            return []
        matrix = FloatMatrix(
            level, plane.values(arb_poly([plane.centre, plane.unit])), WIDE[0], self._scale
        )
        matrices = dense_blocks(matrix, blocks, terms, rounded=True)
        ends = None if route.has_plain_ends else dense_blocks(matrix, blocks, terms, True, True)
        pairs = characteristic_pairs(
            level, [b.sector for b in blocks], plane.line.in_lanes(self._lanes), stop
        )
        tables = []
        for index, (block, (f, _)) in enumerate(zip(blocks, pairs, strict=True)):
            weight, label = self._weight(level, block.sector), (level.number, block.sector.twist)
            # Amplitudes of one sign cannot cancel.
            key = (
                str(_powers_of_roots(f[:, 0].tolist(), self._prime, level)),
                np.sign(weight.coef[-1]),
            )
            if key in known and ends is None:
                known[key].weight = weight + (known[key].weight or 0)
            elif key[0] != "1":
                known[key] = Table(
                    plane,
                    label,
                    matrices[index],
                    self._shift,
                    ends[index] if ends else None,
                    weight,
                )
                tables.append(known[key])
        return tables

    @cached_property
    def exact_seconds(self) -> float:
        if max(level.sectors.mean_size for level in self.levels) > _LARGEST_TABLE:
            return np.inf
        return seconds_for(self.levels, self.plane.line)

    @cached_property
    def factors(self) -> list[Factor]:
        terms, found, known = exact_terms(self.levels, self.plane.line), [], set()
        self.log_scale, point = log(terms.scale), int(self._lanes.point[0, 0])
        for term in terms.terms:
            coefficients = in_z(term.factor)
            powers = _powers_of_roots(
                [int(c(point)) % self._prime for c in coefficients], self._prime, self.levels[0]
            )
            distinct = powers // powers.gcd(powers.derivative())
            if str(distinct) not in known:
                known.add(str(distinct))
                table = self._companion(
                    term, coefficients, terms.scale, powers.degree() // distinct.degree()
                )
                rates = [c.derivative() for c in coefficients]
                found.append(
                    Factor(term, coefficients, rates, in_z(term.top), in_z(term.bottom), table)
                )
        return found

    def _companion(
        self, term: Contribution, coefficients: list[fmpz_poly], scale: int, group: int
    ) -> Table:
        size, plane = len(coefficients) - 1, self.plane
        z = fmpq_poly([fmpq(*x.as_integer_ratio()) for x in (plane.centre, plane.unit)])
        unit = scale * fmpq(2) ** round(self._shift / log(2))
        block = np.zeros((max(len(c) for c in coefficients), size, size))
        block[0, np.arange(1, size), np.arange(size - 1)] = 1
        with precision(WIDE[0]):
            for row, coefficient in enumerate(coefficients[:-1]):
                shifted = (fmpq_poly(coefficient)(z) / unit ** (size - row)).coeffs()
                block[: len(shifted), row, -1] = [-float(arb(c)) for c in shifted]
        with np.errstate(all="ignore"):
            return Table(plane, (term.level, term.twist), block, self._shift, group=group)
