"""The number of distinct eigenvalues that contribute to a closed form."""

import re
from functools import partial

from flint import fmpz_mod_poly_ctx

import pottstm as pt
from oracles.reference import reference

from .ledger import Entry, agree, family, require, table_by_boundary
from .terms import closed_form, spectrum_terms

REACH = {
    "chromatic": {
        "square": {"torus": 6, "klein": 6, "cyclic": 5, "mobius": 5, "cylinder": 8, "free": 7},
        "triangular": {"torus": 6, "klein": 6, "cyclic": 5, "mobius": 5, "cylinder": 8, "free": 6},
        "honeycomb": {"torus": 4, "klein": 4, "cyclic": 4, "mobius": 4, "cylinder": 6, "free": 5},
    },
    "partition": {
        "square": {"torus": 4, "klein": 4, "cyclic": 4, "mobius": 4, "cylinder": 6, "free": 5},
        "triangular": {"torus": 4, "klein": 4, "cyclic": 4, "mobius": 4, "cylinder": 5, "free": 4},
        "honeycomb": {"torus": 4, "klein": 4, "cyclic": 4, "mobius": 4, "cylinder": 4, "free": 4},
    },
}
TITLES = {"chromatic": "Chromatic polynomial", "partition": "Partition function"}
#: Points at which no eigenvalues meet by accident, and none is lost beside the largest.
FLOAT_POINT = {"chromatic": (1.37 + 1.21j, -1), "partition": (1.37 + 1.21j, -0.83 + 1.13j)}
WHOLE_POINT = {"chromatic": {"q": 101, "v": -1}, "partition": {"q": 101, "v": 7}}
MODULUS = 2**61 - 1
LONGEST_RECURRENCE = 12


def tables(ledger):
    return "\n\n".join(f"### {TITLES[name]}\n\n{_table(ledger, name)}" for name in REACH)


def _table(ledger, polynomial):
    return table_by_boundary(
        ledger.lattices,
        partial(ledger.entry, eigenvalue_count, polynomial),
        lambda lattice, boundary: ledger.last(REACH[polynomial][lattice][boundary], quick=2),
    )


def eigenvalue_count(polynomial, lattice, width, boundary):
    strip = family(lattice, width, boundary)
    form = closed_form(strip, polynomial)
    found = form.eigenvalue_count
    terms = spectrum_terms(strip, *FLOAT_POINT[polynomial], top=None)
    # The spectrum gives no amplitudes for an eigenvalue that repeats at a seam of defects.
    certain = sum(term.is_certain for term in terms)
    require(certain <= found <= len(terms), "found", found, "but the spectrum has", len(terms))
    checks = "e" if found == len(terms) else ""
    if form.order <= LONGEST_RECURRENCE or not checks:
        agree(found, _roots_of_recurrence(strip, polynomial, form.order), "the recurrence")
        checks += "m"
    for case in reference("paper")["closed_forms"]:
        named = (case["polynomial"], case["lattice"], case["width"])
        if named == (polynomial, lattice, width) and boundary in ("torus", "klein"):
            factors = [term["factor"] for term in case["terms"] if term[boundary] != "0"]
            agree(found, sum(map(_degree, factors)), "the paper")
            checks += "p"
    return Entry(str(found), checks)


def _degree(factor):
    return max(int(power or 1) for power in re.findall(r"z(?:\^(\d+))?", factor))


def _roots_of_recurrence(strip, polynomial, order):
    """The distinct nonzero roots of the shortest recurrence of exact values, modulo a prime."""
    cell = 2 if strip.lattice.name == "honeycomb" else 1
    strips = (strip.with_length(cell * m) for m in range(2, 2 * order + 8))
    values = [pt.partition_function(s, **WHOLE_POINT[polynomial], threads=1) for s in strips]
    shortest = fmpz_mod_poly_ctx(MODULUS).minpoly([value % MODULUS for value in values])
    return shortest.radical().degree() - int(shortest(0) == 0)
