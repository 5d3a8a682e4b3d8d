"""Steps know the caller's edges and vertices, so one plan serves all couplings and fields."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import pottstm as pt
from pottstm import _clusters
from pottstm.analysis.system import Exponential, System
from pottstm.analysis.thermo.planner import Forced, growth
from pottstm.geometry.graph import Graph
from pottstm.geometry.route import route_with_own_weights
from pottstm.geometry.steps import EFFECTS, Kind, Step
from pottstm.transfer.clusters import basis
from pottstm.transfer.compiler import _Compiler
from pottstm.transfer.program import ONE

#: Not planar, with a loop, a double edge and a lone vertex.
EDGES = (*product((0, 2, 4), (5, 1, 3)), (6, 6), (6, 2), (2, 6), (0, 4))
GRAPH = Graph(8, EDGES)


def test_steps_name_each_edge_and_each_vertex_once():
    steps = route_with_own_weights(GRAPH, has_fields=True).closing
    adding = [step for step in steps if step.effect.adds_edge]
    assert sorted(step.edge for step in adding) == list(range(len(EDGES)))
    assert all(step.vertex in EDGES[step.edge] for step in adding)
    assert sorted(step.vertex for step in steps if step.effect.finishes) == list(range(8))


@pytest.mark.parametrize(
    ("method", "has_fields"),
    [("cumulants", True), ("sweep:spins", True), ("sweep:clusters", False)],
)
def test_one_plan_serves_a_hundred_sets_of_values(method, has_fields):
    chance, operators = random.Random(0), set()
    spins = np.array(list(product(range(3), repeat=8)))
    features = np.column_stack([spins[:, a] == spins[:, b] for a, b in EDGES] + [spins == 0])
    for _ in range(100):
        K = [Fraction(chance.randint(-200, 200), 100) for _ in EDGES]
        h = [Fraction(chance.randint(-200, 200), 100) for _ in range(8 * has_fields)]
        couplings, fields = (tuple(Exponential(None, x, x) for x in some) for some in (K, h))
        system = System(GRAPH, Fraction(3), couplings, fields=fields)
        found = growth(system, forced := Forced.read(method)).terms
        operators.add((system.clusters if forced.space == "clusters" else system.spins).operator(0))
        logs = features[:, : len(K + h)] @ np.array(K + h, float)
        z = np.exp(logs).sum()
        mean = np.exp(logs) @ logs / z
        expected = np.log(z), mean, np.exp(logs) @ (logs - mean) ** 2 / z / 2
        assert list(map(float, found)) == pytest.approx(expected, rel=1e-10)
    assert len(operators) == 1


def test_every_kind_of_step_is_in_the_table_and_no_other():
    assert EFFECTS.keys() == set(Kind)
    with pytest.raises(pt.ComputationError, match="no step of the kind 9"):
        _ = Step(9, 0, 1).on_clusters
    with pytest.raises(pt.ComputationError, match="clusters cannot take"):
        _ = Step(Kind.FIELD, 0, 0).on_clusters


@pytest.mark.parametrize("make", [lambda s: _Compiler(s, 0), lambda s: _clusters.compiler(s, 0, 2)])
def test_an_unknown_action_is_an_error_in_both_compilers(make):
    with pytest.raises(ValueError, match=r"not a valid OnClusters|no such action"):
        make(basis(2, 0, False)).add(9, 0, 1, ONE, ONE, ONE, [])
