"""q_c, the largest real point of the chromatic locus."""

from fractions import Fraction
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

import pottstm as pt
from oracles.graphs import Shape
from oracles.reference import reference

from . import eigenvalues
from .ledger import Entry, agree, family, require, table_by_boundary
from .terms import exact_terms, gap, spectrum_terms

#: The last width of each column.
REACH = {
    "square": {"torus": 8, "klein": 8, "cyclic": 7, "mobius": 6, "cylinder": 10, "free": 7},
    "triangular": {"torus": 7, "klein": 7, "cyclic": 7, "mobius": 6, "cylinder": 10, "free": 7},
    "honeycomb": {"torus": 6, "klein": 6, "cyclic": 6, "mobius": 4, "cylinder": 8, "free": 7},
}
DECIMALS = 8
HALF_UNIT = Fraction(1, 2 * 10**DECIMALS)


def tables(ledger):
    return table_by_boundary(
        ledger.lattices,
        partial(ledger.entry, q_c),
        lambda lattice, boundary: ledger.last(REACH[lattice][boundary], quick=2),
    )


def q_c(lattice, width, boundary):
    strip = family(lattice, width, boundary)
    found = pt.q_c(strip)
    if Shape(lattice, width, 2, boundary).closed_along:
        _check_level_0_leads_beyond(strip, found)
    else:
        _check_no_tie_beyond(strip, found)
    if found is None:
        return Entry("none", "r")

    text = f"{found:.0f}" if found.is_integer() else f"{found:.{DECIMALS}f}"
    checks = "r"
    if found.is_integer():
        first, second = map(abs, pt.spectrum(strip, q=found, v=-1, top=2))
        agree(first, second, "the second eigenvalue", 1e-6 * max(first, 1))
    else:
        _check_change(lambda q: spectrum_terms(strip, float(q)), Fraction(text))
    checks += "t"
    if width <= eigenvalues.REACH["chromatic"][lattice][boundary]:
        if found.is_integer():
            agree(gap(exact_terms(strip, int(found))), 0, "a tie", 1e-13)
        else:
            _check_change(partial(exact_terms, strip), Fraction(text))
        checks += "f"
    if (lattice, width, boundary) == ("honeycomb", 4, "torus"):
        printed = reference("paper")["honeycomb_4_torus_limit"]["q_c"]
        agree(found, float(printed), "the paper", 5e-7)
        checks += "p"
    return Entry(text, checks)


def _differ(one, other):
    """Whether two leading terms at nearby points are plainly not the same eigenvalue."""
    return one.origin != other.origin or abs(np.angle(one.value / other.value)) > 1e-7


def _check_change(terms_at, q):
    """The leading eigenvalue changes between the least and greatest numbers that round to q."""
    left, right = terms_at(q - HALF_UNIT), terms_at(q + HALF_UNIT)
    changes = _differ(left[0], right[0])
    if not changes:
        # Two positive roots of one factor cross on triangular strips. Only the gap shows that.
        step = 100 * HALF_UNIT
        distances = (
            step * gap(near) / (gap(terms_at(q + side * (HALF_UNIT + step))) - gap(near))
            for side, near in ((-1, left), (1, right))
        )
        changes = all(0 <= distance <= 2 * HALF_UNIT for distance in distances)
    is_real = abs(right[0].value.imag) < 1e-9 * abs(right[0].value)
    require(changes and is_real and gap(left) < 1e-6, "no tie:", left[:3], "and", right[:3])


def _check_level_0_leads_beyond(strip, found):
    for q in found + np.array([0.003, 0.03, 0.11, 0.31, 0.73, 2.3]):
        terms = spectrum_terms(strip, q, top=2)
        require(terms[0].origin == 0 and gap(terms) > 1e-9, "at q =", q, "the terms are", terms)


def _check_no_tie_beyond(strip, found):
    """With open ends the locus can cut the axis in a very short stretch, so dips are followed."""

    def gap_at(q):
        return gap(spectrum_terms(strip, q, top=4))

    start = -0.5 if found is None else found
    nodes = start + np.append(np.arange(0.0013, 4.2 - start, 0.0517), 6)
    gaps = np.array([gap_at(q) for q in nodes])
    require(gaps.min() > 1e-5, "there is a tie at q =", nodes[gaps.argmin()])
    for left in np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:])):
        dip = minimize_scalar(gap_at, bounds=nodes[[left, left + 2]], options={"xatol": 1e-8})
        require(dip.fun > 1e-5, "there is a tie at q =", dip.x)
