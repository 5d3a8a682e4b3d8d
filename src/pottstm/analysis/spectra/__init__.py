"""The transfer matrix in floating point: its sectors and their eigenvalues."""
