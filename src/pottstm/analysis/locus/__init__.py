"""The limit of the zeros as the strip grows, by the theorem of Beraha, Kahane and Weiss.

Zeros of Σ amplitude·λ^m gather where two eigenvalues share the largest modulus, and where the
amplitude of the one dominant eigenvalue vanishes.

`sampler` gives the two leading terms of Z at any point, and `segments` the points between two
samples where they tie. `axis` and `curves` apply that to the real axis and to a grid.
"""
