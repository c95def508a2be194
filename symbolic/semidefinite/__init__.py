"""Nearest semidefinite and normal matrices, as posed and in exact arithmetic."""
