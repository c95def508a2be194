"""The claim language: terms, and how text becomes a term and back."""

from .printing import show
from .terms import Term

# The printer is built on terms, so they get it here and do not import it.
Term.__repr__ = show  # type: ignore[assignment, method-assign]
