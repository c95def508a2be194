"""Certified cases for other people's solvers, and the grading of their answers."""
