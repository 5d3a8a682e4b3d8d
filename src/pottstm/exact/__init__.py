"""Exact polynomials, matrices and closed forms."""
