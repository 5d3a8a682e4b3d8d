"""Closed forms: the polynomial of a strip for every length at once.

The work is done on A_m = Z/v^n in Tutte's x and y, where degrees and coefficients are least.
`orbits` groups the sectors of T, `lifting` turns residues into integer polynomials, `factors` and
`shares` split them by eigenvalue, `assembly` changes variables, and `derivation` checks the result.
"""
