"""Entries, structures and results: what every arithmetic shares."""
