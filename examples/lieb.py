"""The number of 3-colourings of the square lattice for each site tends to Lieb's (4/3)^(3/2)."""

import numpy as np

import pottstm as pt

WIDTHS = np.array([4, 6, 8, 10])


def degeneracies():
    return [pt.thermodynamics(pt.Strip("square", width), q=3, v=-1).W for width in WIDTHS]


def extrapolated(values):
    """ln W is a series in the inverse square of the width."""
    return np.exp(np.polyfit(1 / WIDTHS**2, np.log(values), len(WIDTHS) - 1)[-1])


if __name__ == "__main__":
    values = degeneracies()
    for width, value in zip(WIDTHS, values, strict=True):
        print(f"width {width:2}  W = {value:.7f}")
    print(f"limit     W = {extrapolated(values):.7f}")
    print(f"Lieb      W = {(4 / 3) ** 1.5:.7f}")
