"""Thermodynamics, against exact solutions, matrices on spins and the exact polynomials."""

import math
import pickle
import runpy
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pytest
from thermal import rough_state

import pottstm as pt
from oracles import reference

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = ("free_energy", "energy", "specific_heat")


def assert_matches(state, free_energy, K, digits=9):
    """Compare with a function of K and its derivatives, and see that the errors are honest."""
    with mpmath.workdps(150):
        f, first, second = mpmath.diffs(free_energy, mpmath.mpf(K), 2)
        for name, expected in zip(NAMES, (f, -first, K**2 * second), strict=True):
            miss = abs(getattr(state, name) - expected)
            assert miss <= 10**-digits * abs(expected) + 1e-100, name
            assert miss <= state.errors[name] + 1e-14 * abs(expected) + 1e-100, name


def kaufman(width, K, first, sign=1):
    """ln of the largest even (`first` = 1) or odd (0) eigenvalue of the Ising cylinder."""
    angles = (mpmath.pi * k / width for k in range(first, 2 * width, 2))
    gammas = [mpmath.acosh(mpmath.cosh(K) * mpmath.coth(K) - mpmath.cos(a)) for a in angles]
    if not first:
        gammas[0] = sign * (K + mpmath.log(mpmath.tanh(K / 2)))
    return width * (K + mpmath.log(2 * mpmath.sinh(K)) / 2) + sum(gammas) / 2


@pytest.mark.parametrize(
    ("width", "K"), [(4, 1e-7), (4, 0.9), (5, 3), (4, 40), (3, -0.7), (8, 0.88), (10, 0.8)]
)
def test_the_ising_cylinder(width, K):
    state = pt.thermodynamics(pt.Strip("square", width), q=2, K=K)
    if K < 0:  # an odd ring is the ferromagnet with a seam, which changes the sign of γ₀
        assert_matches(state, lambda k: kaufman(width, -k, 0, -1) / width + 2 * k, K)
        return
    assert_matches(state, lambda k: kaufman(width, k, 1) / width, K)
    if width < 10:
        with mpmath.workdps(150):
            gap = kaufman(width, mpmath.mpf(K), 1) - kaufman(width, mpmath.mpf(K), 0)
        assert state.correlation_length == pytest.approx(float(1 / gap), rel=1e-8)


@pytest.mark.parametrize(
    ("width", "q", "K"), [(3, 3, -2), (4, 2, -3), (4, 3, -1), (3, 4, 0.5), (8, 2, -4)]
)
@pytest.mark.parametrize("boundary", ["torus", "cylinder"])
def test_the_triangular_spin_model(width, q, K, boundary):
    rows = np.array(list(product(range(q), repeat=width)))
    turned = np.roll(rows, -1, axis=1)
    alike = (rows == turned).sum(axis=1)[:, None]
    alike = alike + sum((rows[:, None] == other).sum(axis=2) for other in (rows, turned))
    first, second = np.sort(abs(np.linalg.eigvals(np.exp(K * alike))))[:-3:-1]
    state = pt.thermodynamics(pt.Strip("triangular", width, boundary=boundary), q=q, K=K)
    assert state.free_energy == pytest.approx(np.log(first) / width, rel=1e-10)
    if width < 8:  # a wide strip gets it only on request
        assert state.correlation_length == pytest.approx(1 / np.log(first / second), rel=1e-8)


@pytest.mark.parametrize(
    "strip",
    [
        pt.Strip("square", 3, 5, "torus", 1),
        pt.Strip("square", 2, 40, "cyclic"),
        pt.Strip("square", 7, 8, "free"),
        pt.Strip("square", 9, 2, "cylinder"),
        pt.Strip("triangular", 3, 4, "klein"),
        pt.Strip("triangular", 3, 5, "mobius"),
        pt.Strip("honeycomb", 4, 5, "cylinder"),
        pt.Strip("honeycomb", 4, 1, "free"),
        pt.Strip("kagome", 2, 3),
    ],
    ids=str,
)
@pytest.mark.parametrize("q", [2, Fraction(27, 10)])
def test_finite_strips_against_their_polynomials(strip, q):
    coefficients = list(map(Fraction, pt.partition_function(strip, q=q).coefficients()))[::-1]

    def free_energy(K):
        exact = [mpmath.mpf(c.numerator) / c.denominator for c in coefficients]
        return mpmath.log(abs(mpmath.polyval(exact, mpmath.expm1(K)))) / strip.vertex_count

    for K in (-1, 0.8) if strip.width > 4 else (-6, -1, 0, 0.8, 12):
        assert_matches(pt.thermodynamics(strip, q=q, K=K), free_energy, K, digits=8)


@pytest.mark.parametrize(
    ("lattice", "width", "boundary"),
    [("triangular", 3, "torus"), ("honeycomb", 4, "cyclic"), ("kagome", 3, "torus")],
)
@pytest.mark.parametrize("v", [-0.5, 2])
def test_spins_agree_with_clusters(lattice, width, boundary, v):
    found = []
    for method in ("leaders:spins", "leaders:clusters"):
        state = pt.thermodynamics(
            pt.Strip(lattice, width, boundary=boundary), q=3, v=v, method=method
        )
        found.append([getattr(state, name) for name in NAMES])
    assert found[0] == pytest.approx(found[1], rel=1e-13)


def test_one_colour():
    for strip, bonds in (
        (pt.Strip("triangular", 3), 3),
        (pt.Strip("square", 2, 4, "free"), 10 / 8),
    ):
        assert_matches(pt.thermodynamics(strip, q=1, K=-2), lambda K, bonds=bonds: bonds * K, -2)


def test_a_ring_of_a_million_sites():
    def free_energy(K):  # each site of a torus of width 1 has a loop
        v = mpmath.expm1(K)
        return K + mpmath.log((3 + v) ** 10**6 + 2 * v**10**6) / 10**6

    for K in (0.5, 14):  # at 14 the ring is about as long as the correlation length
        assert_matches(pt.thermodynamics(pt.Strip("square", 1, 10**6), q=3, K=K), free_energy, K)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strip", "q", "v"),
    [
        (pt.Strip("square", 8, 10**6), 3, 1.7),
        (pt.Strip("square", 8, 10**6, "cylinder"), 3, 1.7),
        (pt.Strip("triangular", 4, 10**6), 2, -0.9),  # larger eigenvalues cancel
        (pt.Strip("triangular", 4, 10**6, "cylinder"), 2, -0.9),
    ],
    ids=str,
)
def test_long_strips_approach_the_infinite_one(strip, q, v):
    long, infinite = (pt.thermodynamics(s, q=q, v=v) for s in (strip, strip.with_length(None)))
    tolerance = 1e-10 if strip.closed_along else 1e-5
    for name in NAMES:
        assert getattr(long, name) == pytest.approx(getattr(infinite, name), abs=tolerance)


def test_the_two_orders_of_limits():
    paper = reference("paper")["honeycomb_4_torus_limit"]
    strip = pt.Strip("honeycomb", 4)
    for q, expected in paper["abs_W"].items():
        state = pt.thermodynamics(strip, q=paper.get(q, q), v=-1, limit="length-first")
        assert 0 <= state.W - float(expected) < 1e-5  # the paper cuts its digits off
        assert state.limit == (None if q == "q_c" else "length-first")
    # A bipartite graph has two 2-colourings, and none with one colour.
    two, one = (pt.thermodynamics(strip, q=q, v=-1) for q in (2, 1))
    assert (two.W, two.correlation_length) == (pytest.approx(1), math.inf)
    assert (one.W, one.free_energy, one.energy, one.notes) == (0, -math.inf, None, ("Z is 0",))
    assert "q-first" in str(two)


def test_a_zero_or_negative_z_is_said():
    assert pt.thermodynamics(pt.Strip("square", 4, 5), q=2, v=-1).notes == ("Z is 0",)
    triangle = pt.thermodynamics(pt.Strip("square", 1, 3, "cyclic"), q=1.5, v=-1)
    assert triangle.free_energy == pytest.approx(math.log(1.5 * 0.5 * 0.5) / 3)
    assert "Z is negative" in triangle.notes[0]


def test_a_tiny_specific_heat_is_found_or_its_loss_is_said():
    strip = pt.Strip("square", 9)
    assert_matches(pt.thermodynamics(strip, q=2, K=12), lambda k: kaufman(9, k, 1) / 9, 12)
    state = rough_state(strip, q=2, K=12)
    assert abs(state.specific_heat) <= state.errors["specific_heat"] < 1e-8
    assert "specific heat" in state.notes[0]


def test_on_the_locus_the_energy_is_undefined():
    # On a ring |q + v| = |v| at v = −q/2, and the two sides differ in slope.
    state = pt.thermodynamics(pt.Strip("square", 1, boundary="cyclic"), q=0.5, v=-0.25)
    assert (state.free_energy, state.energy) == (pytest.approx(math.log(0.25)), None)
    assert state.correlation_length == math.inf


def test_scans_and_executors():
    strip, temperatures = pt.Strip("square", 3), np.linspace(0.5, 2, 4)
    with ThreadPoolExecutor(2) as pool:
        scan = pt.thermodynamics(strip, q=3, temperature=temperatures, executor=pool)
    assert list(scan) == [pt.thermodynamics(strip, q=3, temperature=t) for t in temperatures]
    assert scan.column("v") == pytest.approx(np.expm1(1 / temperatures))
    assert pickle.loads(pickle.dumps(scan)) == scan


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "charge", "dimension", "tolerance"), [(2, 1 / 2, 1 / 8, 1e-4), (3, 4 / 5, 2 / 15, 1e-3)]
)
def test_critical_exponents(q, charge, dimension, tolerance):
    found = runpy.run_path(EXAMPLES / "central_charge.py")["exponents"](q)
    assert found == pytest.approx((charge, dimension), abs=tolerance)


@pytest.mark.slow
def test_liebs_constant():
    example = runpy.run_path(EXAMPLES / "lieb.py")
    limit = example["extrapolated"](example["degeneracies"]())
    assert limit == pytest.approx((4 / 3) ** 1.5, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "exactly one"),
        ({"v": 1, "K": 1}, "exactly one"),
        ({"v": 1j}, "must be real"),
        ({"temperature": 0}, "v = -1"),
        ({"K": 1e6}, "between"),
        ({"K": []}, "empty"),
        ({"K": [1, 2], "q": [2, 3]}, "only one"),
        ({"K": 1, "limit": "first"}, "unknown limit"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(pt.InputError, match=words):
        pt.thermodynamics(pt.Strip("square", 3), **{"q": 3} | options)
