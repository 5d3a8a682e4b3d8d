"""thermo on graphs, marginals, sample and ground-state, from files and on strips."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import pottstm as pt
from oracles.states import States
from pottstm.cli import run

ROWS = [(2, 2, "-0.34"), (1, 2, "0.5"), (2, 3, "-1"), (3, 1, "0.25"), (3, 3, "1.5")]
#: With the vertices as they appear: 2, 1, 3.
GLASS = States(
    3,
    [(1, 0), (0, 2), (2, 1)],
    [Fraction(1, 2), -1, Fraction(1, 4)],
    [Fraction("-0.34"), 0, Fraction(3, 2)],
    negate=True,
)


@pytest.fixture
def answer(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("glass.txt").write_text("".join(f"{a} {b} {J}\n" for a, b, J in ROWS))
    Path("gset.txt").write_text("4 3\n3 2 1\n2 1 1\n1 3 1\n")

    def answer(command, code=0):
        assert (
            run(command.replace("GLASS", "--graph glass.txt --weights --ising --negate").split())
            == code
        )
        return capsys.readouterr()

    return answer


def test_rows_on_the_diagonal_are_fields(answer):
    out, err = answer("thermo GLASS --K 1 --moments -f json")
    assert json.loads(out)["log_z"] == pytest.approx(float(GLASS.at(1)[0]), rel=1e-14)
    assert "H = +sum J s s' + sum b s; 2 rows 'i i b' read as fields" in err
    graph = pt.read_graph("glass.txt", weight="J", site_weight="b")
    found = pt.ground_state(
        graph, weight="J", site_weight="b", ising=True, negate=True, levels="all"
    )
    assert found.levels == GLASS.levels()


def test_gset_is_read_as_it_is(answer):
    document = json.loads(
        answer("ground-state --graph gset.txt --weights --ising --negate --levels all -f json").out
    )
    assert document["vertices"] == [1, 2, 3, 4]
    assert (document["energy"], document["levels"]) == ("-1", [["-1", "12"], ["3", "4"]])


def test_marginals_as_text_and_csv(answer):
    Path("b.csv").write_text("site,b\n0:1,0.5\n")
    chain = "marginals square 2x1 --boundary free --ising --K 1"
    up = f"{1 / (1 + math.exp(-1)):.10f}"[:-1]
    header, _, second = answer(f"{chain} --site-weights b.csv -f csv").out.splitlines()
    assert header == "vertex,P(+1),P(-1)" and second.startswith(f"0:1,{up}")
    text = answer(f"{chain} --given 0:0=-1 --origin 0:0").out
    assert "0:0     0 " in text and str(1 / (1 + math.exp(-2)))[:12] in text


def test_samples_in_each_format(answer):
    command = "sample GLASS --K 0.3 --count 7 --seed 5"
    out, err = answer(command)
    rows = [list(map(int, line.split())) for line in out.splitlines()]
    assert "the columns are the vertices 2, 1, 3" in err
    for suffix in ("npy", "csv", "json"):
        answer(f"{command} -o s.{suffix}")
    assert np.load("s.npy").tolist() == pt.load("s.json").tolist() == rows
    assert np.loadtxt("s.csv", int, delimiter=",").tolist() == [[2, 1, 3], *rows]
    out, err = answer("sample square 4x4 --q 3 --K 0.1")
    assert answer(f"sample square 4x4 --q 3 --K 0.1 --seed {err.split()[2]}").out == out


@pytest.mark.parametrize(
    "command",
    [
        "marginals kagome 4x4 --ising --K 0.3 --origin 0",
        "sample honeycomb 4x6 --q 3 --K -inf",
        "ground-state triangular 4x4 --ising --negate",
        "thermo square 3x3 --ising --K 0.1:1:4 --moments",
    ],
)
def test_pictures_and_estimates(answer, command):
    answer(f"{command} --plot picture.svg")
    assert "<svg" in Path("picture.svg").read_text()
    assert json.loads(answer(f"{command} --estimate -f json").out)["width"] >= 3


@pytest.mark.parametrize(
    ("command", "table", "message"),
    [
        ("marginals square 2x2 --K 1", "", "give --q"),
        ("marginals square 2 --q 2 --K 1", "", "length"),
        ("marginals GLASS --K 1 --given 1", "", "VERTEX=COLOUR"),
        ("marginals GLASS --K 1 --given 1=1,1=-1", "", "twice"),
        ("marginals GLASS --K 1 --plot p.png", "", "name a strip"),
        ("marginals GLASS --K 1 --site-weights b.txt", "1 2\n", "fields already"),
        ("sample GLASS --K 1 -f npy", "", "name a file"),
        ("sample GLASS --K 1 -o glass.txt", "", "overwrite"),
        ("ground-state square 2x2", "", "give --q"),
        ("thermo square 4 --ising --K 1 --moments", "", "the moments need"),
        ("thermo --graph glass.txt --weights --q 2.5 --K 1", "", "whole q"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt -o b.txt", "0:0 1\n", "overwrite"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt", "0:0 nan\n", "line 1"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt", "0:0 1\n0:0 2\n", "second line"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt", "0:0 1\n0 2\n", "in two ways"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt", "5:5 1\n", "not in the graph"),
        ("thermo square 2x2 --q 2 --K 1 --site-weights b.txt", "", "no weights"),
    ],
)
def test_bad_input(answer, command, table, message):
    Path("b.txt").write_text(table)
    assert message in answer(command, 2).err
