"""Noschese and Reichel's distances of a banded Toeplitz matrix."""
