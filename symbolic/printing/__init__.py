"""Expressions and matrices as text, LaTeX and code."""
