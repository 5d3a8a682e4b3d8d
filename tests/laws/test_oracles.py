"""The oracles agree with each other and with the OEIS, so that the laws can lean on them."""

import pytest

import oracles
from oracles import Shape


@pytest.mark.parametrize("lattice", oracles.LATTICES)
def test_spins_subsets_and_kirchhoff_agree(lattice):
    for shape in oracles.shapes(range(1, 5), range(1, 5), lattices=[lattice], shifts=(0, 1)):
        graph = shape.graph()
        if len(graph.edges) > 12:
            continue
        terms = oracles.partition_terms(graph)
        for q, v in ((2, 6), (3, -4)):
            expected = oracles.evaluate(terms, q, v, modulus=oracles.SPIN_MODULUS)
            assert oracles.spin_sum(shape, q, v) == expected, shape
        assert oracles.proper_colourings(shape, 3) == oracles.evaluate(terms, 3, -1), shape
        assert oracles.spanning_trees(graph) == terms.get((1, graph.vertex_count - 1), 0), shape


@pytest.mark.parametrize("seed", range(10))
def test_the_frontier_and_subsets_agree(seed):
    graph = oracles.random_multigraph(seed)
    points = {"partition": "qv", "tutte": "xy", "chromatic": "q", "flow": "q"}
    for name, variables in points.items():
        at = dict(zip(variables, (7, -3), strict=False))
        expected = oracles.evaluate(getattr(oracles, f"{name}_terms")(graph), *at.values())
        assert oracles.value_of(name, graph, **at) == expected


def test_oracles_give_the_published_values():
    subset_sums = {"tutte": oracles.tutte_terms, "flow": oracles.flow_terms}
    checked = 0
    for case in oracles.reference("published")["cases"]:
        shape = Shape(case["lattice"], case["width"], case["length"], case["boundary"])
        graph, at = shape.graph(), case["at"]
        if at == {"x": 1, "y": 1}:
            value = oracles.spanning_trees(graph)
        elif case["polynomial"] == "chromatic" and at["q"] ** shape.width <= 1000:
            value = oracles.proper_colourings(shape, at["q"])
        elif case["polynomial"] in subset_sums and len(graph.edges) <= 13:
            value = oracles.evaluate(subset_sums[case["polynomial"]](graph), *at.values())
        else:
            continue
        assert value == int(case["value"]), case
        checked += 1
    assert checked > 150
