"""Pictures fit for a paper. Each function draws into a Matplotlib Axes, and returns it.

>>> import pottstm as pt
>>> pt.plot.strip(pt.Strip("square", 3, 6, boundary="klein")).get_title()
'square 3×6 Klein bottle'
"""

from pottstm.plot.critical import plot_critical as critical
from pottstm.plot.figure import save_picture as save
from pottstm.plot.locus import plot_locus as locus
from pottstm.plot.reliability import plot_reliability as reliability
from pottstm.plot.spins import plot_spins as spins
from pottstm.plot.states import plot_states as states
from pottstm.plot.strip import plot_strip as strip
from pottstm.plot.thermodynamics import plot_thermodynamics as thermodynamics
from pottstm.plot.zeros import plot_zeros as zeros

__all__ = [
    "critical",
    "locus",
    "reliability",
    "save",
    "spins",
    "states",
    "strip",
    "thermodynamics",
    "zeros",
]
