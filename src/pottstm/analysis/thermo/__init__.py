"""The logarithm of Z, or of an eigenvalue, and its first two derivatives in K."""
