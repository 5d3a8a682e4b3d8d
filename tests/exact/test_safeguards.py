"""The checks and refusals that stand between a fault and a wrong number."""

from fractions import Fraction

import networkx as nx
import pytest

import oracles
import pottstm as pt
from pottstm.exact.polynomials import bounds, estimates
from pottstm.exact.polynomials.jobs import Job
from pottstm.geometry.graph import Graph
from pottstm.modular.primes import primes_for
from pottstm.runtime import limits

STRIP = pt.Strip("triangular", 3, 9)


@pytest.mark.parametrize(
    "fixed",
    [
        {},
        {"x": 1},
        {"y": 0},
        {"x": 3, "y": 5},
        {"x": 2, "y": 3},
        {"x": 1, "y": 1},
        {"x": 1, "y": 1, "method": "sweep"},
    ],
    ids=str,
)
def test_one_wrong_residue_withholds_the_result(monkeypatch, fixed):
    run = Job.run

    def faulty(job, stop=None):
        residues = run(job, stop)
        residues[0] = (residues[0] + (job.share == job.part == 0)) % job.lanes.moduli[0]
        return residues

    monkeypatch.setattr(Job, "run", faulty)
    with pytest.raises(pt.ComputationError, match="failed its check"):
        pt.tutte_polynomial(STRIP, **fixed)


@pytest.mark.parametrize("fixed", [{"q": 7}, {"q": 7, "v": 9}], ids=str)
def test_too_few_primes_withhold_the_result(monkeypatch, fixed):
    monkeypatch.setattr(bounds, "crude_bits", lambda *_: 20.0)
    with pytest.raises(pt.ComputationError, match="failed its check"):
        pt.partition_function(STRIP, **fixed)


def test_values_made_of_the_engines_own_primes():
    shape, prime = oracles.Shape("square", 2, 3, "klein"), int(primes_for(1, 2, avoid=1)[0])
    terms = oracles.partition_terms(shape.graph())
    for q, v in [
        (prime, 1),
        (2, prime),
        (Fraction(1, prime), 3),
        (3, Fraction(1, prime)),
        (prime, -prime),
    ]:
        expected = oracles.evaluate(terms, q, v)
        assert pt.partition_function(pt.Strip(*shape), q=q, v=v) == expected
        assert pt.partition_function(pt.Strip(*shape), q=q)(v) == expected
        assert pt.partition_function(pt.Strip(*shape), v=v)(q) == expected


@pytest.mark.parametrize("seed", range(30))
def test_the_support_holds_every_term(seed):
    graph = oracles.random_multigraph(seed, max_vertices=6, max_edges=13)
    edges = (*graph.edges, *((v, v + 1) for v in range(graph.vertex_count - 1)))[-13:]
    if graph.vertex_count:
        heights = bounds.tutte_heights(Graph(graph.vertex_count, edges))
        terms = oracles.tutte_terms(oracles.Graph(graph.vertex_count, edges))
        assert all(j < heights[i] for i, j in terms)


@pytest.mark.parametrize("seed", range(20))
def test_edge_connectivity_agrees_with_networkx(seed):
    graph = nx.disjoint_union(*(nx.random_regular_graph(4, 8, seed + k) for k in (0, 50)))
    graph.add_edges_from((v, 15 - v) for v in range(1 + seed % 5))
    assert Graph.from_networkx(graph).edge_connectivity() == nx.edge_connectivity(graph)


@pytest.mark.parametrize(
    ("size", "cause"),
    [
        ((40, 40), "memory"),
        ((4, 99999999999), "shorter strip"),
        ((10**9, 10**8), "too wide"),
        ((10**30, 10**30), "smaller strip"),
        ((11, 11), "force"),
    ],
    ids=str,
)
def test_what_cannot_be_done_is_refused(size, cause):
    with pytest.raises(pt.TooLargeError, match=cause):
        pt.partition_function(pt.Strip("square", *size))


def test_a_run_beyond_the_available_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 10**8)
    with pytest.raises(pt.TooLargeError, match="100 MB is available"):
        pt.partition_function(pt.Strip("square", 4, 200), force=True)


def test_many_threads_get_a_method_that_fits_in_memory(monkeypatch):
    monkeypatch.setattr(estimates, "available_memory", lambda: 8 * 10**9)
    strip = pt.Strip("square", 8, 8)  # at x = 1 eigenvalues repeat, so krylov is of no use
    assert pt.estimate("tutte", strip, x=1, threads=2).method == "halves"
    assert pt.estimate("tutte", strip, x=1, threads=64).memory_bytes < 8 * 10**9


def test_progress_must_be_a_function():
    with pytest.raises(pt.InputError, match="function"):
        pt.flow_polynomial(STRIP, progress=True)


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (pt.Strip("square", 3, 3, "free"), "square 3x3 free has open ends"),
        (pt.Strip("square", 8, 3, "klein"), "8x3 klein is taken as a graph, since it is so short"),
        (nx.petersen_graph(), "this is a graph"),
    ],
)
def test_a_method_that_does_not_apply_says_why(graph, reason):
    with pytest.raises(pt.InputError, match=reason):
        pt.partition_function(graph, method="halves")


def test_a_wide_short_klein_bottle_is_swept_round_its_width():
    shape = oracles.Shape("square", 50, 2, "klein")
    assert pt.tutte_polynomial(pt.Strip(*shape), x=1, y=1) == oracles.spanning_trees(shape.graph())
