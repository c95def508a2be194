"""The only forwarding module: a released path to names that live in `matrices/`."""

from .matrices.structures import STRUCTURES, Entry, Structure

__all__ = ["STRUCTURES", "Entry", "Structure"]
