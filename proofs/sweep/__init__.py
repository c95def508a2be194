"""Sweeps: one question, asked at every point of a grid in certified arithmetic."""
