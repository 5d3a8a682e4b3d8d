"""Lattices as data, strips, explicit graphs, and the steps that sweep them."""
