"""The q-state Potts model, computed exactly on lattice strips.

>>> import pottstm as pt
>>> pt.chromatic_polynomial(pt.Strip("square", 3, 3), q=3)
12
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pottstm.errors import ComputationError, FileError, InputError, PottsError, TooLargeError

__version__ = "0.1.0"

# Names load on first use, so that a command pays only for the libraries that it needs.
_HOMES = {
    "Lattice": "geometry.lattice",
    "Strip": "geometry.strip",
    "Polynomial": "algebra.polynomial",
    "density_of_states": "algebra.density",
    "load": "formats.results",
    "save": "formats.results",
    "partition_function": "exact.polynomials",
    "tutte_polynomial": "exact.polynomials",
    "chromatic_polynomial": "exact.polynomials",
    "flow_polynomial": "exact.polynomials",
    "estimate": "exact.polynomials",
    "Estimate": "exact.estimates",
    "check": "formats.checks",
    "Check": "exact.verification",
    "transfer_matrix": "exact.matrices",
    "TransferMatrix": "algebra.matrix",
    "basis": "exact.matrix_bases",
    "formulas": "formulas",
    "closed_form": "exact.closed_form.derivation",
    "ClosedForm": "exact.closed_form.form",
    "read_graph": "formats.graph_files",
    "zeros": "analysis.zeros",
    "Zero": "analysis.roots.results",
    "Zeros": "analysis.roots.results",
    "spectrum": "analysis.spectrum",
    "Spectrum": "analysis.spectrum",
    "Eigenvalue": "analysis.spectrum",
    "thermodynamics": "analysis.thermodynamics",
    "Thermodynamics": "analysis.thermal.results",
    "Scan": "analysis.thermal.results",
    "locus": "analysis.locus",
    "q_c": "analysis.locus",
    "Locus": "analysis.limiting.results",
    "Region": "analysis.limiting.results",
    "plot": "plot",
}

if TYPE_CHECKING:
    from pottstm import formulas as formulas
    from pottstm import plot as plot
    from pottstm.algebra.density import density_of_states as density_of_states
    from pottstm.algebra.matrix import TransferMatrix as TransferMatrix
    from pottstm.algebra.polynomial import Polynomial as Polynomial
    from pottstm.analysis.limiting.results import Locus as Locus
    from pottstm.analysis.limiting.results import Region as Region
    from pottstm.analysis.locus import locus as locus
    from pottstm.analysis.locus import q_c as q_c
    from pottstm.analysis.roots.results import Zero as Zero
    from pottstm.analysis.roots.results import Zeros as Zeros
    from pottstm.analysis.spectrum import Eigenvalue as Eigenvalue
    from pottstm.analysis.spectrum import Spectrum as Spectrum
    from pottstm.analysis.spectrum import spectrum as spectrum
    from pottstm.analysis.thermal.results import Scan as Scan
    from pottstm.analysis.thermal.results import Thermodynamics as Thermodynamics
    from pottstm.analysis.thermodynamics import thermodynamics as thermodynamics
    from pottstm.analysis.zeros import zeros as zeros
    from pottstm.exact.closed_form.derivation import closed_form as closed_form
    from pottstm.exact.closed_form.form import ClosedForm as ClosedForm
    from pottstm.exact.estimates import Estimate as Estimate
    from pottstm.exact.matrices import transfer_matrix as transfer_matrix
    from pottstm.exact.matrix_bases import basis as basis
    from pottstm.exact.polynomials import chromatic_polynomial as chromatic_polynomial
    from pottstm.exact.polynomials import estimate as estimate
    from pottstm.exact.polynomials import flow_polynomial as flow_polynomial
    from pottstm.exact.polynomials import partition_function as partition_function
    from pottstm.exact.polynomials import tutte_polynomial as tutte_polynomial
    from pottstm.exact.verification import Check as Check
    from pottstm.formats.checks import check as check
    from pottstm.formats.graph_files import read_graph as read_graph
    from pottstm.formats.results import load as load
    from pottstm.formats.results import save as save
    from pottstm.geometry.lattice import Lattice as Lattice
    from pottstm.geometry.strip import Strip as Strip
else:
    __all__ = ["ComputationError", "FileError", "InputError", "PottsError", "TooLargeError"]
    __all__ += _HOMES

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'pottstm' has no attribute {name!r}")
        home = import_module(f"pottstm.{_HOMES[name]}")
        return home if _HOMES[name] == name else getattr(home, name)

    def __dir__() -> list[str]:
        return sorted(__all__)
