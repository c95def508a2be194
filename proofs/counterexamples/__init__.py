"""Untrusted code that proposes points, and the evaluation that confirms a counterexample."""
