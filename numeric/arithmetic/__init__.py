"""Balls, precision, scaling and threads."""
