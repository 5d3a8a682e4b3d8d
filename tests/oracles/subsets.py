"""The four polynomials as sums over all subsets of edges, for up to about 20 edges.

A polynomial is a dictionary from tuples of exponents to non-zero coefficients.
"""

from collections import Counter
from functools import cache
from itertools import product
from math import comb, prod


@cache
def partition_terms(graph):
    """Z(q, v) = Σ q^components v^edges."""
    terms = Counter()

    def choose(index, labels, components, size):
        if index == len(graph.edges):
            terms[components, size] += 1
            return
        choose(index + 1, labels, components, size)
        a, b = (labels[end] for end in graph.edges[index])
        if a != b:
            labels, components = [a if label == b else label for label in labels], components - 1
        choose(index + 1, labels, components, size + 1)

    choose(0, range(graph.vertex_count), graph.vertex_count, 0)
    return dict(terms)


def tutte_terms(graph):
    """T(x, y) = Σ (x - 1)^(components - those of the graph) (y - 1)^cycles."""
    subsets = partition_terms(graph)
    fewest = min(components for components, _ in subsets)
    terms = Counter()
    for (components, size), count in subsets.items():
        a, b = components - fewest, components + size - graph.vertex_count
        for i, j in product(range(a + 1), range(b + 1)):
            terms[i, j] += count * comb(a, i) * comb(b, j) * (-1) ** (a - i + b - j)
    return _without_zeros(terms)


def chromatic_terms(graph):
    """P(q) = Σ (-1)^edges q^components."""
    terms = Counter()
    for (components, size), count in partition_terms(graph).items():
        terms[components,] += (-1) ** size * count
    return _without_zeros(terms)


def flow_terms(graph):
    """F(q) = Σ (-1)^(edges left out) q^cycles."""
    terms = Counter()
    for (components, size), count in partition_terms(graph).items():
        cycles = components + size - graph.vertex_count
        terms[cycles,] += (-1) ** (len(graph.edges) - size) * count
    return _without_zeros(terms)


def evaluate(terms, *point, modulus=None):
    """The value at a point: exact, or its residue if a modulus is given."""
    total = sum(
        coefficient * prod(pow(x, n, modulus) for x, n in zip(point, exponents, strict=True))
        for exponents, coefficient in terms.items()
    )
    return total % modulus if modulus else total


def _without_zeros(terms):
    return {exponents: coefficient for exponents, coefficient in terms.items() if coefficient}
