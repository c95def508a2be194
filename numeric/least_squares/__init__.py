"""Least-squares problems, in float64 and to certified digits."""
