"""Arithmetic modulo primes, in many lanes at once, and the way back to integers."""
