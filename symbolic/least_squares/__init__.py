"""Least-squares problems, as posed and in exact arithmetic."""
