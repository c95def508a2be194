"""Travaglia's problem, in float64 and to certified digits."""
