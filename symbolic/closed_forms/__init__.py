"""Closed forms, derived from optimality conditions."""
