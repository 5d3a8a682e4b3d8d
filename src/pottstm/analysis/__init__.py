"""Spectra, thermodynamics, zeros and loci."""
