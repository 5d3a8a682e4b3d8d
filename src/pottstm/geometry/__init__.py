"""Lattices as data, strips, explicit graphs, and the steps along which they are swept."""
