"""What a term and its sort are. Each holds the other: the sizes of a matrix are terms."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ...symbolic.errors import InputError

NUMBER_KINDS = ("integer", "real", "complex")


class SortError(InputError):
    """An operator was applied to arguments of the wrong type or shape."""


class Term:
    """An operator applied to `args`. A binder binds the variables `bound` in its last argument."""

    __slots__ = ("__weakref__", "args", "bound", "data", "free", "height", "op", "rank", "sort")
    op: str
    args: tuple[Term, ...]
    bound: tuple[Term, ...]
    data: Any
    sort: Sort
    free: frozenset[Term]
    height: int  # how deeply binders nest
    rank: int  # orders terms alike in every process

    @property
    def name(self) -> str:
        return str(self.data[0])

    @property
    def shape(self) -> tuple[Term, Term]:
        if self.sort.shape is None:
            raise SortError("a matrix is needed here")
        return self.sort.shape


@dataclass(frozen=True)
class Sort:
    """A truth value, number or matrix; with `arity`, a sequence of them over all the integers."""

    kind: str
    shape: tuple[Term, Term] | None = None
    arity: int = 0

    @property
    def is_number(self) -> bool:
        return self.kind != "boolean" and self.shape is None and not self.arity

    def fits(self, wanted: Sort) -> bool:
        """Whether every value of this sort is a value of the sort `wanted`."""
        if self.arity != wanted.arity or not same_shape(self.shape, wanted.shape):
            return False
        if "boolean" in (self.kind, wanted.kind):
            return self.kind == wanted.kind
        return NUMBER_KINDS.index(self.kind) <= NUMBER_KINDS.index(wanted.kind)


BOOLEAN, INTEGER, REAL, COMPLEX = (Sort(kind) for kind in ("boolean", *NUMBER_KINDS))


def _expanded(size: Term) -> dict[tuple[Term, ...], Any]:
    if size.op == "number":
        return {(): size.data} if size.data else {}
    if size.op not in ("add", "mul"):
        return {(size,): 1}
    total = _expanded(size.args[0])
    for part in map(_expanded, size.args[1:]):
        if size.op == "add":
            pairs = [*total.items(), *part.items()]
        else:
            pairs = [(a + b, c * d) for a, c in total.items() for b, d in part.items()]
        if len(pairs) > 1000:
            raise SortError("the size of a matrix is too long a formula")
        counts: Counter[tuple[Term, ...]] = Counter()
        for factors, coefficient in pairs:
            counts[tuple(sorted(factors, key=id))] += coefficient
        total = {factors: c for factors, c in counts.items() if c}
    return total


def same_shape(left: tuple[Term, ...] | None, right: tuple[Term, ...] | None) -> bool:
    """Sizes agree when they are the same polynomial."""
    if left is None or right is None:
        return left is right
    return all(a is b or _expanded(a) == _expanded(b) for a, b in zip(left, right, strict=True))


def describe(sort: Sort) -> str:
    if sort.arity:
        return "a sequence"
    if sort.shape:
        return f"a {sort.shape[0]!r} × {sort.shape[1]!r} matrix"
    names = {"boolean": "a statement", "integer": "an integer"}
    return names.get(sort.kind, f"a {sort.kind} number")
