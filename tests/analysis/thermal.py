"""The `System` behind a thermodynamic request, for tests that run one method's offer alone."""

from fractions import Fraction

from pottstm.analysis.hamiltonian import Subject
from pottstm.analysis.point import ThermalPoint
from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.matrix import FloatMatrix
from pottstm.analysis.system import Exponential, System
from pottstm.analysis.thermo.methods.perron import growths_of
from pottstm.analysis.thermo.quantities import Wishes, state_from


def system_of(strip, q, *, v=None, K=None):
    """Its series are in K."""
    base, exponent = (None, Fraction(K)) if v is None else (Fraction(v) + 1, Fraction(1))
    return System(strip, Fraction(q), (Exponential(base, exponent, Fraction(1)),))


def rough_state(strip, q, K):
    """The infinite strip as a very wide one is treated: by Krylov's methods, in doubles."""
    point = ThermalPoint(Subject(strip).hamiltonian(), Fraction(q), "K", Fraction(K))
    system = point.in_temperature
    spins = system.spins.operator(0)
    block = block_of(spins, spins.sectors.listed[0])
    branch = Branch(FloatMatrix(spins, system.values(3)), block, 3, largest_dense=4)
    return state_from(next(growths_of(branch, rough_first=True)), Wishes(length=False), point)
