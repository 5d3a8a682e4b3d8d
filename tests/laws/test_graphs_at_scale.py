"""Dense graphs, many graphs, flows on their reduced basis, and the estimates for graphs."""

import json
import random
from fractions import Fraction
from itertools import combinations, product
from math import comb, prod

import networkx as nx
import pytest
from random_strips import random_strip
from seeds import seeds

import oracles
import pottstm as pt
from oracles.frontier import value_of
from pottstm.cli import run
from pottstm.exact.polynomials.methods.by_levels import ByLevels
from pottstm.geometry.graph import Graph
from pottstm.geometry.route import flow_route, graph_route
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.sizes import level_size

VALUES = [None, 0, 1, -1, 2, Fraction(-7, 3), 10**20]


@pytest.mark.parametrize("seed", range(12))
def test_dense_against_the_oracle(seed, kernel):
    graph = oracles.random_multigraph(seed, max_vertices=7, max_edges=16)
    found = pt.tutte_polynomial(graph.to_networkx(), method="dense")
    assert found(-5, Fraction(9, 7)) == value_of("tutte", graph, x=-5, y=Fraction(9, 7))


@pytest.mark.parametrize("seed", seeds(30, 60))
def test_dense_on_every_slice(seed):
    chance = random.Random(seed)
    graph = nx.MultiGraph(nx.gnp_random_graph(chance.randint(3, 8), 0.7, seed))
    if seed % 10 == 0:  # enough vertices for several pieces
        graph = nx.MultiGraph(nx.random_regular_graph(3, 14, seed))
    graph.add_edges_from(list(graph.edges())[: seed % 4])
    a, b = chance.choice(VALUES), chance.choice(VALUES)
    for function, fixed in (
        (pt.tutte_polynomial, {"x": a, "y": b}),
        (pt.partition_function, {"q": a, "v": b}),
    ):
        dense, sweep = (function(graph, method=method, **fixed) for method in ("dense", "sweep"))
        assert dense == sweep


def test_a_complete_graph():
    n, y = 15, 3
    connected = {}  # Σ (y − 1)^edges over connected graphs, by the component of one vertex
    for m in range(1, n + 1):
        others = (comb(m - 1, k - 1) * connected[k] * y ** comb(m - k, 2) for k in range(1, m))
        connected[m] = y ** comb(m, 2) - sum(others)
    graph = nx.complete_graph(n)
    found = pt.tutte_polynomial(graph)
    assert pt.estimate("tutte", graph).method == "dense"
    assert found(1, 1) == n ** (n - 2) and found(1, y) * (y - 1) ** (n - 1) == connected[n]
    assert found(-30, 0) == prod(range(17, 31))


@pytest.mark.parametrize(
    ("arguments", "function", "fixed"),
    [
        ("tutte", pt.tutte_polynomial, {}),
        ("tutte --x 1/2", pt.tutte_polynomial, {"x": "1/2"}),
        ("partition", pt.partition_function, {}),
        ("partition --q 5/2", pt.partition_function, {"q": "5/2"}),
        ("partition --q 1", pt.partition_function, {"q": 1}),
        ("partition --q 3 --v -2/3", pt.partition_function, {"q": 3, "v": "-2/3"}),
        ("partition --v 0", pt.partition_function, {"v": 0}),
        ("partition --q 2 --field", pt.partition_function, {"q": 2, "field": True}),
        ("chromatic", pt.chromatic_polynomial, {}),
        ("flow", pt.flow_polynomial, {}),
        ("reliability", pt.reliability_polynomial, {}),
    ],
)
def test_many_graphs_are_as_each_alone(arguments, function, fixed, tmp_path, capsys):
    graphs = [oracles.random_multigraph(seed, max_edges=14).to_networkx() for seed in range(25)]
    graphs = [graph for graph in graphs if len(graph) > 1]
    graphs += [nx.empty_graph(1), nx.cycle_graph(20), nx.complete_graph(7)]
    path = tmp_path / "graphs.s6"
    path.write_bytes(b"".join(nx.to_sparse6_bytes(graph, header=False) for graph in graphs))
    assert run([*arguments.split(), "--graph", str(path)]) == 0
    expected = [str(function(graph, method="sweep", **fixed)) for graph in graphs]
    assert capsys.readouterr().out.splitlines() == expected


def test_a_graph_that_fails_keeps_its_line(tmp_path, capsys):
    source, target = tmp_path / "graphs.g6", tmp_path / "results.json"
    huge = nx.to_graph6_bytes(nx.complete_graph(60), header=False).decode()
    source.write_text(f"Bw\nC~~\n{huge}A_\n")
    assert run(["chromatic", "--graph", str(source), "--q", "5"]) == 1
    out, err = capsys.readouterr()
    assert out.split() == ["60", "failed", "failed", "20"]
    assert "graph 2: " in err and "graph 3: " in err and "2 of 4 graphs failed" in err
    assert run(["chromatic", "--graph", str(source), "--q", "5", "-o", str(target)]) == 1
    lines = [json.loads(line) for line in target.read_text().splitlines()]
    assert [line.get("value", line.get("number")) for line in lines] == ["60", 2, 3, "20"]
    for options in ("--estimate", "-f latex", "--digits 3"):
        assert run(["chromatic", "--graph", str(source), *options.split()]) == 2


@pytest.mark.parametrize("seed", seeds(24, 48))
def test_flows_on_their_reduced_basis(seed, monkeypatch):
    chance = random.Random(seed)
    strips = iter(lambda: random_strip(chance, 24 if seed % 5 else 12), None)
    graph = next(s for s in strips if pt.estimate("tutte", s, method="sweep").width <= 5)
    if seed % 4 == 0:
        graph = oracles.random_multigraph(seed, max_vertices=9, max_edges=20).to_networkx()
    expected = pt.tutte_polynomial(graph, y=None if seed % 3 else 0)(x=0)
    if seed % 5 == 0:
        monkeypatch.setenv("POTTSTM_KERNEL", "numpy")
    offers = ByLevels.offers.__func__

    def backward_only(cls, target):
        ways = offers(cls, target)
        return [way for way in ways if way.route.for_flows and way.width <= 6] or ways

    monkeypatch.setattr(ByLevels, "offers", classmethod(backward_only))
    for method in ("sweep", "blocks", None):
        assert pt.tutte_polynomial(graph, x=0, y=None if seed % 3 else 0, method=method) == expected


def test_flows_cost_about_as_much_as_colourings():
    flow, chromatic = (
        pt.estimate(name, pt.Strip("square", 9, 9)) for name in ("flow", "chromatic")
    )
    assert flow.core_seconds < 3 * chromatic.core_seconds


def queen(a, b):
    steps = ((p, r, abs(p[0] - r[0]), abs(p[1] - r[1])) for p, r in combinations(product(a, b), 2))
    return nx.Graph([(p, r) for p, r, across, up in steps if across == up or not across * up])


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        queen(range(4), range(4)),
        nx.mycielski_graph(5),
        nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5),
        nx.random_regular_graph(3, 60, 1),
        nx.gnp_random_graph(24, 0.3, 1),
    ],
)
def test_the_states_of_graphs_are_estimated_within_a_factor_of_three(graph):
    forward = graph_route(Graph.from_networkx(graph))
    for route, reduced in ((forward, False), (forward, True), (flow_route(forward), True)):
        held = Level(route, 0, Gauge.TUTTE, frozenset() if reduced else None).length
        assert 1 / 3 < level_size(route, 0, Gauge.TUTTE, reduced).widest / held < 3
