"""Values from the OEIS, and residues of large polynomials from an independent program."""

import pytest

import oracles
import pottstm as pt
from oracles import Shape

FUNCTIONS = {
    "partition": "partition_function",
    "tutte": "tutte_polynomial",
    "chromatic": "chromatic_polynomial",
    "flow": "flow_polynomial",
}
FINGERPRINT_PRIME = 140737488355213
SLOW_FINGERPRINTS = {
    "partition-square-6x6-torus",
    "partition-square-6x6-klein",
    "partition-square-4x100-torus",
    "partition-triangular-6x6-torus",
    "partition-honeycomb-6x8-klein",
    "partition-honeycomb-6x12-torus",
    "chromatic-square-8x8-torus",
    "chromatic-square-4x1000-torus",
    "chromatic-square-6x100-torus",
    "chromatic-triangular-8x8-klein",
}
TOO_LONG_TO_TEST = {
    "partition-square-5x40-torus",
    "partition-square-7x7-torus",
    "partition-square-8x8-torus",
    "chromatic-square-9x9-torus",
}


def shape_of(case):
    return Shape(case["lattice"], case["width"], case["length"], case["boundary"])


def name_of(case):
    return f"{case['polynomial']}-{shape_of(case)}"


def is_wide(shape):
    return min(shape.width, shape.length) > (7 if shape.closed_along else 10)


def parameter(case, slow):
    return pytest.param(case, id=name_of(case), marks=[pytest.mark.slow] if slow else [])


PUBLISHED = [
    parameter(case, slow=is_wide(shape_of(case)))
    for case in oracles.reference("published")["cases"]
]
FINGERPRINTS = [
    parameter(case, slow=name_of(case) in SLOW_FINGERPRINTS)
    for case in oracles.reference("fingerprints")["cases"]
    if name_of(case) not in TOO_LONG_TO_TEST
]


@pytest.mark.parametrize("case", PUBLISHED)
def test_published_value(case):
    function = getattr(pt, FUNCTIONS[case["polynomial"]])
    assert function(pt.Strip(*shape_of(case)), **case["at"]) == int(case["value"]), case["source"]


@pytest.mark.parametrize("case", FINGERPRINTS)
def test_fingerprint_of_the_whole_polynomial(case):
    terms = getattr(pt, FUNCTIONS[case["polynomial"]])(pt.Strip(*shape_of(case))).terms()
    residue = oracles.evaluate(terms, *case["at"].values(), modulus=FINGERPRINT_PRIME)
    assert residue == case["residue"]
