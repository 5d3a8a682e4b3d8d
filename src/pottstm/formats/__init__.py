"""Reading and writing graphs, and the notations of other systems."""
