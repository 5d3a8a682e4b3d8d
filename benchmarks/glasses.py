"""One spin glass, by one program: python glasses.py PROGRAM TASK WIDTH LENGTH BOUNDARY prints JSON.

The time is taken after start-up, which a tiny glass goes through first. The couplings and fields
are Gaussian, with H = Σ J s s + Σ b s at K = 1. For the ground state and the tasks that begin with
"pm", they are ±1, without fields.
"""

import json
import math
import random
import resource
import sys
import time
from typing import Any

import networkx
import numpy as np

SAMPLES = 1000
#: Bytes of address space, so that a program that needs more fails and does not swap.
MOST_MEMORY = 12 * 10**9


def glass(task: str, width: int, length: int, is_periodic: bool) -> Any:
    graph, chance = networkx.grid_2d_graph(length, width, is_periodic), random.Random(width)
    is_pm = task == "ground" or task.startswith("pm")
    for *_, data in graph.edges(data=True):
        data["J"] = chance.choice([1, -1]) if is_pm else chance.gauss(0, 1)
    for _, data in graph.nodes(data=True):
        data["b"] = 0 if is_pm else chance.gauss(0, 1)
    return graph


def by_pottstm(graph: Any, task: str) -> list[float]:
    import pottstm as pt

    model: dict[str, Any] = {"ising": True, "negate": True, "weight": "J", "site_weight": "b"}
    if task == "ground":
        found = pt.ground_state(graph, **model)
        spin = dict(zip(graph, found.state.tolist(), strict=True))
        return [
            float(found.energy),
            sum(J * spin[a] * spin[b] for a, b, J in graph.edges(data="J")),
        ]
    if task.startswith("pm"):
        del model["site_weight"]
        if task == "pm_levels":
            levels = pt.ground_state(graph, levels="all", **model).levels
            return [sum(count for _, count in levels) / 2 ** len(graph), 1]
        found = pt.thermodynamics(graph, K=10 if task == "pm_cold" else 1, **model)
        return [found.log_z, found.log_z + found.errors["log_z"]]
    if task == "log_z":
        return [pt.thermodynamics(graph, K=1, **model).log_z]
    chances = pt.marginals(graph, K=1, **model)
    if task == "samples":
        pt.sample(graph, SAMPLES, K=1, **model)
    return [chances.log_z, chances.sites[:, 0].sum()]


def by_dwave(graph: Any, task: str) -> list[float]:
    import dimod
    from dwave.samplers import TreeDecompositionSampler

    fields, couplings = dict(graph.nodes(data="b")), networkx.get_edge_attributes(graph, "J")
    info = (
        TreeDecompositionSampler()
        .sample(
            dimod.BQM(fields, couplings, 0, "SPIN"),
            num_reads=SAMPLES if task == "samples" else 1,
            elimination_order=list(
                graph
            ),  # by rows, which is narrower than its own heuristic finds
            beta=1,
            marginals=task != "log_z",
        )
        .info
    )
    up = [] if task == "log_z" else [sum(info["variable_marginals"].values())]
    return [info["log_partition_function"], *up]


def by_numpy(graph: Any, task: str) -> list[float]:
    """ln Z of a free grid: each site takes the place of the one before it in its column."""
    width, spins = 1 + max(y for _, y in graph), np.array([1.0, -1.0])
    x, log_z = np.zeros(2**width), 0.0
    x[0] = 1

    def bond(a: Any, b: Any) -> Any:
        J = graph.edges[a, b]["J"] if graph.has_edge(a, b) else 0
        return np.exp(-J * np.outer(spins, spins))

    for (row, column), b in graph.nodes(data="b"):
        step = bond((row - 1, column), (row, column)) * np.exp(-b * spins)[:, None]
        x = step @ x.reshape(2**column, 2, -1)
        if column:
            x = x.reshape(-1, 2, 2, x.shape[-1])
            x *= bond((row, column - 1), (row, column))[:, :, None]
        if column == width - 1:
            log_z += np.log(total := x.sum())
            x /= total
    return [log_z]


def by_kac_ward(graph: Any, task: str) -> list[float]:
    """ln Z of a free grid without fields, from SciPy's determinant of the Kac–Ward matrix."""
    from scipy.sparse import coo_array, identity
    from scipy.sparse.linalg import splu

    arcs = [arc for a, b, J in graph.edges(data="J") for arc in ((a, b, J), (b, a, J))]
    number, rows, columns, values = {arc[:2]: k for k, arc in enumerate(arcs)}, [], [], []
    for k, (a, b, J) in enumerate(arcs):
        for c in graph[b]:
            if c != a:
                turn = complex(c[0] - b[0], c[1] - b[1]) / complex(b[0] - a[0], b[1] - a[1])
                rows.append(k)
                columns.append(number[b, c])
                values.append(math.tanh(-J) * turn**0.5)
    matrix = identity(len(arcs)) - coo_array((values, (rows, columns)), (len(arcs),) * 2)
    logarithm = np.log(abs(splu(matrix.tocsc()).U.diagonal())).sum() / 2
    bonds = sum(math.log(math.cosh(J)) for *_, J in graph.edges(data="J"))
    return [len(graph) * math.log(2) + bonds + logarithm]


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    program, task, width, length, boundary = sys.argv[1:]
    compute = {"pottstm": by_pottstm, "dwave": by_dwave, "numpy": by_numpy, "scipy": by_kac_ward}[
        program
    ]
    compute(glass(task, 3, 3, boundary == "torus"), task)
    large, start = glass(task, int(width), int(length), boundary == "torus"), time.perf_counter()
    values = compute(large, task)
    print(json.dumps({"seconds": time.perf_counter() - start, "values": values}))
