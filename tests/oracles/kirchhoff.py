"""Kirchhoff's matrix-tree theorem."""

from flint import fmpz_mat


def spanning_trees(graph):
    """The determinant of the Laplacian without its last row and column."""
    n = graph.vertex_count
    laplacian = [[0] * n for _ in range(n)]
    for a, b in graph.edges:
        for i, j in ((a, b), (b, a)):
            laplacian[i][i] += 1
            laplacian[i][j] -= 1
    return int(fmpz_mat([row[:-1] for row in laplacian[:-1]]).det())
