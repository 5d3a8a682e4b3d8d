"""Programs and files that were made with a released version keep working."""

import io
import json
import pickle
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import record

import pottstm as pt
from pottstm.exact.polynomials.jobs import Job

RELEASES = sorted(Path(__file__).parents[1].glob("data/released/*/"))
NUMBER = re.compile(r"[-+]?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?")
#: Fields that may differ in any release.
FREE_FIELDS = {"program", "error", "errors"}


def recorded(name):
    """(folder, key, value) for each entry of a JSON file in every release."""
    return [
        pytest.param(folder, key, value, id=f"{folder.name}-{key}")
        for folder in RELEASES
        for key, value in json.loads((folder / name).read_text()).items()
    ]


def assert_keeps(new, old, agree):
    """Every old field is there, and `agree` holds between the leaves."""
    if isinstance(old, dict):
        for key in old:
            assert_keeps(new[key], old[key], (lambda *_: True) if key in FREE_FIELDS else agree)
    elif isinstance(old, list) and agree is not same_kind:
        for pair in zip(new, old, strict=True):
            assert_keeps(*pair, agree)
    else:
        assert agree(new, old), (new, old)


def same(new, old):
    return new == old


def close(new, old):
    return new == (pytest.approx(old, rel=1e-8, abs=1e-9) if isinstance(old, float) else old)


def same_kind(new, old):
    return type(new) is type(old)


def words_and_numbers(text):
    return [NUMBER.sub("#", text).split(), list(map(float, NUMBER.findall(text)))]


@pytest.mark.parametrize(("folder", "group", "outputs"), recorded("commands.json"))
def test_commands(folder, group, outputs):
    agree = {"exact": same, "rounded": close, "shaped": same_kind}[group]
    for line, (status, text) in record.outputs_of(outputs).items():
        old_status, old_text = outputs[line]
        assert status == old_status, line
        if line.endswith("-f json"):
            assert_keeps(json.loads(text), json.loads(old_text), agree)
        elif group == "exact":
            assert text == old_text, line
        elif group == "rounded":
            assert_keeps(words_and_numbers(text), words_and_numbers(old_text), agree)
        else:
            assert text.split()[0] == old_text.split()[0], line


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_names_parameters_and_flags(folder):
    old, new = json.loads((folder / "interface.json").read_text()), record.interface()
    for name, parameters in old["names"].items():
        assert name in new["names"]
        if parameters is not None:
            now = new["names"][name]
            positional = [p for p in parameters if p[1].startswith("POSITIONAL")]
            assert now[: len(positional)] == positional, name
            # A keyword that had to be given may gain a default.
            required = [[*p[:2], "<class 'inspect._empty'>"] for p in now]
            assert all(p in now or p in required for p in parameters), name
            added = [p for p in now if p not in parameters and not p[1].startswith("VAR")]
            assert all("_empty" not in default for _, _, default in added), name
    for command, flags in old["flags"].items():
        assert set(flags) <= set(new["flags"][command]), command


@pytest.mark.parametrize(("folder", "name", "shown"), recorded("pickles.json"))
def test_pickles_open_whole(folder, name, shown):
    old = pickle.loads((folder / f"{name}.pickle").read_bytes())
    for result in (old, pickle.loads(pickle.dumps(old))):
        assert str(result) == shown["str"]
        if shown["json"]:
            assert_keeps(json.loads(record.saved_text(result)), json.loads(shown["json"]), same)


@pytest.mark.parametrize(
    ("folder", "name", "shown"),
    [case for case in recorded("pickles.json") if case.values[2]["json"]],
)
def test_json_results_load(folder, name, shown, tmp_path):
    (tmp_path / "old.json").write_text(shown["json"])
    result, old = (
        pt.load(tmp_path / "old.json"),
        pickle.loads((folder / f"{name}.pickle").read_bytes()),
    )
    assert str(result) == shown["str"]
    assert result == old or name == "locus"  # which has no equality
    assert_keeps(json.loads(record.saved_text(result)), json.loads(shown["json"]), same)


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_pickle_opens_and_computes_before_pottstm_is_imported(folder):
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))(2, q=3, v=-1))"
    command = [sys.executable, "-c", script, folder / "closed_form.pickle"]
    assert subprocess.check_output(command, text=True) == "18\n"  # the 3-colourings of a square


def stored_keys(path):
    with closing(sqlite3.connect(path)) as database:
        return {key for (key,) in database.execute("SELECT key FROM jobs")}


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def assert_resumes(sample, path, compute, monkeypatch):
    """The run needs every stored job, and repeats none. Gives the result."""
    keys, run = set(), Job.run
    monkeypatch.setattr(Job, "run", lambda job, *stop: keys.add(job.key()) or run(job, *stop))
    stored = stored_keys(shutil.copy(sample, path))
    released_format = format_of(path)
    result = compute(checkpoint=path)
    assert stored and not stored & keys
    assert format_of(path) == released_format  # so that the release can still resume it

    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("DELETE FROM jobs")
    compute(checkpoint=path)
    assert stored <= stored_keys(path)
    return result


@pytest.mark.parametrize(("folder", "name", "case"), recorded("checkpoints.json"))
def test_checkpoints_resume(folder, name, case, tmp_path, monkeypatch):
    function, graph, fixed, digest = case

    def compute(**options):
        return getattr(pt, function)(record.graph_named(graph), **fixed, **options)

    result = assert_resumes(folder / f"{name}.checkpoint", tmp_path / "c", compute, monkeypatch)
    assert record.digest(str(result)) == digest


@pytest.mark.parametrize("method", ["sweep", "halves", "blocks"])
def test_a_checkpoint_of_each_method_resumes(method, tmp_path, monkeypatch):
    def compute(**options):
        return pt.partition_function(pt.Strip("square", 4, 4), **options)

    folder = RELEASES[0]
    result = assert_resumes(folder / f"{method}.checkpoint", tmp_path / "c", compute, monkeypatch)
    assert result == pt.load(folder / "result.json")


def test_new_pickles_name_only_public_classes():
    named = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    Spy(io.BytesIO(pickle.dumps(record.results()))).load()
    public = {f"pottstm.{name}" for name in record.interface()["names"]}
    assert "pottstm.ClosedForm" in named
    assert {name for name in named if name.startswith("pottstm")} <= public
