"""Proof scripts that hand the prover what guessing reveals. The kernel checks every step."""

from __future__ import annotations

from collections.abc import Iterator

from .cases import Found
from .problem import Problem


def scripts(problem: Problem, found: Found, seconds: float) -> Iterator[str | None]:
    yield None
