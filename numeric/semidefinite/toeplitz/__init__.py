"""The nearest semidefinite Toeplitz matrix, from its rational parameters."""
