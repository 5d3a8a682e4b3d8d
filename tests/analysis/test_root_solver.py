"""The compiled loops against their twins, and the proof against a search that misleads it."""

import random

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from pottstm import ComputationError, _roots
from pottstm.algebra.precision import to_fraction
from pottstm.analysis.zeros import certify
from pottstm.analysis.zeros.evaluate import Evaluator
from pottstm.analysis.zeros.recentre import recentre
from pottstm.analysis.zeros.secular import numpy_sweep

x = fmpz_poly([0, 1])


def test_the_compiled_sweep_matches_its_twin():
    nodes, weights = np.random.default_rng(1).normal(size=(2, 37, 2)) @ [1, 1j]
    weights[5] = 0
    outcomes = []
    for sweep in (_roots.sweep, numpy_sweep):
        points, active = nodes.copy(), np.arange(37) != 9
        for _ in range(2):
            sweep(nodes, weights, points, active)
        outcomes.append((points, active))
    np.testing.assert_allclose(outcomes[0][0], outcomes[1][0], rtol=1e-9)
    assert [list(np.flatnonzero(~active)) for _, active in outcomes] == [[5, 9], [5, 9]]


@pytest.mark.parametrize("seed", range(30))
def test_the_compiled_horner_rule_matches_flint(seed):
    rng = random.Random(seed)
    sizes = [2 ** rng.choice([0, 8, 56, 57, 700]) for _ in range(rng.randint(0, 40))]
    polynomial = fmpz_poly([*(rng.randint(-size, size) for size in sizes), 1])
    evaluator = Evaluator(polynomial * (x - 1) ** rng.choice([0, 30]))
    for node, scale in [
        (
            complex(rng.randint(-(2**52), 2**52), rng.randint(-(2**52), 2**52)),
            rng.randint(-300, 300),
        ),
        (complex(2**52 + rng.randint(1, 9), rng.randint(-9, 9)), -52),
    ]:
        with ctx.workprec(100):
            exact = evaluator(acb(node) * arb(2) ** scale, 80)
            assert abs(evaluator.estimate(node, scale) / exact - 1) < 2**-50


def test_the_estimate_at_a_zero_is_zero():
    assert Evaluator((4 * x - 3) * (x**9 + 5)).estimate(0.75 + 0j, 0).is_zero()


def test_recentring_only_moves_the_origin():
    polynomial = (3 * x - 2) ** 600 + x
    origin, centred = recentre(polynomial)
    assert abs(origin - fmpq(2, 3)) < 0.25
    shifted = fmpq_poly(polynomial)(fmpq_poly([fmpq(*to_fraction(origin).as_integer_ratio()), 1]))
    assert shifted * centred[600] == fmpq_poly(centred) * shifted[600]


@pytest.mark.parametrize(
    "guesses",
    [
        [1.0, 1.01, -1.0, -1.01],  # each real zero twice
        [1.0, -1.0, 1j, -1j, 0.99j],  # one too many
        [1.0, -1.0],  # two missing
        [1 + 0.01j, 1 - 0.01j, 1j, -1j],  # a real zero taken for a pair
    ],
)
def test_wrong_guesses_are_never_certified(monkeypatch, guesses):
    monkeypatch.setattr(certify, "isolate", lambda _: [(acb(z), arb(1e-9)) for z in guesses])
    with pytest.raises(ComputationError):
        certify.certified_disks(x**4 - 1, 15)


def test_guesses_that_meet_at_an_irrational_zero_are_never_certified(monkeypatch):
    monkeypatch.setattr(certify, "isolate", lambda _: [(acb(z), arb(0)) for z in (1.4, 1.5)])
    with pytest.raises(ComputationError):
        certify.certified_disks(x**2 - 2, 15)
