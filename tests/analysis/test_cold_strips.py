"""Antiferromagnets at a whole q near and below v = −1, against matrices on spins."""

import math
from fractions import Fraction

import pytest
from thermal import rough_state

import pottstm as pt
from oracles import spin_limit
from oracles.graphs import Shape
from oracles.spins import proper_colourings

NAMES = ("free_energy", "energy", "specific_heat")


@pytest.mark.parametrize(
    ("lattice", "width", "boundary", "q", "K"),
    [
        *(("triangular", 4, "torus", 2, K) for K in (-8, -20, -22, -25, -30)),
        ("triangular", 4, "torus", 3, -20),
        ("triangular", 6, "torus", 2, -3),
        ("triangular", 3, "mobius", 2, -15),
        ("square", 5, "torus", 2, -15),
        ("square", 3, "torus", 2, -25),
        ("square", 3, "free", 4, -12),
        *(("honeycomb", 4, "cylinder", 2, K) for K in (-6, -8, -10, -12)),
    ],
)
def test_cold_antiferromagnets(lattice, width, boundary, q, K):
    state = pt.thermodynamics(pt.Strip(lattice, width, boundary=boundary), q=q, K=K)
    expected = spin_limit.free_energy(lattice, width, boundary, q, K)
    for name, value in zip(NAMES, expected, strict=True):
        assert getattr(state, name) == pytest.approx(value, rel=1e-12, abs=1e-35), name
    assert abs(state.free_energy - expected[0]) <= state.errors["free_energy"]
    assert not state.notes


@pytest.mark.parametrize(
    ("lattice", "width", "q", "K"),
    [("triangular", 4, 2, -25), ("square", 3, 2, -25), ("square", 4, 2, -15), ("square", 2, 3, -9)],
)
def test_cold_correlation_lengths(lattice, width, q, K):
    state = pt.thermodynamics(pt.Strip(lattice, width), q=q, K=K)
    expected = spin_limit.correlation_length(lattice, width, "torus", q, K)
    assert state.correlation_length == pytest.approx(expected, rel=1e-8)


def test_the_way_for_wide_strips_is_honest_when_cold():
    state = rough_state(pt.Strip("triangular", 6), q=2, K=-9)
    for name, value in zip(
        NAMES, spin_limit.free_energy("triangular", 6, "torus", 2, -9), strict=True
    ):
        assert abs(getattr(state, name) - value) <= state.errors[name] < 1e-6


def test_a_long_cold_strip_is_near_the_infinite_one():
    state = pt.thermodynamics(pt.Strip("square", 3, 10**6), q=3, K=-25)
    f = spin_limit.free_energy("square", 3, "torus", 3, -25)[0]
    assert state.free_energy == pytest.approx(f, abs=1e-6)


def test_just_below_the_ground_state():
    state = pt.thermodynamics(pt.Strip("triangular", 4), q=2, v=-1 - 1e-11)
    f = spin_limit.growth_of_z("triangular", 4, "torus", 2, Fraction("-1.00000000001"), 0)
    assert state.free_energy == pytest.approx(f, rel=1e-12)


@pytest.mark.parametrize(
    ("lattice", "width", "boundary", "shift", "q"),
    [
        ("triangular", 3, "klein", 0, 3),
        ("triangular", 3, "torus", 1, 3),
        ("triangular", 3, "mobius", 0, 3),
        ("honeycomb", 4, "torus", 1, 2),
        ("honeycomb", 4, "klein", 0, 2),
        ("square", 4, "klein", 0, 2),
        ("square", 3, "klein", 0, 3),
        ("triangular", 2, "mobius", 0, 4),
    ],
)
def test_ground_states_must_fit_the_seam(lattice, width, boundary, shift, q):
    state = pt.thermodynamics(pt.Strip(lattice, width, None, boundary, shift), q=q, v=-1)
    f = spin_limit.growth_of_z(lattice, width, boundary, q, -1, shift)
    assert pytest.approx(math.exp(f), rel=1e-12) == state.W
    assert ("Z is 0" in state.notes) == (f == -math.inf)


@pytest.mark.parametrize("width", [3, 6])
def test_a_triangular_klein_bottle_has_no_three_colouring(width):
    assert not any(proper_colourings(Shape("triangular", width, n, "klein"), 3) for n in (3, 4, 5))
    state = pt.thermodynamics(pt.Strip("triangular", width, boundary="klein"), q=3, v=-1)
    assert (state.W, state.notes) == (0, ("Z is 0",))


@pytest.mark.parametrize(
    ("shape", "q", "v"),
    [
        (Shape("square", 4, 722, "klein"), 2, -1),
        (Shape("triangular", 3, 1000, "klein"), 3, -1),
        (Shape("square", 4, 721, "free"), 2, -2),
    ],
    ids=str,
)
def test_long_strips_whose_z_is_zero(shape, q, v):
    assert spin_limit.exact_z(shape, q, v) == 0
    assert pt.thermodynamics(pt.Strip(*shape), q=q, v=v).notes == ("Z is 0",)


@pytest.mark.slow
def test_a_long_strip_whose_terms_cancel():
    shape = Shape("triangular", 3, 602, "klein", 1)
    z = spin_limit.exact_z(shape, 3, -1.5)
    state = pt.thermodynamics(pt.Strip(*shape), q=3, v=-1.5)
    f = (math.log(abs(int(z.p))) - math.log(int(z.q))) / (3 * 602)
    assert state.free_energy == pytest.approx(f, rel=1e-12)
    assert any("negative" in note for note in state.notes) == (z < 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda strip: pt.thermodynamics(strip, q=2, v=1),
        lambda strip: pt.locus(strip, v=-1),
        lambda strip: pt.q_c(strip),
        lambda strip: pt.spectrum(strip, q=2, v=1),
    ],
)
def test_an_absurd_width_is_refused(call):
    with pytest.raises(pt.TooLargeError, match="too wide"):
        call(pt.Strip("square", 10**9))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_v_too_near_the_ground_state_is_refused(sign):
    with pytest.raises(pt.InputError, match="1e-100"):
        pt.thermodynamics(pt.Strip("square", 3, 3), q=2, v=Fraction(sign, 10**400) - 1)
