"""Clusters, spins, orbits and beads, held to one protocol and to one matrix on colourings."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import pottstm as pt
from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.matrix import FloatMatrix
from pottstm.analysis.system import Exponential, System
from pottstm.geometry.necklace import necklace_of
from pottstm.runtime.spaces import BeadSpace, OrbitSpace
from pottstm.transfer.operator import Operator

WIDTH, Q, V = 4, 3, 0.75
SYSTEM = System(
    pt.Strip("square", WIDTH),
    Fraction(Q),
    (Exponential(Fraction(1 + V), Fraction(1), Fraction(1)),),
)
SPACES = {
    "clusters": SYSTEM.clusters,
    "spins": SYSTEM.spins,
    "orbits": OrbitSpace(SYSTEM.route),
    "beads": BeadSpace(SYSTEM.route, necklace_of(SYSTEM.strip, SYSTEM.classes)),
}
OPERATORS = [(name, number) for name, space in SPACES.items() for number in space.numbers[:2]]
every_operator = pytest.mark.parametrize(("name", "number"), OPERATORS)


def spin_eigenvalues(K):
    rows = np.array(list(product(range(Q), repeat=WIDTH)))
    across = (rows == np.roll(rows, 1, axis=1)).sum(axis=1)
    alike = (rows[:, None] == rows).sum(axis=2) + (across[:, None] + across) / 2
    return np.linalg.eigvalsh(np.exp(K * alike))[::-1]


@every_operator
def test_it_has_every_member_of_the_protocol(name, number):
    operator = SPACES[name].operator(number)
    members = [member for member in vars(Operator) if not member.startswith("_")]
    assert "apply" in members
    assert [member for member in members if not hasattr(operator, member)] == []
    assert (operator.number, operator.route.cell) == (number, SYSTEM.route.cell)


@every_operator
def test_its_leading_eigenvalue_is_that_of_the_colourings(name, number):
    """Level 0 has the largest, and level 1 the next. The series is in K."""
    operator = SPACES[name].operator(number)
    block = block_of(operator, operator.sectors.listed[0])
    branch = Branch(FloatMatrix(operator, SYSTEM.values(3)), block, 3)
    value, slope, half = (complex(term) for term in next(branch.approximations()))
    step = 1e-4
    low, middle, high = (spin_eigenvalues(np.log1p(V) + k * step)[number] for k in (-1, 0, 1))
    assert value == pytest.approx(middle, rel=1e-13)
    assert slope == pytest.approx((high - low) / (2 * step), rel=1e-6)
    assert 2 * half == pytest.approx((high - 2 * middle + low) / step**2, rel=1e-6)


@every_operator
def test_the_transposed_product_is_the_transpose(name, number):
    matrix = FloatMatrix(operator := SPACES[name].operator(number), SYSTEM.values())
    units = np.eye(operator.size)[:, :, None]
    plain, transposed = (matrix.times(units, flag)[:, :, 0] for flag in (False, True))
    assert not np.allclose(plain, plain.T)
    assert transposed == pytest.approx(plain.T, rel=1e-13)


@every_operator
def test_places_past_the_states_may_hold_anything(name, number):
    matrix = FloatMatrix(operator := SPACES[name].operator(number), SYSTEM.values())
    x = matrix.zeros(2, 1)
    x[:] = np.random.default_rng(0).uniform(size=x.shape)
    expected = matrix.times(x[:, : operator.size].copy())
    matrix.apply(x)
    assert x[:, : operator.size] == pytest.approx(expected, rel=1e-14)
