"""The partition function and its relatives, of one strip or graph."""
