"""The nearest matrix of a pattern to any matrix at all, from the normal equations.

They are diagonal, so each entry is the mean of its class, and the squared distance is ‖A‖² less
|total|²/size for each class.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import sympy
from gmpy2 import mpq

from ...symbolic.errors import InputError, NoExactFormError
from ..language import terms as t
from ..language.terms import Term, make
from ..values.expressions import Optimum
from ..values.linear import LinearReader, Subspace
from ..values.optima import SQUARE, split_cost
from ..values.translation import new_symbol, symbol, to_sympy
from .guessing.families import Guess
from .problem import Problem

_TRIAL_SIZE = 5


class Pattern(NamedTuple):
    """In a matrix of order n, class k has the entries (i, column) for i from first to last."""

    name: str
    label: Callable[[Any, Any, Any], Any]  # of n, i and j
    labels: Callable[[Any], tuple[Any, Any]]
    rows: Callable[[Any, Any], tuple[Any, Any]]  # of n and k
    column: Callable[[Any, Any, Any], Any]  # of n, k and i
    size: Callable[[Any, Any], Any]


_PATTERNS = [
    Pattern(
        "circulant diagonal",
        lambda n, i, j: (j - i) % n,
        lambda n: (0, n - 1),
        lambda n, k: (0, n - 1),
        lambda n, k, i: (i + k) % n,
        lambda n, k: n,
    ),
    Pattern(
        "diagonal",
        lambda n, i, j: j - i,
        lambda n: (1 - n, n - 1),
        lambda n, k: (sympy.Max(0, -k), n - 1 - sympy.Max(0, k)),
        lambda n, k, i: i + k,
        lambda n, k: n - abs(k),
    ),
    Pattern(
        "antidiagonal",
        lambda n, i, j: i + j,
        lambda n: (0, 2 * n - 2),
        lambda n, k: (sympy.Max(0, k - n + 1), sympy.Min(k, n - 1)),
        lambda n, k, i: k - i,
        lambda n, k: n - abs(k - n + 1),
    ),
]


def _pattern(problem: Problem, optimum: Optimum) -> Pattern | None:
    """The one whose classes the constraint ties together, however it is written."""
    size, unknown = optimum.unknown.shape[0], optimum.unknown
    if size is not unknown.shape[1] or optimum.constraint.free - unknown.free or size.args:
        return None
    order = int(size.data) if size.op == "number" else _TRIAL_SIZE
    reader, space = LinearReader(problem.evaluator, unknown, (order, order)), Subspace()
    for equation in reader.equations(optimum.constraint, {size: mpq(order)}):
        space.impose(equation)
    places = list(product(range(order), repeat=2))
    classes = [frozenset(space.reduced(reader.entries[i][j])) for i, j in places]
    for pattern in _PATTERNS:
        labels = [pattern.label(order, i, j) for i, j in places]
        if len(set(labels)) == len(set(classes)) == len(set(zip(labels, classes, strict=True))):
            return pattern
    return None


def target_of(residual: Term, unknown: Term) -> Term | None:
    """The A of A − X or X − A."""
    halves = residual.args if residual.op == "add" else ()
    parts = [
        *halves,
        *(half.args[-1] for half in halves if half.op == "mul" and half.args[0] is t.MINUS_ONE),
    ]
    return next((x for x in parts if residual in (t.minus(x, unknown), t.minus(unknown, x))), None)


def by_class_means(problem: Problem) -> Iterator[Guess]:
    term, optima = problem.expression.term, problem.expression.optima
    if len(optima) != 1:
        return
    (optimum,) = optima
    with suppress(NoExactFormError, InputError):
        residual, outer = split_cost(optimum.cost, optimum.unknown)
        target, pattern = target_of(residual, optimum.unknown), _pattern(problem, optimum)
        if target is None or pattern is None:
            return
        n, taken = to_sympy(target.shape[0]), list(problem.variables)
        for letters in ("ir", "js", "kl"):
            taken.append(new_symbol(letters, *taken))
        i, j, k = taken[-3:]
        entry = to_sympy(make("entry", target, t.variable(i.name), t.variable(j.name)))
        modulus = sympy.Abs if target.sort.kind == "complex" else sympy.Id
        total = sympy.Sum(entry.subs(j, pattern.column(n, k, i)), (i, *pattern.rows(n, k)))
        words = f"By the normal equations, each entry is the mean of its {pattern.name}."
        if optimum.kind == "minimum":
            whole = sympy.Sum(modulus(entry) ** 2, (j, 0, n - 1), (i, 0, n - 1))
            kept = sympy.Sum(modulus(total) ** 2 / pattern.size(n, k), (k, *pattern.labels(n)))
            distance = to_sympy(outer).xreplace({symbol(SQUARE): whole - kept})
            yield Guess(to_sympy(term).xreplace({symbol(optimum.result): distance}), words)
        elif term.op == "entry" and term.args[0] is optimum.result:
            label = pattern.label(n, *map(to_sympy, term.args[1:]))
            yield Guess((total / pattern.size(n, k)).xreplace({k: label}), words)
