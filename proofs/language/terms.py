"""Terms: immutable, well sorted by construction, and shared, so that `is` compares them."""

from __future__ import annotations

import copyreg
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import count
from math import prod
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary
from zlib import crc32

from gmpy2 import mpq

from .signatures import sort_of
from .sorts import INTEGER, Sort, SortError
from .sorts import Term as Term

remembered = lru_cache(maxsize=1 << 17)


_TERMS: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()
_SHARING = RLock()  # two threads that make one term must get one object


def make(op: str, *args: Term, data: Any = None, bound: tuple[Term, ...] = ()) -> Term:
    if op == "at" and args and args[0].op == "lambda":
        sort_of(op, args, data, bound, _size)
        return substitute(args[0].args[0], dict(zip(args[0].bound, args[1:], strict=True)))
    return _shared(op, args, data, bound)


def _shared(op: str, args: tuple[Term, ...], data: Any, bound: tuple[Term, ...]) -> Term:
    key = (op, args, data, bound)
    term = _TERMS.get(key)
    if term is None:
        term = Term()
        term.op, term.args, term.data, term.bound = key
        term.sort = sort_of(*key, _size)
        term.free = _free_variables(term)
        term.height = len(bound) + max((arg.height for arg in args), default=0)
        label = crc32(term.name.encode()) if op == "var" else hash(data or 0)
        label = ~crc32(b"-2") if data == -2 else label  # Python gives −1 and −2 one hash
        term.rank = hash((crc32(op.encode()), label, *(arg.rank for arg in args)))
        with _SHARING:
            term = _TERMS.setdefault(key, term)
    return term


copyreg.pickle(Term, lambda term: (_shared, (term.op, term.args, term.data, term.bound)))


def _size(op: str, *sizes: Term) -> Term:
    """The sum or product of sizes."""
    if all(size.op == "number" for size in sizes):
        return number((sum if op == "add" else prod)(size.data for size in sizes))
    parts = [part for size in sizes for part in (size.args if size.op == op else [size])]
    return plus(*parts) if op == "add" else times(*parts)


def _free_variables(term: Term) -> frozenset[Term]:
    """The variables that a term depends on, those in the sizes of its matrices included."""
    if term.op == "var":
        return frozenset([term]).union(*(size.free for size in term.sort.shape or ()))
    if not term.bound:
        return frozenset().union(*(arg.free for arg in term.args))
    outer = term.args[-1].free.union(*(v.free for v in term.bound)) - set(term.bound)
    sizes = [size for inner in (term, *outer, *term.bound) for size in inner.sort.shape or ()]
    if any(not size.free.isdisjoint(term.bound) for size in sizes):
        raise SortError("the size of a matrix cannot depend on a variable bound here")
    return outer.union(*(arg.free for arg in term.args[:-1]))


def variable(name: str, sort: Sort = INTEGER) -> Term:
    return make("var", data=(name, sort))


def number(value: Any) -> Term:
    return make("number", data=mpq(value))


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)
PI, IMAGINARY_UNIT = make("pi"), make("I")
TRUE, FALSE = make("true"), make("false")


def _joined(op: str, parts: Iterable[Term], unit: Term) -> Term:
    kept = [part for part in parts if part is not unit]
    return make(op, *kept) if len(kept) > 1 else kept[0] if kept else unit


def plus(*terms: Term) -> Term:
    return _joined("add", terms, ZERO)


def times(*terms: Term) -> Term:
    return _joined("mul", terms, ONE)


def negative(term: Term) -> Term:
    return number(-term.data) if term.op == "number" else times(MINUS_ONE, term)


def minus(left: Term, right: Term) -> Term:
    return plus(left, negative(right))


def all_of(formulas: Iterable[Term]) -> Term:
    return _joined("and", dict.fromkeys(formulas), TRUE)


def implies(premise: Term, conclusion: Term) -> Term:
    if premise is TRUE or conclusion is TRUE:
        return conclusion
    return make("implies", premise, conclusion)


def equal(left: Term, right: Term) -> Term:
    return make("eq", left, right)


def nonzero(term: Term) -> Term:
    return make("not", equal(term, ZERO))


def between(low: Term, term: Term, high: Term) -> Term:
    return make("and", make("le", low, term), make("le", term, high))


def for_all(variables: Iterable[Term], formula: Term) -> Term:
    for bound in reversed(list(variables)):
        formula = make("forall", formula, bound=(bound,))
    return formula


def adjoint(matrix: Term) -> Term:
    transposed = make("transpose", matrix)
    return make("conj", transposed) if matrix.sort.kind == "complex" else transposed


def real_part(term: Term) -> Term:
    return make("re", term) if term.sort.kind == "complex" else term


def zero_like(term: Term) -> Term:
    return make("zeros", *term.sort.shape) if term.sort.shape else ZERO


def conjuncts(formula: Term) -> list[Term]:
    if formula.op != "and":
        return [formula]
    return [part for arg in formula.args for part in conjuncts(arg)]


def subterms(*terms: Term) -> Iterator[Term]:
    """Each distinct subterm once, outer ones first."""
    seen: set[Term] = set()
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        if term not in seen:
            seen.add(term)
            pending.extend(reversed(term.args))
            yield term


def fresh(like: Term, *avoided: Term) -> Term:
    """A variable like `like`, named unlike every free variable of `avoided`."""
    taken = {v.name for term in avoided for v in term.free}
    if like.name not in taken:
        return like
    stem = like.name.rstrip("0123456789")
    return variable(next(f"{stem}{k}" for k in count(1) if f"{stem}{k}" not in taken), like.sort)


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace free variables, all at once and without capture."""
    return _substitute(term, frozenset((v, t) for v, t in values.items() if v in term.free))


@remembered
def _substitute(term: Term, pairs: frozenset[tuple[Term, Term]]) -> Term:
    values = {v: t for v, t in pairs if v is not t}
    if not values:
        return term
    if term.op == "var":
        value = values.get(term)
        if value is None or not value.sort.fits(resized(term.sort, values)):
            raise SortError(f"{term.name} cannot stand for a value of another type or size")
        return value
    if not term.bound:
        return make(term.op, *(substitute(arg, values) for arg in term.args), data=term.data)
    renamed: dict[Term, Term] = {}
    kept = [v for v in term.free if v not in values]
    for old in term.bound:
        like = variable(old.name, resized(old.sort, values))
        renamed[old] = fresh(like, *kept, *values.values(), *renamed.values())
    limits = (substitute(arg, values) for arg in term.args[:-1])
    body = substitute(term.args[-1], values | renamed)
    return make(term.op, *limits, body, bound=tuple(renamed.values()))


def resized(sort: Sort, values: Mapping[Term, Term]) -> Sort:
    if sort.shape is None:
        return sort
    rows, columns = (substitute(size, values) for size in sort.shape)
    return Sort(sort.kind, (rows, columns), sort.arity)


def body_at(binder: Term, *values: Term) -> Term:
    """The body of a binder with `values` for its bound variables."""
    pairs = dict(zip(binder.bound, values, strict=True))
    if not all(value.sort.fits(bound.sort) for bound, value in pairs.items()):
        raise SortError(f"{binder.bound[0].name} cannot stand for a value of another type or size")
    return substitute(binder.args[-1], pairs)


def index_range(binder: Term, *indices: Term) -> Term:
    """The condition that `indices` lie where the bound variables of `binder` range."""
    if binder.op in ("sum", "product"):
        return between(binder.args[0], indices[0], binder.args[1])
    if binder.op == "matrix":
        return inside(binder, *indices)
    return TRUE


def quantified_range(term: Term) -> tuple[Term, Term, Term] | None:
    """(first, last, body) when a quantifier runs over a range of integers."""
    index, body = term.bound[0], term.args[0]
    if body.op != {"forall": "implies", "exists": "and"}[term.op] or len(body.args) != 2:
        return None
    guard = body.args[0]
    if index.sort != INTEGER or guard.op != "and" or len(guard.args) != 2:
        return None
    above, below = guard.args
    if above.op == below.op == "le" and above.args[1] is index is below.args[0]:
        first, last = above.args[0], below.args[1]
        if index not in first.free | last.free and first.sort == last.sort == index.sort:
            return first, last, body.args[1]
    return None


def inside(matrix: Term, *position: Term) -> Term:
    limits = zip(position, matrix.shape, strict=True)
    return all_of(between(ZERO, index, minus(size, ONE)) for index, size in limits)


def standard_variables(like: Iterable[Term], *scope: Term) -> tuple[Term, ...]:
    """Bound variables whose names depend only on how deeply binders nest in `scope`."""
    names: list[Term] = []
    height = max(term.height for term in scope)
    for old in like:
        names.append(fresh(variable(f"_{height + len(names)}", old.sort), *scope, *names))
    return tuple(names)


@remembered
def anonymous(term: Term) -> Term:
    """One representative of all terms that differ only in the names of bound variables."""
    if not term.height:
        return term
    if not term.bound:
        return make(term.op, *map(anonymous, term.args), data=term.data)
    names = standard_variables(term.bound, term)
    parts = (*term.args[:-1], body_at(term, *names))
    return make(term.op, *map(anonymous, parts), bound=names)


@remembered
def without_coercions(term: Term) -> Term:
    """The same value, with `floor` and `re` for `int` and `real`, which are never printed."""
    if term.op == "var":
        rows, columns = map(without_coercions, term.sort.shape or (ONE, ONE))
        return variable(term.name, replace(term.sort, shape=term.sort.shape and (rows, columns)))
    op = {"int": "floor", "real": "re"}.get(term.op, term.op)
    bound = tuple(map(without_coercions, term.bound))
    return make(op, *map(without_coercions, term.args), data=term.data, bound=bound)


def same(left: Term, right: Term) -> bool:
    return left is right or anonymous(left) is anonymous(right)
