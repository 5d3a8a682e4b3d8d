"""Orbits of sectors under the Galois group of their root of unity.

The characteristic polynomial of one sector has coefficients in Z[ω][x,y]. The product over an
orbit has them in Z[x,y], and all its sectors have the same amplitude.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from math import gcd

import numpy as np

from pottstm.algebra.characters import Coefficients, twist_weight
from pottstm.engine.costs import PRODUCT_SECONDS
from pottstm.engine.kernels import BATCH
from pottstm.engine.lanes import Lanes
from pottstm.engine.methods.blocks import BlocksMethod
from pottstm.engine.plan import build_plan
from pottstm.engine.runner import Runner
from pottstm.engine.symmetry import Sector, root_order
from pottstm.engine.twin import Residues
from pottstm.exact.closed_form.lifting import (
    RING,
    Oracle,
    Poly,
    in_z,
    lift,
    prime_table,
    random_lanes,
)
from pottstm.geometry.steps import Kind
from pottstm.geometry.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Orbit:
    """Conjugate sectors of one level. A variable that is not `free` is 0."""

    method: BlocksMethod
    sectors: list[Sector]
    free: tuple[bool, bool]

    @property
    def level(self) -> int:
        return self.method.plan.level

    @property
    def twists(self) -> tuple[int, ...]:
        turns, twist = self.method.symmetry.turns, self.sectors[0].twist
        return tuple(k for k in range(turns) if gcd(k, turns) == gcd(twist, turns))

    @property
    def weight(self) -> Coefficients:
        """The amplitude times the number of turns of the colours, as a polynomial in q."""
        sweep = self.method.sweep
        return twist_weight(self.level, sweep.periodic, self.sectors[0].twist, sweep.seam.sign)

    @property
    def degree(self) -> int:
        return sum(len(sector.columns) for sector in self.sectors)

    @property
    def copies(self) -> int:
        """How many sectors each of `sectors` stands for."""
        return 1 + self.sectors[0].paired

    @property
    def seam_number(self) -> int | None:
        """The seam, summed over the `copies`, if it is one integer on the whole orbit."""
        if self.method.glued is not None:
            return None
        phase, order = self.method.seam_phases(self.sectors[0])[0], self.method.symmetry.order
        traces = {1: 2, 2: -2, 3: -1, 4: 0, 6: 1} if self.copies == 2 else {1: 1, 2: -1}
        return traces.get(order // gcd(phase, order))

    def characteristic(self, runner: Runner, advance: Callable[[float], None]) -> tuple[Poly, int]:
        """f and e, where f^e is the product of the sectors' characteristic polynomials."""
        modulus = prime_table(1, root_order(self.method.sweep))[0]
        lanes = random_lanes(self._degree_bounds(1), modulus)
        found = self.method.polynomials(self.sectors, lanes, runner.stop)
        unlike = {f.tobytes(): sector for (f, _), sector in zip(found, self.sectors, strict=True)}
        sectors = list(unlike.values())

        def values(lanes: Lanes) -> Residues:
            pairs = self.method.polynomials(sectors, lanes, runner.stop)
            return reduce(lambda a, b: _product(a, b, lanes), (f for f, _ in pairs))

        rows = lift(self._oracle(values, sectors), runner, advance)
        return in_z(rows), len(self.sectors) // len(sectors)

    def series(self, runner: Runner, advance: Callable[[float], None]) -> tuple[Poly, Poly]:
        """N and f, where N/f is the sum over m ≥ 1 of the trace for m cells, divided by z^m."""

        def values(lanes: Lanes) -> Residues:
            (f, top), *others = self.method.polynomials(self.sectors, lanes, runner.stop)
            for g, other in others:
                top = (_product(top, g, lanes) + _product(other, f, lanes)) % lanes.moduli
                f = _product(f, g, lanes)
            return np.vstack([top, f])

        rows = lift(self._oracle(values, self.sectors), runner, advance)
        top, f = in_z(rows[: self.degree]), in_z(rows[self.degree :])
        if self.method.sweep.closing is not None:  # the closing is the first cell
            return top, f
        return RING.gen(0) * top - rows[self.degree - 1] * f, f

    def _degree_bounds(self, cells: int) -> tuple[int, int]:
        """A bond raises the degree in y by at most 1, and a finished vertex that in x."""
        sweep = self.method.sweep
        kinds = [step.kind for step in sweep.cell * cells + (sweep.closing or ())]
        in_x = kinds.count(Kind.ADVANCE) + kinds.count(Kind.DETACH)
        return in_x * self.free[0], kinds.count(Kind.BOND) * self.free[1]

    def _oracle(self, values: Callable[[Lanes], Residues], sectors: list[Sector]) -> Oracle:
        sweep, size = self.method.sweep, len(sectors[0].columns)
        degree = size * len(sectors)
        # A step multiplies the sum of the sizes of a column's coefficients by at most 4.
        bits = (degree + 1) * (2 * len(sweep.cell + (sweep.closing or ())) + 2)
        products: float = degree * size**2 * (1 if self.method.glued is None else 2 * size**0.5)
        products += size * len(self.method.plan.cell) / 4 + 40 * degree**2
        seconds = PRODUCT_SECONDS * products / BATCH
        return Oracle(values, self._degree_bounds(degree), bits, root_order(sweep), seconds)


def orbits_of(sweep: Sweep, free: tuple[bool, bool]) -> Iterator[Orbit]:
    """The orbits that can contribute, level by level."""
    for level in sweep.levels:
        plan = build_plan(sweep, level, reduced=not free[1])
        if not len(plan.states):
            continue
        method = BlocksMethod(sweep, plan)
        turns, translations = method.symmetry.turns, method.symmetry.translations
        units = [u for u in range(method.symmetry.order) if gcd(u, method.symmetry.order) == 1]
        conjugates = defaultdict(list)
        for label in method.labels:
            twist, momentum, parity = label
            least = min((u * twist % turns, u * momentum % translations) for u in units)
            conjugates[least, parity].append(method.sector(label))
        for sectors in conjugates.values():
            orbit = Orbit(method, sectors, free)
            if orbit.degree and any(orbit.weight) and orbit.seam_number != 0:
                yield orbit


def _product(a: Residues, b: Residues, lanes: Lanes) -> Residues:
    """The product of two polynomials in each lane."""
    result = np.zeros((len(a) + len(b) - 1, lanes.size), np.int64)
    for power, coefficient in enumerate(b):
        window = result[power : power + len(a)]
        window[:] = lanes.multiply_add(a, coefficient, window)
    return result
