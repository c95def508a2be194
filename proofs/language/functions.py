"""The functions and operators of the language, in terms of the kernel's operators."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from .principal import binomial, branch, complex_floor
from .sorts import BOOLEAN, COMPLEX, INTEGER, SortError
from .syntax import MAX_EXPONENT
from .terms import (
    ZERO,
    Term,
    equal,
    make,
    minus,
    negative,
    number,
    plus,
    times,
    zero_like,
)

MAX_BITS = 1_000_000
MAX_WRITTEN_POWER = 64  # up to here, a literal power of a matrix is a product


def as_real(term: Term) -> Term:
    """A number that must be real: the claim is undefined where it is not."""
    return make("real", term) if term.sort.is_number and term.sort.kind == "complex" else term


def as_integer(term: Term) -> Term:
    """A number that must be an integer: the claim is undefined where it is not."""
    return make("int", as_real(term)) if term.sort.is_number and term.sort != INTEGER else term


def alike(*terms: Term) -> list[Term]:
    """Read `0` beside a matrix as the zero matrix."""
    zero = next((zero_like(term) for term in terms if term.sort.shape), ZERO)
    return [zero if term is ZERO else term for term in terms]


def reciprocal(term: Term) -> Term:
    if term.sort.shape:
        raise SortError("cannot divide by a matrix: multiply by inv(...)")
    return number(1 / term.data) if term.op == "number" and term.data else make("recip", term)


def bits(rational: Any) -> int:
    return int(max(rational.numerator.bit_length(), rational.denominator.bit_length()))


def power(base: Term, exponent: Term, principal: bool = False) -> Term:
    whole = exponent.op == "number" and exponent.sort == INTEGER
    if exponent.op == "number" and abs(exponent.data) > MAX_EXPONENT:
        raise SortError(f"an exponent may be at most {MAX_EXPONENT}")
    if base.sort.shape:
        if exponent.sort != INTEGER and (principal or exponent.op == "number"):
            raise SortError("a matrix power needs a whole exponent")
        raised = make("mpow", base, as_integer(exponent))
        if not (whole and 0 < abs(exponent.data) <= MAX_WRITTEN_POWER):
            return raised
        return times(*[base if exponent.data > 0 else make("inv", base)] * abs(int(exponent.data)))
    if whole and base.op == "number" and base.data:
        if bits(base.data) * abs(exponent.data) > MAX_BITS:
            raise SortError(f"a power may have at most {MAX_BITS} bits")
        return number(base.data ** int(exponent.data))
    if exponent.sort == INTEGER:
        return make("pow", base, exponent)
    if exponent.op == "number" and exponent.data.denominator == 2 and base.op != "number":
        return power(branch(principal, "sqrt", base), number(exponent.data.numerator))
    return branch(principal, "rpow", base, exponent)


def _log(principal: bool, term: Term, base: Term | None = None) -> Term:
    natural = branch(principal, "log", term)
    return natural if base is None else times(natural, reciprocal(_log(principal, base)))


def _iff(left: Term, right: Term) -> Term:
    if not left.sort == right.sort == BOOLEAN:
        raise SortError("iff joins two statements")
    return equal(left, right)


def _extreme(op: str, first: Term, *others: Term) -> Term:
    return reduce(partial(make, op), map(as_real, others), as_real(first))


def _of_reals(op: str, *args: Term) -> Term:
    return make(op, *map(as_real, args))


def _of_integers(op: str, *args: Term) -> Term:
    return make(op, *map(as_integer, args))


def _sinh(x: Term) -> Term:
    return times(minus(make("exp", x), make("exp", negative(x))), number("1/2"))


def _cosh(x: Term) -> Term:
    return times(plus(make("exp", x), make("exp", negative(x))), number("1/2"))


FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{op: partial(make, op) for op in ("sin", "cos", "exp", "re", "im", "implies")},
    **{op: partial(make, op) for op in ("pinv", "trace", "norm", "psd")},
    **{op: partial(_of_integers, op) for op in ("gcd", "eye", "zeros")},
    **dict.fromkeys(("Abs", "abs"), partial(make, "abs")),
    **dict.fromkeys(("Min", "min"), partial(_extreme, "min")),
    **dict.fromkeys(("Max", "max"), partial(_extreme, "max")),
    "conjugate": partial(make, "conj"),
    "Mod": partial(_of_reals, "mod"),
    "tan": lambda x: times(make("sin", x), make("recip", make("cos", x))),
    "cot": lambda x: times(make("cos", x), make("recip", make("sin", x))),
    "sec": lambda x: make("recip", make("cos", x)),
    "csc": lambda x: make("recip", make("sin", x)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda x: times(_sinh(x), make("recip", _cosh(x))),
    "iff": _iff,
    "eigenvalue": lambda matrix, index: make("eigenvalue", matrix, as_integer(index)),
    "rows": lambda matrix: matrix.shape[0],
    "cols": lambda matrix: matrix.shape[1],
}


def _with_two_readings(principal: bool) -> dict[str, Callable[..., Term]]:
    def floor(x: Term) -> Term:
        return complex_floor(x) if principal else _of_reals("floor", x)

    def counting(op: str, *args: Term) -> Term:
        """The narrow reading takes a real term such as n/2 to be whole."""
        doubtful = [x for x in args if x.sort.is_number and x.sort != INTEGER]
        if any(principal or x.op == "number" or x.sort == COMPLEX for x in doubtful):
            return binomial(*args) if op == "binomial" else make("cfactorial", *args)
        return _of_integers(op, *args)

    return {
        **{op: partial(branch, principal, op) for op in ("sqrt", "asin", "acos", "atan")},
        **{op: partial(counting, op) for op in ("binomial", "factorial")},
        "log": partial(_log, principal),
        "floor": floor,
        "ceiling": lambda x: negative(floor(negative(x))),
    }


PRINCIPAL_FUNCTIONS = FUNCTIONS | _with_two_readings(principal=True)
FUNCTIONS |= _with_two_readings(principal=False)
