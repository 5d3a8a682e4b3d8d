"""The transfer matrix: states, weights, symmetry sectors and the compiler of programs."""
