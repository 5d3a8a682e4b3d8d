import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import oracles
import pottstm as pt
from pottstm.exact.polynomials import verification
from pottstm.exact.polynomials.identities import spanning_forests
from pottstm.geometry.graph import Graph
from pottstm.model.request import Request

SAMPLE = Path(__file__).parent.parent / "data" / "released" / "0.1.0" / "result.json"
SLICES = {
    "partition": [{}, {"q": 1}, {"q": "-2/3"}, {"v": "1/2"}, {"v": -1}, {"v": 0}, {"q": 0},
                  {"q": 3, "v": 2}],
    "tutte": [{}, {"x": 1}, {"y": 1}, {"y": 0}, {"x": "1/3"}, {"x": 1, "y": 1}, {"x": 1, "y": 0}],
    "chromatic": [{}, {"q": 0}, {"q": 3}],
    "flow": [{}, {"q": 0}, {"q": 1}, {"q": "5/2"}],
}  # fmt: skip
SHAPES = [
    oracles.Shape("square", 2, 3),
    oracles.Shape("triangular", 2, 2, "klein"),
    oracles.Shape("honeycomb", 3, 3, "free"),
]


@pytest.fixture
def command(command):
    """Run a command line beside Z.json, the sample result: Z of the square 4x4 torus."""
    shutil.copy(SAMPLE, "Z.json")
    return command


@pytest.mark.parametrize("name", SLICES)
@pytest.mark.parametrize("case", [*SHAPES, 1, 2, 3], ids=str)
def test_check_tells_brute_force_from_one_changed_coefficient(name, case):
    chance = random.Random(5)
    graph = case.graph() if case in SHAPES else oracles.random_multigraph(case)
    request = Request.make(name, pt.Strip(*case) if case in SHAPES else graph.to_networkx())
    terms = getattr(oracles, f"{name}_terms")(graph)
    whole = pt.Polynomial(request.free, terms, request.to_json())
    for fixed in SLICES[name]:
        right = whole.substitute(**fixed)
        method = chance.choice(["sweep", "blocks"])
        report = pt.check(right, method=method)
        assert report.findings and report, report
        terms = right.terms()
        changed = chance.choice([*terms, (0,) * len(right.variables)])
        terms[changed] = terms.get(changed, 0) + chance.choice([1, Fraction(1, 2)])
        report = pt.check(pt.Polynomial(right.variables, terms, right.request), method=method)
        assert not report.findings[0].holds and not report, report


def test_an_error_that_every_identity_misses_is_found():
    right = pt.load(SAMPLE)
    q, v = map(pt.Polynomial.variable, "qv")
    wrong = right + q**2 * (q - 1) * v**5
    report = pt.check(pt.Polynomial(wrong.variables, wrong.terms(), right.request))
    assert [finding.holds for finding in report.findings] == [False, True, True, True, True]


def test_each_check_draws_new_primes_and_points(monkeypatch):
    drawn, evaluate = [], verification.grid_values

    def spy(grids, method, runner):
        for target, primes, *_ in grids:
            drawn.extend([target.plane.x, target.plane.y, *primes])
        return evaluate(grids, method, runner)

    monkeypatch.setattr(verification, "grid_values", spy)
    for _ in range(2):
        random.seed(0)
        assert pt.check(SAMPLE)
    assert len(set(drawn)) == 48


def test_kirchhoff_on_the_sparse_laplacian():
    graph, prime = oracles.Shape("triangular", 5, 6, "klein").graph(), 2**61 - 1
    assert spanning_forests(Graph(*graph), prime) == oracles.spanning_trees(graph) % prime


def test_check_command(command):
    status, printed, _ = command("check Z.json")
    assert status == 0 and "ok      Kirchhoff" in printed and "FAILED" not in printed
    document = json.loads(SAMPLE.read_text())
    (trees,) = (term for term in document["terms"] if term[0] == [1, 15])
    assert int(trees[1]) == oracles.spanning_trees(oracles.Shape("square", 4, 4).graph())
    trees[1] = str(int(trees[1]) + 1)
    Path("bad.json").write_text(json.dumps(document))
    status, printed, message = command("check bad.json")
    assert status == 1 and "FAILED  Kirchhoff" in printed and "failed the check" in message
    status, printed, _ = command("check bad.json -f json")
    assert (status, json.loads(printed)["passed"]) == (1, False)


def test_show_evaluates_and_converts(command):
    assert command("show Z.json --q 1 --v -1/2")[1] == f"1/{2**32}\n"
    assert command("show Z.json --q 3 --v -1 --digits 2")[1] == "3.0e+3\n"  # 2970 colourings
    assert command("show Z.json --v 0 -f latex")[1] == "q^{16}\n"
    for options in ("--q 2", "--q 2 --v 1/3", "--q 2 --density-of-states"):
        assert command(f"show Z.json {options} -o part.json")[0] == 0
        assert command("check part.json")[0] == 0
        assert command("show part.json -f json")[1] == Path("part.json").read_text()
    assert command("show part.json -f csv")[1].splitlines()[:2] == [
        "satisfied_bonds,colourings",
        "0,2",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check", "name a result"),
        ("check missing.json", "cannot read"),
        ("check bare.json", "does not say what it was computed from"),
        ("check Z.json --method fast", "unknown method"),
        ("show Z.json --x 1", "not a variable"),
        ("show Z.json --digits 3", "only a value"),
        ("show Z.json -o Z.json", "overwrite the input"),
        ("flow square 3x3 --checkpoint same -o ./same", "named twice"),
        ("flow square 3x3 --checkpoint ''", "name of a file"),
        ("flow square 3x3 --checkpoint Z.json", "not a checkpoint"),
        ("flow square 3x3 --scheduler ''", "address is empty"),
        ("partition square 11x11", "--checkpoint FILE, --scheduler ADDRESS, --force"),
        ("partition square 50x50 --force", "too wide"),
        ("partition square 100000x3 --boundary klein --checkpoint new", "too wide"),
        ("partition square 4x100000 --checkpoint new", "memory"),
    ],
)
def test_bad_input(command, line, message):
    pt.save(pt.Polynomial.variable("q"), "bare.json")
    status, printed, error = command(line)
    assert (status, printed) == (2, "") and message in error
    assert sorted(path.name for path in Path().iterdir()) == ["Z.json", "bare.json"]
    assert Path("Z.json").read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    ("request_", "in_reach", "refused"),
    [
        ("partition square 4x4", True, False),
        ("partition square 4x4 --q 2 --density-of-states", True, False),
        ("partition square 11x11", True, True),
        ("partition square 11x11 --force --threads 1", True, False),
        ("tutte square 40x40", True, True),
        ("tutte square 100x3 --boundary klein", True, False),
        ("tutte square 100000x3 --boundary klein", False, True),
        ("flow square 1000x1000", False, True),
        (f"chromatic square 3x{10**25}", False, True),
    ],
)
def test_estimate_answers_for_any_size(command, request_, in_reach, refused):
    status, printed, _ = command(f"{request_} --estimate -f json")
    document = json.loads(printed, parse_constant=pytest.fail)
    assert (status, document["kind"], bool(document["refusal"])) == (0, "estimate", refused)
    costs = [document[key] for key in ("seconds", "core_seconds", "memory_bytes", "output_bytes")]
    assert min(costs) > 0 if in_reach else costs == [None] * 4
    labels = [line.split()[0] for line in command(f"{request_} --estimate")[1].splitlines()]
    assert labels == ["method", "time", "memory", "output"] + ["limit"] * refused


def test_a_plain_run_loads_neither_sqlite_nor_dask():
    script = """if True:
        import sys, pottstm.cli
        pottstm.cli.run(["flow", "square", "4x4", "--q", "3"])
        print({"sqlite3", "distributed"} & set(sys.modules))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2970\nset()\n"
