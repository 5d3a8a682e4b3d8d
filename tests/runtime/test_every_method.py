"""Checkpoints and processes, for the methods and models of the later formats."""

import sqlite3
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from multiprocessing import get_context

import networkx as nx
import pytest
from long_runs import stored_keys

import pottstm as pt
from pottstm.exact.polynomials.jobs import Job
from pottstm.exact.polynomials.methods import protocol

TORUS, NETWORK = pt.Strip("square", 3, 4), nx.wheel_graph(5)
nx.set_edge_attributes(NETWORK, dict(zip(NETWORK.edges, ["a", 0.5] * 4, strict=True)), "v")
#: Each with a method other than the sweep, whose own results the laws test.
REQUESTS = [
    ("spins", partial(pt.partition_function, TORUS, q=3, field=True)),
    ("spins", partial(pt.chromatic_polynomial, TORUS, q=3)),
    ("kaufman", partial(pt.partition_function, TORUS, q=2)),
    ("determinant", partial(pt.tutte_polynomial, pt.Strip("square", 3, 300), x=1, y=1)),
    ("halves", partial(pt.partition_function, TORUS, v2=3)),
    ("krylov", partial(pt.chromatic_polynomial, pt.Strip("triangular", 7, 9))),
    ("blocks", partial(pt.reliability_polynomial, NETWORK, weight="v", terminals=[1, 3])),
    ("tree", partial(pt.reliability_polynomial, NETWORK, weight="v", terminals=[1, 3])),
    ("pfaffian", partial(pt.partition_function, pt.Strip("kagome", 4, 4, "klein"), q=2)),
    ("tree", partial(pt.tutte_polynomial, nx.petersen_graph())),
    ("dense", partial(pt.reliability_polynomial, NETWORK, weight="v", terminals=[1, 3])),
]


@pytest.mark.parametrize(("method", "compute"), REQUESTS)
def test_a_checkpoint_resumes(tmp_path, monkeypatch, method, compute):
    path, expected, keys, run = tmp_path / "run", compute(method="sweep"), [], Job.run
    monkeypatch.setattr(protocol, "LONGEST_JOB", 1e-9)
    assert compute(method=method, checkpoint=path) == expected
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        # Version 0.1 refuses format 2, and 0.2 format 3.
        is_new = method in ("krylov", "tree", "dense", "pfaffian")
        assert database.execute("PRAGMA user_version").fetchone() == (2 + is_new,)
        lost = set(sorted(stored_keys(path))[::2])
        database.executemany("DELETE FROM jobs WHERE key = ?", [(key,) for key in lost])
    monkeypatch.setattr(Job, "run", lambda job, *stop: keys.append(job.key()) or run(job, *stop))
    assert compute(checkpoint=path) == expected
    assert lost and set(keys) == lost


def test_a_method_without_jobs_takes_a_checkpoint(tmp_path):
    compute = partial(pt.partition_function, NETWORK, weight="v")
    for method in ("symbolic", None):
        assert compute(method=method, checkpoint=tmp_path / "run") == compute(method="sweep")


def test_jobs_travel_to_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for method, compute in REQUESTS:
            assert compute(method=method, executor=pool) == compute(method="sweep"), method
