"""Marginals, exact samples and ground states of one finite system of spins.

A colouring has the weight exp(−K·H + h·M). analysis/hamiltonian.py says what H is, and M counts
the sites of the first colour, or is the sum of the Ising spins.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from pottstm.analysis.spins.questions import GroundQuestion, MarginalsQuestion, SampleQuestion
from pottstm.analysis.spins.results import GroundState, Marginals

RealNumber = float | Fraction | str


class EnergyOptions(TypedDict, total=False):
    """The keywords that say what H is, and how to run."""

    #: One number for each class of a strip's bonds.
    J: object
    #: The attribute of a graph's edges that holds each one's J.
    weight: str | None
    #: The attribute of its vertices, or a dictionary, with each one's b or one for each colour.
    site_weight: str | Mapping[Any, Any] | None
    #: Spins are ±1, and q is not given.
    ising: bool
    #: Every J and b has the opposite sign, as in Gset and dimod.
    negate: bool
    threads: int | None
    progress: Callable[[float], None] | None
    #: Run even if the estimate is over a day.
    force: bool


def marginals(
    graph: Any,
    *,
    q: int | None = None,
    K: RealNumber | None = None,
    v: RealNumber | None = None,
    temperature: RealNumber | None = None,
    h: RealNumber | None = None,
    origin: Any = None,
    given: Mapping[Any, int] | None = None,
    method: str | None = None,
    **options: Unpack[EnergyOptions],
) -> Marginals:
    """ln Z, the chance of each colour at each vertex, and that of equal colours on each edge.

    Give one of K, v = e^K − 1 and temperature = 1/K. Further keywords: J, weight, site_weight,
    ising, negate, threads, progress, force.

    Args:
        graph: a strip with a length, or a graph.
        h: a field on the first colour.
        origin: a vertex. The result then has the chance that each other one agrees with it.
        given: the colours of some vertices, from 0, or their Ising spins.
        method: "tree", or "pfaffian" for q = 2 without a field; by default the quicker.

    >>> import networkx, pottstm as pt
    >>> chain = pt.marginals(networkx.path_graph(3), ising=True, K=0.5, origin=0)
    >>> (2 * chain.agreement - 1).round(6)  # tanh(K) to the power of the distance
    array([1.      , 0.462117, 0.213552])
    """
    point = {"q": q, "K": K, "v": v, "temperature": temperature, "h": h}
    model, run = _parted(options)
    found: Marginals = MarginalsQuestion(graph, model | point, given, origin, method).answer(**run)
    return found


def sample(
    graph: Any,
    count: int,
    *,
    q: int | None = None,
    K: RealNumber | None = None,
    v: RealNumber | None = None,
    temperature: RealNumber | None = None,
    h: RealNumber | None = None,
    seed: int | None = None,
    given: Mapping[Any, int] | None = None,
    **options: Unpack[EnergyOptions],
) -> NDArray[np.int64]:
    """Independent exact samples, as an array [sample, vertex] of colours from 0, or spins ±1.

    The vertices are in the order of the graph's nodes. K = −inf gives proper colourings. A `seed`
    gives the same samples on any number of threads. The other arguments are those of `marginals`.

    >>> import networkx, pottstm as pt
    >>> colourings = pt.sample(networkx.complete_graph(3), 100, q=3, K="-inf", seed=1)
    >>> {tuple(sorted(row)) for row in colourings.tolist()}
    {(0, 1, 2)}
    """
    point = {"q": q, "K": K, "v": v, "temperature": temperature, "h": h}
    model, run = _parted(options)
    return np.asarray(SampleQuestion(graph, model | point, given, count, seed).answer(**run))


def ground_state(
    graph: Any,
    *,
    q: int | None = None,
    levels: int | Literal["all"] | None = None,
    **options: Unpack[EnergyOptions],
) -> GroundState:
    """The least energy, its degeneracy and one such state. Weights are read exactly, so ties are.

    `levels` adds so many of the lowest energies with their numbers of states, or "all". That needs
    weights which are small multiples of one unit. Further keywords are as for `marginals`.

    >>> import pottstm as pt
    >>> found = pt.ground_state(pt.Strip("triangular", 3, 3), ising=True, negate=True)
    >>> found.energy, found.degeneracy
    (-9, 42)
    """
    model, run = _parted(options)
    found: GroundState = GroundQuestion(graph, model | {"q": q}, levels).answer(**run)
    return found


def _parted(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    model = dict(options)
    return model, {name: model.pop(name) for name in ("progress", "force") if name in model}
