"""Slow solvers that share no formula with the others, which are held against them."""
