"""The central charge and the magnetic dimension of the critical Ising and 3-state Potts models.

On a cylinder of circumference W at the critical point v = √q of the square lattice,

    f(W) = f(∞) + πc/(6W²) + O(W⁻⁴)    and    ξ(W) = W/(2πx)·(1 + o(1)).

Conformal field theory has c = 1/2, x = 1/8 for q = 2, and c = 4/5, x = 2/15 for q = 3.
"""

import numpy as np

import pottstm as pt

#: The powers of 1/W in the fit for x. The 4/5 comes from the second thermal operator.
POWERS = {2: [0, 2, 4, 6], 3: [0, 4 / 5, 2, 4]}


def fit(function, widths, powers):
    """The coefficients of the powers of 1/W in the sum that equals the function at the widths."""
    values = [function(width) for width in widths]
    return np.linalg.solve((1 / np.array(widths)[:, None]) ** np.array(powers), values)


def exponents(q):
    def critical(width, **options):
        return pt.thermodynamics(pt.Strip("square", width), q=q, v=q**0.5, **options)

    def dimension(width):
        return width / (2 * np.pi * critical(width, correlation_length=True).correlation_length)

    casimir = fit(lambda width: critical(width).free_energy, [9, 10, 11, 12], [0, 2, 4, 6])[1]
    return 6 / np.pi * casimir, fit(dimension, [4, 6, 8, 10], POWERS[q])[0]


if __name__ == "__main__":
    for q, expected in ((2, "1/2 and 1/8"), (3, "4/5 and 2/15")):
        charge, dimension = exponents(q)
        print(f"q = {q}: c = {charge:.4f}, x = {dimension:.4f}; theory has {expected}")
