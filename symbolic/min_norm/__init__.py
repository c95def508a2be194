"""Travaglia's problem, as posed and in exact arithmetic."""
