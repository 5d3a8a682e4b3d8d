"""Every kind of result can be pickled, and saved by a process that did not compute it."""

import json
import pickle
import subprocess
import sys

import pottstm as pt

SAVE_ALL = """
import pickle, sys, pottstm as pt
for kind, result in pickle.load(sys.stdin.buffer).items():
    pt.save(result, kind + ".json")
"""


def test_a_fresh_process_saves_every_kind(tmp_path):
    family = pt.Strip("square", 2)
    results = {
        "polynomial": pt.flow_polynomial(family.with_length(2)),
        "matrix": pt.transfer_matrix(family, level=1),
        "basis": pt.basis(family, level=1),
        "closed_form": pt.closed_form(family),
        "zeros": pt.zeros(family.with_length(4), v=-1),
        "spectrum": pt.spectrum(family, q=3, v=1),
        "thermodynamics": pt.thermodynamics(family, q=3, v=1),
        "scan": pt.thermodynamics(family, q=3, v=[1, 2]),
        "locus": pt.locus(family, v=-1, resolution=20),
    }
    command = [sys.executable, "-c", SAVE_ALL]
    subprocess.run(command, input=pickle.dumps(results), cwd=tmp_path, check=True)
    for kind in results:
        assert json.loads((tmp_path / f"{kind}.json").read_text())["kind"] == kind
