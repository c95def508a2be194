"""`derive`: a closed form and its verdict, within a time limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from ..claims import Claim, texts
from ..latex.formulas import typed
from ..workers import StoppedError, check_timeout, stream
from .derivation import Derivation
from .tidying import regrouped

_DEFAULT_TIMEOUT = 120.0


def derive(
    expression: str,
    var: str | Iterable[str] = (),
    given: str | Iterable[str] = (),
    *,
    define: str | Iterable[str] = (),
    timeout: float | None = None,
    latex: bool = False,
) -> Derivation:
    """A closed form of `expression` for all values of the variables `var` that meet the `given`.

    Raises InputError for an expression that cannot be read, or that is undefined at a point that
    is allowed. After `timeout` seconds, by default 120, the best result reached is returned.
    LaTeX is read as `check` reads it.

    >>> derive("Sum(k**2, (k, 1, n))", "n: integer", "n >= 0")
    proved: Sum(k**2, (k, 1, n)) == n*(n + 1)*(2*n + 1)/6
    """
    (text,) = texts([expression], "the expression")
    asked = Claim(text, texts(var, "var"), texts(given, "given"), texts(define, "define"))
    return derived(typed(asked, force=latex, statement=False), timeout)


def derived(
    asked: Claim, timeout: float | None, on_stage: Callable[[Derivation], None] = lambda _: None
) -> Derivation:
    seconds = _DEFAULT_TIMEOUT if timeout is None else timeout
    check_timeout(seconds)
    best = Derivation(asked.text)
    try:
        for best in stream("deriving.engine.derivations", (asked, seconds), seconds):
            on_stage(best)
    except StoppedError as stop:
        best = best if best else replace(best, reason=str(stop))
    return best if best.formula is None else replace(best, formula=regrouped(best.formula))
