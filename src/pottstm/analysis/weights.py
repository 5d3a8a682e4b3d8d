"""What the methods ask about a system whose couplings and fields are all `Exponential`."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from pottstm.analysis.system import FEW_COLOURS, Exponential, System
from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import TIE
from pottstm.geometry.strip import bond_counts
from pottstm.runtime.spaces import Space

#: Below this |K| each level's eigenvalues are well under those of the level before.
_WEAK_COUPLING = 0.3


def weights_of(system: System) -> list[Exponential]:
    """One for each coupling class of its route."""
    every = chain(system.couplings, system.fields, *system.other_fields)
    return [weight for weight in every if isinstance(weight, Exponential)]


def q_of(system: System) -> Fraction:
    assert isinstance(system.q, Fraction)
    return system.q


def terms_of(system: System) -> int:
    """The terms of a series: the value and two derivatives, or the value alone if nothing
    varies."""
    return 3 if any(weight.rate for weight in weights_of(system)) else 1


def has_real_temperature(system: System) -> bool:
    """Whether no 1 + v is negative, so that T on spins has no negative entry."""
    return all(weight.log is not None for weight in weights_of(system))


def is_polynomial(system: System) -> bool:
    """Whether Z is a polynomial in q and one v, so that exact algebra can take it."""
    first, *others = system.couplings or (None,)
    return first is not None and not system.fields and all(other == first for other in others)


def cell_weights(system: System) -> list[Exponential]:
    """That of each bond and each field in one cell, or in all of a graph."""
    route, weights = system.route, weights_of(system)
    steps = route.cell or route.closing or ()
    return [weights[s.coupling] for s in steps if s.effect.is_weighted and s.coupling != TIE]


def log_range(system: System) -> float:
    """The logarithm of the largest ratio of the weights of two colourings of one cell."""
    return sum(math.inf if w.log is None else abs(w.log) for w in cell_weights(system))


def may_cancel(system: System, space: Space) -> bool:
    """Whether Z is likely to be far smaller than its terms in this space, though not in another.

    With a few colours, most eigenvalues of an antiferromagnet's clusters cancel between the levels.
    """
    has_few_colours = system.spins is not None and q_of(system) <= FEW_COLOURS
    is_weak = all(w.log is not None and abs(w.log) < _WEAK_COUPLING for w in cell_weights(system))
    return has_few_colours and not (is_weak or system.is_ferromagnetic or space.is_plain_trace)


def is_cold(system: System) -> bool:
    """Whether the variance of the energy is likely too small for Taylor series in doubles.

    It is their second term less the square of their first. Its size is guessed from the cheapest
    change of one spin, which breaks all its bonds in an ordered state, and else one bond.
    """
    if terms_of(system) == 1 or not has_real_temperature(system):
        return False
    route, weights, q = system.route, cell_weights(system), abs(float(q_of(system)))
    sites = max(1, sum(step.effect.finishes for step in route.cell or route.closing or ()))
    logs = [abs(w.log or 0) for w in weights if w.log != -math.inf]
    is_ordered = system.is_ferromagnetic or q == 2
    cost = 2 * sum(logs) / sites if is_ordered else max(logs, default=0)
    variance = min(1.0, 10 * max(1, q - 1) * math.exp(-min(cost, 700))) * sites
    # The errors are about 1e-13 of the square of a cell's energy, and should be 1e-9 of its
    # variance.
    return variance < 1e-4 * sum(abs(float(w.rate)) for w in weights) ** 2 / 4


def counts_of(system: System) -> list[int]:
    """How often each coupling and each field occurs, in all or in one cell of the infinite
    strip."""
    graph = system.graph
    if isinstance(graph, Graph):
        return [1] * len(weights_of(system))
    if graph.length is None:  # a cell is the difference of two lengths
        lengths = (graph.with_length(k * graph.lattice.size[0]) for k in (3, 2))
        longer, shorter = (counts_of(replace(system, graph=strip)) for strip in lengths)
        return [a - b for a, b in zip(longer, shorter, strict=True)]
    bonds = list(zip(bond_counts(graph), system.classes, strict=True))
    counts = [sum(k for k, c in bonds if c == own) for own in range(len(system.couplings))]
    return counts + [graph.vertex_count] * len(system.fields)
