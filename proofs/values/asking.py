"""`value`: the number or matrix that an expression stands for, within a time limit."""

from __future__ import annotations

import keyword
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import starmap
from typing import Any

from ...numeric.arithmetic.inputs import check_digits
from ...symbolic.errors import CertificationError, InputError
from ...symbolic.matrices.entries import constant_entry, convert_all, exact_matrix, is_rational
from ..claims import Claim, texts
from ..language.names import RESERVED
from ..language.syntax import python_name
from ..latex.formulas import typed
from ..workers import StoppedError, check_timeout, stream
from .stages import MOST_ENTRIES, Question, Stage, asking_for_values

DEFAULT_DIGITS = 15
_DEFAULT_TIMEOUT = 300.0


def value(
    expression: str,
    *,
    define: str | Iterable[str] = (),
    read: Mapping[str, Any] | None = None,
    digits: int | None = None,
    exact: bool = False,
    timeout: float | None = None,
    latex: bool = False,
) -> Any:
    """A closed expression of the claim language: in mpmath, or with `exact` in SymPy.

    Each real and imaginary part has `digits` correct digits of its own (by default 15), or is
    proved to be 0. `read` names matrices, each a path or anything that the solvers take.
    Raises InputError for a free name, an undefined expression or a size past the limits. Raises
    CertificationError, with the bound that is known, if the precision or the `timeout` (by default
    300 s) runs out. LaTeX is read as `check` reads it.

    >>> value("det(A)", define="A = Matrix(1/(i + j + 1), (i, 3), (j, 3))", exact=True)
    1/2160
    >>> import mpmath
    >>> mpmath.nstr(value("norm(A, 2)", read={"A": [[1, 1], [0, 1]]}, digits=30), 30)
    '1.61803398874989484820458683437'
    """
    answer = computed(asked(expression, define, read or {}, digits, exact, latex), timeout)
    if not isinstance(answer, list):
        return answer
    if exact:
        import sympy

        return sympy.ImmutableMatrix(answer)
    import mpmath

    return mpmath.matrix(answer)


def asked(
    expression: str,
    define: str | Iterable[str],
    read: Mapping[str, Any],
    digits: int | None,
    exact: bool,
    latex: bool = False,
) -> Question:
    if exact and digits is not None:
        raise InputError("ask for digits or for the exact value, not for both")
    count = None if exact else check_digits(DEFAULT_DIGITS if digits is None else digits)
    (text,) = texts([expression], "the expression")
    claim = Claim(text, definitions=texts(define, "define"))
    defined = {python_name(each.partition("=")[0].strip()) for each in claim.definitions}
    for name in read:
        if not str(name).isidentifier() or python_name(name) in (*RESERVED, *keyword.kwlist):
            raise InputError(f"{name!r:.80} cannot be the name of a matrix")
        if python_name(name) in defined:
            raise InputError(f"{name} is both read and defined")
    matrices = {name: _entries(name, data) for name, data in read.items()}
    claim = replace(claim, declarations=tuple(starmap(_declaration, matrices.items())))
    with asking_for_values():
        return Question(typed(claim, force=latex, statement=False), matrices, count)


def _declaration(name: str, rows: list[list[Any]]) -> str:
    real = all(x.imag == 0 if is_rational(x) else x.is_real for row in rows for x in row)
    return f"{name}: {'real ' * real}matrix({len(rows)}, {len(rows[0])})"


def _entries(name: str, data: Any) -> list[list[Any]]:
    if isinstance(data, str | os.PathLike):
        from ...numeric.files.reading import read_matrix

        data = read_matrix(data)
    table = exact_matrix(data, name, vector=True)
    if table.size > MOST_ENTRIES:
        raise InputError(f"{name} is past the limit of {MOST_ENTRIES:,} entries")
    return list(convert_all(constant_entry, table, name).tolist())


def computed(
    question: Question, timeout: float | None, on_stage: Callable[[Stage], None] = lambda _: None
) -> Any:
    """A number, or rows of numbers."""
    seconds = _DEFAULT_TIMEOUT if timeout is None else timeout
    check_timeout(seconds)
    stage, cause = Stage(0, 0, 0), None
    try:
        for stage in stream("values.computing.stages", question, seconds):
            on_stage(stage)
    except StoppedError as stop:
        cause = stop
    if stage.answer is not None:
        return stage.answer
    wanted = f"{question.digits} digits" if question.digits else "an exact value"
    reason = cause or f"the limit of {stage.bits:,} bits of precision was reached"
    known = stage.known or "no bound is known"
    raise CertificationError(f"{wanted} could not be certified, since {reason}; {known}") from cause
