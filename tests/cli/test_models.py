"""A field, couplings, weights and reliability, as a user of the commands meets them."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

import pytest

import pottstm as pt
from oracles import Shape, cluster_sum

LADDER, STRIP = Shape("square", 2, 3, "free").graph(), "square 2x3 --boundary free"
LINKS = 'from,to,weight\nOslo,Rome,0.9\nRome,Bern,1\nBern,Oslo,1/2\nBern,"York, UK",a\n'


def colourings(q):
    """For each: its satisfied bonds along and across, and its sites of the first colour."""
    for spins in product(range(q), repeat=LADDER.vertex_count):
        gaps = [b - a for a, b in LADDER.edges if spins[a] == spins[b]]
        yield gaps.count(2), gaps.count(1), spins.count(0)


@pytest.fixture
def output(command):
    def succeed(line):
        status, text, message = command(line)
        assert status == 0, message
        return text.strip()

    return succeed


def test_four_variables_are_saved_checked_shown_and_solved(output):
    output(f"partition {STRIP} --field --anisotropic -o Z.json")
    assert pt.load("Z.json").variables == ("q", "v1", "v2", "w")
    assert "in a field, anisotropic\nok" in output("check Z.json")
    value, fixed = sum(3**a * 5**b * 7**n for a, b, n in colourings(3)), "--q 3 --v1 2 --v2 4"
    assert output(f"show Z.json {fixed} --w 7") == str(value)
    assert output(f"partition {STRIP} {fixed} --w 7") == str(value)
    output(f"zeros Z.json {fixed} --field -o zeros.json")
    zeros = pt.load("zeros.json")
    assert zeros.variable == "w"
    assert 3**4 * 5**3 * prod(7 - complex(zero) for zero in zeros) == pytest.approx(value)


def test_the_joint_density_of_states(output):
    counts = Counter((a + b, n) for a, b, n in colourings(3))
    rows = [[str(k), str(n), str(count)] for (k, n), count in sorted(counts.items())]
    line = f"partition {STRIP} --q 3 --field --density-of-states"
    assert [row.split() for row in output(line).splitlines()[1:]] == rows
    output(f"{line} -o g.json")
    assert [row.split(",") for row in output("show g.json -f csv").splitlines()[1:]] == rows
    assert pt.load("g.json").terms() == counts and pt.check("g.json")
    assert output("show g.json --w 1 --density-of-states") == output(line.replace("--field", ""))


def test_weights_and_terminals_from_a_file(output):
    Path("links.csv").write_text(LINKS)
    line = "--graph links.csv --weights"
    output(f"partition {line} -o Z.json")
    graph = LADDER._replace(vertex_count=4, edges=((0, 1), (1, 2), (2, 0), (2, 3)))
    weights = [Fraction(9, 10), 1, Fraction(1, 2), 5]
    assert pt.load("Z.json")(q=3, a=5) == cluster_sum(graph, 3, weights) and pt.check("Z.json")
    # Oslo is cut off only if both of its links fail.
    assert output(f"reliability {line} --terminals Oslo,Rome") == "19/20"
    assert output(f"""reliability {line} --terminals 'Oslo,"York, UK"'""") == "19/20*a"


def test_a_saved_reliability(output):
    output("reliability square 2x2 --boundary free --terminals 0:0,1:1 -o R.json")
    assert Fraction(output("show R.json --p 0.9")) == 1 - (1 - Fraction(9, 10) ** 2) ** 2
    assert "terminals numbered 0 3\nok" in output("check R.json")


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("partition square 4x4 --q 2 --field --density-of-states", "field"),
        ("partition kagome 2x2 --v3 2", "anisotropic"),
        ("reliability square 4x4 --terminals 0:0,2:2", "terminals"),
    ],
)
def test_estimates(output, line, key):
    estimate = json.loads(output(f"{line} --estimate -f json"))
    assert estimate["request"][key] and estimate["format_version"] == 2
    assert estimate["seconds"] > 0 and estimate["refusal"] is None


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("show R.json --p 90", "between 0 and 1"),
        ("zeros Z.json --field", "computed without --field"),
        ("zeros Z.json --anisotropic", "computed without --anisotropic"),
        ("show Z.json --field", "already says which model"),
        ("tutte square 2x2 --field", "cannot take a field"),
        ("matrix square 2 --w 2", "cannot take a field"),
        ("closed-form square 2 --v1 2", "cannot take a coupling for each direction"),
        ("reliability square 2x2 --anisotropic", "cannot take a coupling for each direction"),
        ("matrix square 2 --weights", "cannot take weights"),
        ("partition square 2x2 --h 1", "use --w"),
        ("partition square 2x2 --J 1,2", "use --v1"),
        ("reliability square 2x2 --terminals 0,9:9", "x:y"),
    ],
)
def test_refusals(command, output, line, words):
    output("reliability square 1x2 -o R.json")
    output("partition square 1x2 --q 2 -o Z.json")
    status, text, message = command(line)
    assert (status, text) == (2, "") and words in message
