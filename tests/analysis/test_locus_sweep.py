"""Loci, both ways: each point is a tie or a zero, and each zero is near what is reported."""

import random
from fractions import Fraction

import numpy as np
import pytest
from closed_limits import FAMILIES, Limit
from seeds import seeds

import pottstm as pt

PLANES = [
    *({"v": v} for v in (-1, -1, -1, "-1/2", "-99/100", -2, "-3/2", "1/1000", 1, 4, 30)),
    *({"q": q} for q in (2, 2, 2, 3, 3, 4, 5, "1/2", "5/2", -1, 1000)),
    *({"q": q, "limit": "length-first"} for q in (1, 2, 3)),
]


def assert_is_true(family, fixed, resolution=32, points=8):
    found = pt.locus(family, resolution=resolution, **fixed)
    values = {name: value for name, value in fixed.items() if name != "limit"}
    limit = Limit(family, beside="limit" in fixed, **values)
    assert not found.unresolved
    unit = min(1, abs(float(Fraction(values.get("v", 1)))))
    on_curves = [z for curve in found.curves for z in curve]
    on_curves = random.Random(0).sample(on_curves, min(points, len(on_curves)))
    for z in (*found.crossings, *on_curves):
        assert limit.is_on_a_curve(complex(z), 1e-8 * (unit + abs(z))), z
    if "limit" in fixed:
        return found
    for z in found.isolated:
        lengths = 3001, 50_001  # a zero arrives only at lengths far beyond 1/gap
        assert any(limit.attracts_a_zero(z, 1e-6 * (unit + abs(z)), n) for n in lengths), z
        assert not limit.is_on_a_curve(z + 1e-7j * unit, 1e-12 * unit), z
    return found


def assert_is_whole(found, fixed, cells):
    strip = found.strip.with_length(cells * found.strip.lattice.size[0])
    zeros = np.array([complex(zero) for zero in pt.zeros(strip, digits=4, **fixed)])
    left, right, _, top = found.window
    inside = zeros[(left < zeros.real) & (zeros.real < right) & (abs(zeros.imag) < top)]
    marks = np.concatenate([*found.curves, found.isolated, found.crossings])
    distances = abs(inside[:, None] - marks).min(axis=1)
    assert distances.max(initial=0) < 0.1 * max(right - left, 2 * top), inside[distances.argmax()]


@pytest.mark.parametrize("seed", seeds(3, 80))
def test_seeded_loci(seed):
    chance = random.Random(seed)
    family, fixed = chance.choice(FAMILIES), chance.choice(PLANES)
    if "limit" in fixed:
        family = pt.Strip(family.lattice, family.width, None, "torus", family.shift)
    if (
        not Limit(family, **{k: v for k, v in fixed.items() if k != "limit"}).factors
        and "limit" not in fixed
    ):
        with pytest.raises(pt.InputError, match="no locus"):
            pt.locus(family, **fixed)
        return
    found = assert_is_true(family, fixed)
    # In a cold ferromagnet the zeros arrive only at lengths beyond the correlation length.
    if "limit" not in fixed and Fraction(fixed.get("v", 0)) <= 1:
        assert_is_whole(found, fixed, 48)


def test_a_ferromagnets_locus_passes_through_zero():
    found = assert_is_true(pt.Strip("triangular", 3), {"v": 10}, resolution=60)
    assert found.q_c == 0 and abs(np.concatenate(found.curves) - (150 + 600j)).min() < 60


@pytest.mark.slow
def test_a_tiny_gap_does_not_hide_q_c():
    assert pt.q_c(pt.Strip("triangular", 5), v=4) == 0


@pytest.mark.parametrize(
    ("strip", "fixed", "isolated"),
    [  # Where the proved zeros of long strips stay.
        (
            ("honeycomb", 4, None, "cylinder"),
            {"v": -1},
            [0, 1, 1.32875 - 1.00461j, 1.32875 + 1.00461j, 2],
        ),
        (("square", 4, None, "cylinder"), {"q": 4}, [-2.74878 - 1.17727j, -2.74878 + 1.17727j]),
        (("square", 4, None, "cylinder"), {"q": 2}, [-2]),
        (("square-octagon", 2, None, "free"), {"q": 2}, [-2]),
    ],
    ids=str,
)
def test_isolated_points(strip, fixed, isolated):
    found = pt.locus(pt.Strip(*strip), resolution=16, **fixed)
    assert found.isolated == pytest.approx(isolated, abs=1e-5)
    assert not [x for x in found.crossings if 0 < abs(x + 2) < 0.01]


def test_an_interval_runs_on_to_where_every_eigenvalue_vanishes():
    found = assert_is_true(pt.Strip("triangular", 3, boundary="free"), {"q": 2})
    assert found.intervals == ((-2, -1),)


@pytest.mark.slow
def test_a_wide_open_ising_strip():
    found = pt.locus(pt.Strip("honeycomb", 4, boundary="free"), q=2, resolution=48)
    assert not found.unresolved
    assert_is_whole(found, {"q": 2}, 24)


def test_the_ising_torus_against_kaufmans_eigenvalues():
    """Their moduli are |2 sinh K|^(W/2)·e^(WK) times the exponentials of ½ Σ ±γ_k."""
    found = pt.locus(pt.Strip("square", 4), q=2, resolution=32)
    assert not found.unresolved
    assert_is_whole(found, {"q": 2}, 24)
    signs = np.array([s for s in np.ndindex(2, 2, 2, 2) if sum(s) % 2 == 0]) * -2 + 1
    for v in np.concatenate(found.curves):
        if min(abs(v), abs(v + 1), abs(v + 2)) < 1e-3:
            continue
        K = np.log(1 + v)
        gamma = np.arccosh(np.cosh(K) / np.tanh(K) - np.cos(np.pi * np.arange(8) / 4))
        # γ_0 and γ_4 have signs of their own, and the others come in pairs.
        gamma[[0, 4]] = K + np.log(np.tanh(K / 2)), K - np.log(np.tanh(K / 2))
        gamma[5:] = gamma[3:0:-1]
        values = np.append(signs @ gamma[0::2], signs @ gamma[1::2]).real
        second, first = np.sort(values)[-2:]
        assert first - second < 1e-6, v


def test_couplings_by_direction():
    # A ladder without rungs is two rings, whose eigenvalues are (q + v)², (q + v)·v and v².
    found = pt.locus(pt.Strip("square", 2, boundary="cyclic"), v1=-1, v2=0, resolution=16)
    assert abs(abs(np.concatenate(found.curves) - 1) - 1).max() < 1e-9
    assert pt.q_c(pt.Strip("triangular", 3), v3=0) == pt.q_c(pt.Strip("square", 3))
    strip = pt.Strip("square", 2, boundary="free")
    assert_is_whole(pt.locus(strip, q=3, v2=2, resolution=24), {"q": 3, "v2": 2}, 40)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "strip", [pt.Strip("honeycomb", 7, boundary="free"), pt.Strip("triangular", 7)], ids=str
)
def test_q_c_of_strips_that_are_too_wide_for_exact_factors(strip):
    found = pt.q_c(strip)
    first, second = pt.spectrum(strip, q=found, v=-1, top=2)
    assert abs(first.value) == pytest.approx(abs(second.value), rel=1e-9)
