"""The transfer matrix in floating point: its levels, their blocks and their eigenvalues."""
