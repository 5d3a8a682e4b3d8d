"""The critical point of a lattice, from the cylinders of rising width and their limit."""
