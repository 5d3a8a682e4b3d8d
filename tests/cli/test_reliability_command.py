"""The command reliability: digits, failure, importances and ranges of p."""

import csv
import json
from decimal import Decimal

import pytest

import pottstm as pt
from pottstm.cli import run


@pytest.fixture
def answer(tmp_path, capsys):
    """A triangle with a tail, whose reliability is p·(3p² − 2p³)."""
    path = tmp_path / "links.csv"
    path.write_text("Oslo,Rome\nRome,=Bern\n=Bern,Oslo\nRome,Paris\n")

    def answer(options, code=0):
        assert run(["reliability", "--graph", str(path), "--no-header", *options.split()]) == code
        return capsys.readouterr()

    return answer


def test_digits_and_failure(answer):
    assert answer("--p 0.9 --digits 3").out == "0.875\n"
    assert answer("--p 0.9 --failure").out == "313/2500\n"
    assert answer("--p 0.9 --failure --digits 2 -f csv").out == "value\n0.13\n"
    document = json.loads(answer("--p 0.9 --digits 3 -f json").out)
    assert (document["value"], document["decimal"]) == ("2187/2500", "0.875")


def test_a_long_fraction_comes_with_a_word_on_digits(answer):
    assert "--digits" not in answer("--p 0.9").err
    long = answer(f"--p 0.{'7' * 300}")
    assert "--digits" in long.err and "/" in long.out


def test_importances(answer, tmp_path):
    header, first, *others = map(str.split, answer("--p 0.9 --importance").out.splitlines())
    assert first == ["Rome", "Paris", "0.972000000000"]
    assert {value for *_, value in others} == {"0.162000000000"}
    rows = list(csv.reader(answer("--p 0.9 --importance --digits 2 -f csv").out.splitlines()))
    assert rows[:3] == [header, ["Oslo", "Rome", "0.16"], ["Oslo", "'=Bern", "0.16"]]
    answer(f"--p 0.9 --importance --terminals Rome,Paris -o {tmp_path}/edges.json")
    assert pt.load(tmp_path / "edges.json")[1::2] == [("Oslo", "=Bern", 0), ("Rome", "Paris", 1)]


def test_a_range_of_p(answer, tmp_path):
    table = answer(f"--p 0:1:3 --digits 3 --plot {tmp_path}/curve.svg").out
    assert table.split() == ["p", "reliability", "0", "0", "0.5", "0.250", "1", "1.00"]
    assert "<svg" in (tmp_path / "curve.svg").read_text()
    rows = list(csv.reader(answer("--p 0.9:1:2 --failure -f csv").out.splitlines()))
    assert rows[0] == ["p", "failure"] and Decimal(rows[1][1]) == Decimal("0.1252")
    assert json.loads(answer("--p 0:1:3 -f json").out)["points"][1] == {"p": "1/2", "value": "1/4"}


@pytest.mark.parametrize("options", ["--p 0.9 --digits 3", "--p 0:1:5", "--p 0.9 --importance"])
def test_estimates(answer, options):
    assert json.loads(answer(f"{options} --estimate -f json").out)["width"] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--p 0.9 --plot curve.png", "give one, as in --p 0:1:51"),
        ("--importance", "fix p"),
        ("--p 0:1:3 --importance", "at one p"),
        ("--p 0.9 --importance --method sweep", "along a tree"),
        ("--p 0:2:3", "between 0 and 1"),
        ("--p 0:1:3 -f latex", "latex"),
        ("--p 0.9 --terminals Oslo,Bern", "'Bern' is not in the graph"),
    ],
)
def test_bad_input(answer, options, message):
    assert message in answer(options, 2).err


def test_a_decimal_that_is_not_the_value_is_damage(answer, tmp_path):
    answer(f"--p 0.9 --digits 3 -o {(path := tmp_path / 'R.json')}")
    assert pt.check(path)
    path.write_text(path.read_text().replace("0.875", "0.975"))
    with pytest.raises(pt.FileError, match="decimal is not its value"):
        pt.check(path)
