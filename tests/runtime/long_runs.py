"""What the tests of checkpoints and clusters share."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest

import pottstm as pt
from oracles import evaluate, reference

POTTSTM = [sys.executable, "-m", "pottstm"]


def stored_keys(path):
    with closing(sqlite3.connect(path)) as database:
        return {key for (key,) in database.execute("SELECT key FROM jobs")}


def interrupt(path, graph, share, **options):
    """Leave the checkpoint of a partition function that is stopped once a share of it is done."""

    def progress(done):
        if done >= share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pt.partition_function(graph, checkpoint=path, progress=progress, **options)


def has_fingerprint(text):
    document = json.loads(text)
    wanted = {key: document["request"][key] for key in ("polynomial", "lattice", "width", "length")}
    wanted["boundary"] = "torus"
    (case,) = (c for c in reference("fingerprints")["cases"] if wanted.items() <= c.items())
    terms = {tuple(exponents): int(c) for exponents, c in document["terms"]}
    return evaluate(terms, *case["at"].values(), modulus=140737488355213) == case["residue"]


def pottstm(*arguments, **options):
    command = [*POTTSTM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def wait_until(condition):
    for _ in range(6000):
        with suppress(FileNotFoundError):
            if condition():
                return
        time.sleep(0.01)
    raise TimeoutError
