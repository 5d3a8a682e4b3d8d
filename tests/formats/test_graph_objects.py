"""Graphs that are given as Python objects."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import pottstm as pt
from pottstm.formats.graphs.objects import as_graph

MATRIX = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 0]])
EDGES = [(0, 1), (1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("given", "vertices", "edges"),
    [
        (EDGES, 3, EDGES),
        ([[0, 1], [1, 2], [2, 2]], 3, EDGES),
        ([(0, 1), (1, 0)], 2, [(0, 1), (0, 1)]),
        ({0: [1], 1: [0, 2], 2: [1, 2], 3: []}, 4, EDGES),
        ({0: [1], 1: [2], 2: {2}}, 3, EDGES),
        ({0: [1, 1], 1: [0, 0]}, 2, [(0, 1), (0, 1)]),
        (MATRIX, 4, EDGES),
        (MATRIX > 0, 4, EDGES),
        (sparse.csr_array(MATRIX * 1.0), 4, EDGES),
        (sparse.coo_matrix(([0, 0], ([0, 1], [1, 0]))), 2, []),
    ],
)
def test_an_unambiguous_object_is_converted(given, vertices, edges):
    graph = as_graph(given)
    assert type(graph) is nx.MultiGraph
    assert (list(graph), list(graph.edges())) == (list(range(vertices)), edges)


def test_a_path_is_read(tmp_path):
    (path := tmp_path / "edges").write_text("0 1\n1 2\n2 2\n")
    assert list(as_graph(path).edges()) == list(as_graph(str(path)).edges()) == EDGES


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ([], "empty_graph"),
        ("square", "Strip"),
        (7, "list of edges"),
        (nx.grid_2d_graph(2, 2).nodes, "list of edges"),
        (["ab", "bc"], "tuples"),
        ([(0, 1, 0.5)], "only its two ends"),
        ([(0, None)], "missing"),
        ([(0, float("nan"))], "missing"),
        ([([0], 1)], "tuple"),
        ([[0, 1.0], [1.0, 0]], "numpy.array"),
        ([[1, 3], [0, 2], [1, 3], [0, 2]], "as a dict"),
        (MATRIX.tolist(), "numpy.array"),
        ({0: [1, 2], 1: [0]}, "both ends"),
        ({0: {1: 0.5}}, "must be a list"),
        ({0: [(1, 0.5)]}, "weight"),
        ({"source": [0, 1], "target": [1, 2]}, "heading"),
        (np.array(EDGES), r"map\(tuple"),
        (np.triu(MATRIX), "not symmetric"),
        (2 * MATRIX, "!= 0"),
        (np.full((2, 2), np.nan), "other than 0 and 1"),
        (sparse.coo_array(([1] * 4, ([0, 0, 1, 1], [1, 1, 0, 0]))), "other than 0 and 1"),
        (sparse.coo_array((10**9, 10**9)), "the limit"),
    ],
)
def test_any_other_is_refused_with_a_cure(given, cure):
    with pytest.raises(pt.InputError, match=cure):
        as_graph(given)


def test_strips_and_networkx_graphs_are_untouched():
    for graph in (pt.Strip("square", 2, 2), nx.path_graph(2), nx.DiGraph()):
        assert as_graph(graph) is graph
    script = (
        "import sys, pottstm; from pottstm.formats.graphs.objects import as_graph\n"
        "as_graph(pottstm.Strip('square', 2, 2)); assert 'networkx' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
