"""Spectra, against Kaufman's solution, matrices on spins and the exact polynomials."""

import pickle
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
import pytest
from flint import acb, arb, arb_poly

import pottstm as pt
from oracles import reference
from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.spectra import arnoldi, modes
from pottstm.analysis.spectra import spectrum as spectrum_module
from pottstm.analysis.spectra.matrix import FloatMatrix
from pottstm.analysis.spectra.wide import DOUBLE, as_balls, as_doubles, widened
from pottstm.geometry.route import strip_route
from pottstm.runtime.spaces import ClusterSpace, SpinSpace

ENDS = [("torus", 0), ("torus", 1), ("klein", 0), ("cyclic", 0), ("mobius", 0)]
ENDS += [("cylinder", 0), ("free", 0)]


def kaufman(width, K):
    """Kaufman's 2^W eigenvalues of the Ising cylinder, with Potts weights."""
    gamma = np.arccosh(np.cosh(K) / np.tanh(K) - np.cos(np.pi * np.arange(2 * width) / width))
    gamma[0] = K + np.log(np.tanh(K / 2))
    signs = np.array([s for s in product((1, -1), repeat=width) if np.prod(s) == 1])
    exponents = np.append(signs @ gamma[0::2], signs @ gamma[1::2])
    return np.sort((2 * np.sinh(K)) ** (width / 2) * np.exp(exponents / 2 + width * K))[::-1]


@pytest.mark.parametrize("K", [0.3, np.log(1 + 2**0.5), 1.5])
@pytest.mark.parametrize("width", [3, 4, 5])
def test_amplitudes_leave_kaufmans_eigenvalues(width, K):
    found = pt.spectrum(pt.Strip("square", width), q=2, v=np.expm1(K), top=None)
    values, amplitudes = np.array([(e.value, e.amplitude) for e in found]).T
    expected = kaufman(width, K)
    for value in [*expected, *values]:
        net = amplitudes[abs(values - value) < 1e-6 * abs(value)].sum()
        assert net == pytest.approx(np.sum(abs(expected - value) < 1e-6 * abs(value)), abs=1e-9)


@pytest.mark.parametrize("K", [0.6, 1.0])
def test_arnoldi_gives_kaufmans_leading_eigenvalues(K):
    found = pt.spectrum(pt.Strip("square", 9), q=2, v=np.expm1(K), top=2)
    assert [e.level for e in found] == [0, 1]
    assert [e.value for e in found] == pytest.approx(kaufman(9, K)[:2], rel=1e-12)


@pytest.mark.parametrize(("boundary", "shift"), ENDS)
@pytest.mark.parametrize(
    ("lattice", "width"),
    [("square", 3), ("triangular", 3), ("honeycomb", 4), ("kagome", 2), ("square-octagon", 2)],
)
def test_the_terms_add_up_to_z(lattice, width, boundary, shift):
    strip = pt.Strip(lattice, width, 4, boundary, shift)
    Z, cells = pt.partition_function(strip), 4 // strip.lattice.size[0]
    for q, v in [(Fraction(27, 10), -1), (2.5 + 1j, 0.7 - 0.2j), (3, 0)]:
        found = pt.spectrum(strip, q=q, v=v, top=None)
        total = sum(e.amplitude * e.value**cells for e in found if e.amplitude is not None)
        assert total == pytest.approx(complex(Z(q=q, v=v)), rel=1e-7)


def test_the_papers_dominant_levels():
    for q, level in reference("paper")["honeycomb_4_torus_limit"]["dominant_level"].items():
        assert pt.spectrum(pt.Strip("honeycomb", 4), q=q, v=-1, top=1)[0].level == level


@pytest.mark.parametrize(
    ("lattice", "boundary"),
    [("square", "torus"), ("triangular", "torus"), ("triangular", "klein"), ("square", "free")],
)
@pytest.mark.parametrize(("q", "v"), [(2.7, 1.3), (2.7, -0.8), (2 + 1j, -0.7)])
def test_arnoldi_agrees_with_dense_blocks(lattice, boundary, q, v, monkeypatch):
    strip = pt.Strip(lattice, 6 if boundary == "free" else 5, boundary=boundary)
    dense = pt.spectrum(strip, q=q, v=v, top=None)
    monkeypatch.setattr(
        spectrum_module, "leading_modes", partial(modes.leading_modes, largest_dense=10)
    )
    for a, b in zip(pt.spectrum(strip, q=q, v=v, top=3), dense[:3], strict=True):
        assert (a.level, a.twist, a.momentum, a.parity) == (b.level, b.twist, b.momentum, b.parity)
        assert (a.value, a.amplitude) == pytest.approx((b.value, b.amplitude), rel=1e-8)


def test_one_sector_alone():
    strip = pt.Strip("square", 4)
    everything = pt.spectrum(strip, q=2.5, v=1, top=None)
    alone = pt.spectrum(strip, q=2.5, v=1, top=3, level=3, twist=2)
    assert list(alone) == [e for e in everything if (e.level, e.twist) == (3, 2)][:3]
    assert pickle.loads(pickle.dumps(alone)) == alone


def test_a_failure_to_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(arnoldi, "MOST_RESTARTS", 1)
    turn = np.exp(2j * np.pi * np.arange(500) / 500)
    with pytest.raises(pt.ComputationError, match="did not converge"):
        arnoldi.leading_pairs(lambda x: turn * x, 500, complex, 2)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("terms", [1, 3])
@pytest.mark.parametrize("colours", [None, 3])
@pytest.mark.parametrize(
    ("q", "bits"), [(2.5, DOUBLE), (2.5 + 1j, DOUBLE), (2.5, WIDE[0]), (2.5, WIDE[2])]
)
def test_the_kernel_equals_its_twin(q, bits, colours, terms, transposed, monkeypatch):
    route = strip_route(pt.Strip("kagome", 2))
    level = (
        SpinSpace(route, False, colours).operator(0) if colours else ClusterSpace(route).operator(1)
    )
    matrix = FloatMatrix(
        level,
        lambda: [acb(q) if q.imag else arb(q), acb(q) if q.imag else arb_poly([-0.7, 1e30, 1.7])],
        bits,
    )
    numbers = np.random.default_rng(1).uniform(-1, 1, (2, level.size, terms))
    found = []
    for kernel in ("portable", "numpy"):
        monkeypatch.setenv("POTTSTM_KERNEL", kernel)
        work = matrix.zeros(2, terms, transposed=transposed)
        work[:, : level.size] = numbers if bits == DOUBLE else widened(numbers, bits)
        matrix.apply(work, transposed=transposed)
        found.append(work[:, : level.size].copy())
    if bits == DOUBLE:
        assert found[0] == pytest.approx(found[1], rel=1e-10)
        return
    with precision(bits + 64):
        native, twin = map(as_balls, found)
        assert all(abs(x) < arb(2) ** (20 - bits) for x in (native / twin - 1).ravel())
    assert as_doubles(found[0]) == pytest.approx(twin.astype(float), rel=1e-15)


def test_a_sector_whose_matrix_is_zero_lists_all_that_are_asked_for():
    found = pt.spectrum(pt.Strip("square", 6, boundary="cyclic"), q=3, v=0, level=1, top=8)
    assert [e.value for e in found] == [0] * 8


@pytest.mark.parametrize(
    ("width", "options", "error", "words"),
    [
        (3, {"level": 4}, pt.InputError, "from 0 to 3"),
        (3, {"level": 2, "twist": 2}, pt.InputError, "from 0 to 1"),
        (3, {"top": 0}, pt.InputError, "at least 1"),
        (3, {"q": float("nan")}, pt.InputError, "q must be"),
        (3, {"v": complex("infj")}, pt.InputError, "finite"),
        (4, {"v": 1e60}, pt.TooLargeError, "range of floating point"),
        (30, {}, pt.TooLargeError, "GB"),
    ],
)
def test_refusals(width, options, error, words):
    with pytest.raises(error, match=words):
        pt.spectrum(pt.Strip("square", width), **{"q": 3, "v": 1} | options)


def test_a_small_eigenvalue_has_the_error_of_its_matrix():
    strip = pt.Strip("square-octagon", 2, boundary="free")
    small = pt.spectrum(strip, q=7, v="0.7", v2=5)[1]
    assert abs(small.value - 88.98523175945) <= small.error < 1e-7  # from exact entries


def test_an_amplitude_shows_only_the_digits_that_hold():
    found = pt.spectrum(pt.Strip("3.12.12", 3, boundary="free"), q=3, v="-0.5", top=25)
    true = 3.295236026e-07  # from exact entries
    assert abs(found[1].amplitude - true) <= found[1].amplitude_error < 1e-9
    shown = str(found).splitlines()[2].split()[-1]
    assert shown == f"{true:.{len(shown) - 6}e}"
