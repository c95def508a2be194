"""Matrices that are given by formulas for their entries."""
