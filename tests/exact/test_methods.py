"""A method is one class and one entry in a list."""

import networkx as nx
import numpy as np
import pytest

import oracles
import pottstm as pt
from pottstm.exact.polynomials import methods
from pottstm.exact.polynomials.methods.protocol import Method, NotApplicable, Share
from pottstm.geometry.graph import Graph


class Subsets(Method):
    """Sums over the subsets of the edges, and claims to cost nothing."""

    name, width = "subsets", 0
    graph: Graph

    @classmethod
    def offers(cls, target):
        part = target.part
        if target.plane is None or not isinstance(part.graph, Graph) or part.graph.edge_count > 12:
            raise NotApplicable("takes graphs of at most 12 edges")
        return [cls(part.name, part.graph)]

    def shares(self):
        return [Share(pieces=1, batch_seconds=1e-9)]

    def run(self, share, pieces, lanes, stop):
        terms = oracles.tutte_terms(oracles.Graph(self.graph.vertex_count, self.graph.edges))
        points = zip(*lanes.point.tolist(), lanes.moduli.tolist(), strict=True)
        return np.array([(x - 1) * oracles.evaluate(terms, x, y) % m for x, y, m in points])


def test_a_listed_method_is_chosen_run_kept_and_checked(monkeypatch, tmp_path):
    wheel = nx.wheel_graph(6)
    expected = pt.partition_function(wheel, method="sweep")
    assert expected.terms() == oracles.partition_terms(oracles.Graph.from_networkx(wheel))
    monkeypatch.setattr(methods, "METHODS", [*methods.METHODS, Subsets])
    assert pt.estimate("partition", wheel).method == "subsets"
    found = pt.partition_function(wheel, checkpoint=tmp_path / "run")
    assert found == expected and b"/subsets/" in (tmp_path / "run").read_bytes()
    assert pt.tutte_polynomial(wheel, x=1, y=1) == 121  # OEIS A004146
    assert pt.check(expected, method="subsets")
    with pytest.raises(pt.InputError, match="the method subsets takes graphs of at most 12"):
        pt.flow_polynomial(nx.petersen_graph(), method="subsets")


@pytest.mark.parametrize(
    ("lattice", "width", "length", "quickest"),
    [("triangular", 6, 6, "krylov"), ("square", 7, 7, "krylov"), ("square", 4, 50, "blocks")],
)
def test_the_method_that_was_measured_quickest_is_chosen(lattice, width, length, quickest):
    strip = pt.Strip(lattice, width, length)
    assert pt.estimate("partition", strip, threads=2).method == quickest
