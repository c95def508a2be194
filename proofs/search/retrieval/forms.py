"""A term as a sum or a product, with the brackets that its author wrote kept where possible."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...language import terms as t
from ...language.terms import Term, make

# Operators that the laws of a ring, or of order, can make appear and vanish.
_PLAIN = {"var", "number", "I", "pi", "add", "mul", "recip", "pow", "transpose", "conj", "eye"}
_PLAIN |= {"zeros", "re", "real", "int", "min", "max", "if", "at", "lambda", "true", "false"}
_PLAIN |= {"eq", "le", "lt", "not", "and", "or", "implies", "forall", "exists"}
# Nothing is gained by bringing one of these into a goal that lacks it.
CONSTRUCTIONS = frozenset({"kron", "vec", "hadamard", "beside", "above", "mpow", "matrix", "entry"})


@t.remembered
def words(term: Term) -> frozenset[str]:
    """The operators that every way to write the term has."""
    return frozenset({term.op} - _PLAIN).union(*map(words, term.args))


@t.remembered
def has_matrices(term: Term) -> bool:
    return bool(term.sort.shape) or any(map(has_matrices, term.args))


@t.remembered
def size(term: Term) -> int:
    """How much there is to take apart. Transposes are free, and so are sizes."""
    match term.op:
        case "eye" | "zeros":
            return 1
        case "number":
            return min(abs(int(term.data)), 1)
        case "var" | "matrix" | "table":
            return 2
        case "transpose" | "conj" | "re" | "real" | "mul":
            return sum(map(size, term.args))
        case "eigenvalue" | "singular_value" | "entry":
            return 1 + size(term.args[0])
    return 1 + sum(map(size, term.args))


@t.remembered
def letters(term: Term) -> int:
    """How often a matrix variable occurs."""
    own = term.op in ("var", "matrix", "table") and bool(term.sort.shape)
    return 1 if own else sum(map(letters, term.args))


@t.remembered
def most_letters(term: Term) -> int:
    """How many variables of a pattern the term can give a matrix to, multiplied out or not."""
    if term.op in ("eye", "zeros") or (term.bound and term.sort.shape):
        return 1 + term.height
    own = len(normalise(term)) if term.op == "mul" and term.sort.shape else 1
    return max(letters(term), own * sum(map(most_letters, term.args)))


@t.remembered
def gist(term: Term) -> object:
    """What is the same for the ways to write a number, a matrix or a simple formula."""
    if term.sort.arity or (term.bound and term.sort.kind == "boolean"):
        return t.anonymous(term)
    if term.sort.kind != "boolean":
        return frozenset(normalise(term).items())
    if term.op in ("eq", "le", "lt") and term.args[0].sort.kind != "boolean":
        orders = (term.args, term.args[::-1])[: 1 + (term.op == "eq")]
        return term.op, frozenset(gist(t.minus(*sides)) for sides in orders)
    return (term.op, *map(gist, term.args)) if term.args else term


class Product(NamedTuple):
    coefficient: Any
    numbers: tuple[Term, ...]
    matrices: tuple[Term, ...]

    @property
    def scalar(self) -> Term:
        return t.times(t.number(self.coefficient), *self.numbers)


@t.remembered
def flipped(op: str, term: Term) -> Term:
    """The transpose or conjugate, taken inside sums and products."""
    if (op == "conj" and term.sort.kind != "complex") or (op != "conj" and not term.sort.shape):
        return term
    if term.op == op:
        return term.args[0]
    if term.op == "eye":
        return term
    if term.op == "conj":
        return make("conj", flipped(op, term.args[0]))
    if term.op in ("add", "mul"):
        reverse = term.op == "mul" and op == "transpose"
        return make(term.op, *(flipped(op, x) for x in term.args[:: -1 if reverse else 1]))
    return make(op, term)


def _opened(term: Term) -> Term:
    if term.op in ("transpose", "conj"):
        return flipped(term.op, _opened(term.args[0]))
    return term


@t.remembered
def as_product(term: Term) -> Product:
    """Identity matrices are left out."""
    term = _opened(term)
    if term.op == "mul":
        parts = [as_product(x) for x in term.args]
        coefficient = mpq(1)
        for part in parts:
            coefficient *= part.coefficient
        numbers = tuple(x for part in parts for x in part.numbers)
        return Product(coefficient, numbers, tuple(x for part in parts for x in part.matrices))
    if term.op == "number":
        return Product(term.data, (), ())
    if term.sort.shape:
        return Product(mpq(1), (), () if term.op == "eye" else (term,))
    return Product(mpq(1), (term,), ())


def products(term: Term) -> Iterator[Product]:
    """The term as written, and a sum of matrices with its common factors taken out."""
    yield as_product(term)
    if not term.sort.shape or not any(x.op == "add" for x in as_product(term).matrices):
        return
    value = normalise(term)
    spellings = [part.word for part in value]
    if len(value) == 1:
        yield as_product(p.written(value, term.shape))
    elif value and _opened(term).op == "add":
        start = _shared(spellings)
        end = _shared([word[start:][::-1] for word in spellings])
        if start or end:
            first = spellings[0]
            left = [x.written() for x in first[:start]]
            right = [x.written() for x in first[len(first) - end :]]
            rows = left[-1].shape[1] if left else term.shape[0]
            columns = right[0].shape[0] if right else term.shape[1]
            middle = {
                m._replace(word=m.word[start : len(m.word) - end]): c for m, c in value.items()
            }
            yield Product(mpq(1), (), (*left, p.written(middle, (rows, columns)), *right))


def _shared(spellings: list[tuple[p.Letter, ...]]) -> int:
    """The length of the start that the words have in common."""
    alike = [len(set(letters)) == 1 for letters in zip(*spellings, strict=False)]
    return [*alike, False].index(False)


@t.remembered
def addends(term: Term) -> tuple[Term, ...]:
    term = _opened(term)
    if term.op == "add":
        return tuple(x for arg in term.args for x in addends(arg))
    if term.op == "mul" and len(term.args) == 2 and term.args[0] is t.MINUS_ONE:
        return tuple(scaled(x, -1) for x in addends(term.args[1]))
    return () if term.op == "zeros" or term is t.ZERO else (term,)


def scaled(term: Term, factor: Any) -> Term:
    if factor == 1:
        return term
    if term.op == "add":
        return t.plus(*(scaled(x, factor) for x in term.args))
    own = as_product(term)
    return joined(own._replace(coefficient=own.coefficient * factor), term)


def joined(product: Product, like: Term) -> Term:
    padding = [make("eye", like.shape[0])] if like.sort.shape and not product.matrices else []
    return t.times(t.number(product.coefficient), *product.numbers, *product.matrices, *padding)


def total(parts: list[Term], like: Term) -> Term:
    return t.plus(*parts) if parts else t.zero_like(like)
