"""The central charge and the magnetic dimension of the critical Ising and 3-state Potts models.

On a cylinder of circumference W at the critical point v = √q of the square lattice,

    f(W) = f(∞) + πc/(6W²) + O(W⁻⁴)    and    ξ(W) = W/(2πx)·(1 + o(1)).

Conformal field theory has c = 1/2, x = 1/8 for q = 2, and c = 4/5, x = 2/15 for q = 3.
"""

import numpy as np

import pottstm as pt

WIDTHS = np.array([7, 8, 9, 10])
#: The powers of 1/W in the fit for x. The 4/5 comes from the second thermal operator.
POWERS = {2: [0, 2, 4, 6], 3: [0, 4 / 5, 2, 4]}


def fit(values, powers):
    """The coefficients of the powers of 1/W in the sum that passes through the values."""
    return np.linalg.solve((1 / WIDTHS[:, None]) ** np.array(powers), values)


def exponents(q):
    states = [
        pt.thermodynamics(pt.Strip("square", width), q=q, v=q**0.5, correlation_length=True)
        for width in WIDTHS
    ]
    charge = 6 / np.pi * fit([state.free_energy for state in states], [0, 2, 4, 6])[1]
    gaps = WIDTHS / (2 * np.pi * np.array([state.correlation_length for state in states]))
    return charge, fit(gaps, POWERS[q])[0]


if __name__ == "__main__":
    for q, expected in ((2, "1/2 and 1/8"), (3, "4/5 and 2/15")):
        charge, dimension = exponents(q)
        print(f"q = {q}: c = {charge:.4f}, x = {dimension:.4f}; theory has {expected}")
