"""Nearest semidefinite and normal matrices, in float64 and to certified digits."""
