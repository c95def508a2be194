"""The only forwarding module: a released path to names that live in `matrices/`."""

from .matrices.structures import Entry, Structure

__all__ = ["Entry", "Structure"]
