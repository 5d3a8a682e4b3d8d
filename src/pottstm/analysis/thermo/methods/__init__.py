"""The ways to a logarithm in floating point. Each is one file, and one entry here for each
question."""

from pottstm.analysis.thermo.methods.balls import ByBalls, GapByBalls
from pottstm.analysis.thermo.methods.cumulants import ByCumulants
from pottstm.analysis.thermo.methods.factors import ByFactors, ByRecurrence, GapByFactors
from pottstm.analysis.thermo.methods.formula import ByFormula, GapByFormula
from pottstm.analysis.thermo.methods.leaders import ByLeaders, ByLeadingTerms, GapByLeaders
from pottstm.analysis.thermo.methods.moments import ByMoments
from pottstm.analysis.thermo.methods.perron import ByPerron, GapByPerron
from pottstm.analysis.thermo.methods.pfaffian import ByPfaffian
from pottstm.analysis.thermo.methods.polynomial import ByPolynomial
from pottstm.analysis.thermo.methods.powers import ByPowers
from pottstm.analysis.thermo.methods.protocol import ThermoMethod
from pottstm.analysis.thermo.methods.slope import BySlope
from pottstm.analysis.thermo.methods.sweep import BySweep
from pottstm.analysis.thermo.methods.tree import ByClusterTree, ByTree

TREE_METHODS: list[type[ThermoMethod]] = [ByTree, ByClusterTree]
#: For ln λ₁ of the infinite strip, and for ln Z of a finite strip or a graph.
GROWTH_METHODS: list[type[ThermoMethod]] = [
    ByFormula,
    ByPerron,
    ByLeaders,
    ByBalls,
    ByFactors,
    ByPowers,
    BySweep,
    ByMoments,
    ByCumulants,
    ByPolynomial,
    ByLeadingTerms,
    BySlope,
    ByRecurrence,
    ByPfaffian,
    *TREE_METHODS,
]
#: For ln|λ₁/λ₂| of the infinite strip with closed ends and no seam.
GAP_METHODS: list[type[ThermoMethod]] = [
    GapByFormula,
    GapByPerron,
    GapByLeaders,
    GapByBalls,
    GapByFactors,
]
