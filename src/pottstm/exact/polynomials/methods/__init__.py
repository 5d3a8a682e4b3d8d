"""The ways to evaluate a connected graph in lanes. Each is one file, and one entry here."""

from pottstm.arguments import one_of
from pottstm.exact.polynomials.methods.blocks import Blocks
from pottstm.exact.polynomials.methods.dense import Dense
from pottstm.exact.polynomials.methods.determinant import Determinant
from pottstm.exact.polynomials.methods.formula import Formula
from pottstm.exact.polynomials.methods.halves import Halves
from pottstm.exact.polynomials.methods.kaufman import Kaufman
from pottstm.exact.polynomials.methods.krylov import Krylov
from pottstm.exact.polynomials.methods.pfaffian import Pfaffian
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.exact.polynomials.methods.spins import Spins
from pottstm.exact.polynomials.methods.sweep import Sweep
from pottstm.exact.polynomials.methods.symbolic import Symbolic
from pottstm.exact.polynomials.methods.tree import Tree

#: Of two that cost the same, the earlier is chosen.
METHODS: list[type[Method]] = [
    Formula,
    Sweep,
    Halves,
    Blocks,
    Krylov,
    Spins,
    Kaufman,
    Pfaffian,
    Determinant,
    Tree,
    Symbolic,
    Dense,
]


def methods_named(name: object) -> list[type[Method]]:
    """The method that a caller forces, or all of them for None."""
    if name is None:
        return METHODS
    known = {method.name: method for method in METHODS}
    return [known[one_of(name, "method", known)]]
