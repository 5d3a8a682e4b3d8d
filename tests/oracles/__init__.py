"""Slow, plain ways to the numbers that pottstm computes. Nothing here imports pottstm."""

from oracles.frontier import cluster_sum, value_of
from oracles.graphs import BOUNDARIES, LATTICES, Graph, Shape, random_multigraph, shapes
from oracles.kirchhoff import spanning_trees
from oracles.reference import reference
from oracles.spins import SPIN_MODULUS, proper_colourings, spin_sum
from oracles.subsets import chromatic_terms, evaluate, flow_terms, partition_terms, tutte_terms

__all__ = [
    "BOUNDARIES",
    "LATTICES",
    "SPIN_MODULUS",
    "Graph",
    "Shape",
    "chromatic_terms",
    "cluster_sum",
    "evaluate",
    "flow_terms",
    "partition_terms",
    "proper_colourings",
    "random_multigraph",
    "reference",
    "shapes",
    "spanning_trees",
    "spin_sum",
    "tutte_terms",
    "value_of",
]
