"""Proof scripts: their commands, how they run, and what they tell a reader."""
