"""States, join and detach, weights, counts and the polynomial type."""
