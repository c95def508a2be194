"""Exact numbers, and the balls that decide their signs."""
