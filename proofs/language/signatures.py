"""The sort of each operator. What an operator means never depends on a sort."""

from collections.abc import Callable
from typing import Any

from .sorts import (
    BOOLEAN,
    COMPLEX,
    INTEGER,
    NUMBER_KINDS,
    REAL,
    Sort,
    SortError,
    Term,
    describe,
    same_shape,
)

Size = Callable[..., Term]  # makes the sum ("add") or the product ("mul") of sizes

_SIGNATURES: dict[str, tuple[tuple[Sort, ...], Sort]] = {
    "pi": ((), REAL),
    "I": ((), COMPLEX),
    **dict.fromkeys(("true", "false"), ((), BOOLEAN)),
    "not": ((BOOLEAN,), BOOLEAN),
    "implies": ((BOOLEAN, BOOLEAN), BOOLEAN),
    **dict.fromkeys(("lt", "le"), ((REAL, REAL), BOOLEAN)),
    **dict.fromkeys(("sqrt", "log", "asin", "acos", "atan"), ((REAL,), REAL)),
    **dict.fromkeys(("csqrt", "clog"), ((COMPLEX,), COMPLEX)),
    **dict.fromkeys(("re", "im", "real"), ((COMPLEX,), REAL)),
    **dict.fromkeys(("floor", "int"), ((REAL,), INTEGER)),
    **dict.fromkeys(("gcd", "binomial"), ((INTEGER, INTEGER), INTEGER)),
    "factorial": ((INTEGER,), INTEGER),
    "rpow": ((REAL, REAL), REAL),
    "cpow": ((COMPLEX, COMPLEX), COMPLEX),
}


def _need(condition: bool, complaint: str) -> None:
    if not condition:
        raise SortError(complaint)


def _take(op: str, args: tuple[Term, ...], *sorts: Sort) -> None:
    _need(len(args) == len(sorts), f"{op} takes {len(sorts)} argument(s), not {len(args)}")
    for arg, sort in zip(args, sorts, strict=True):
        if not arg.sort.fits(sort):
            raise SortError(f"{op} needs {describe(sort)}, not {describe(arg.sort)}")


def _widest(args: tuple[Term, ...], least: str = "integer") -> str:
    for arg in args:
        if arg.sort.kind == "boolean" or arg.sort.arity:
            raise SortError(f"a number or matrix is needed, not {describe(arg.sort)}")
    return max((least, *(arg.sort.kind for arg in args)), key=NUMBER_KINDS.index)


def _common(verb: str, args: tuple[Term, ...]) -> Sort:
    first = args[0].sort
    for arg in args:
        if not same_shape(arg.sort.shape, first.shape):
            raise SortError(f"cannot {verb} {describe(first)} and {describe(arg.sort)}")
    return Sort(_widest(args), first.shape)


def _product(args: tuple[Term, ...]) -> Sort:
    kind, shape = _widest(args), None
    for arg in args:
        if shape and arg.sort.shape and not same_shape(shape[1:], arg.shape[:1]):
            left = describe(Sort(kind, shape))
            raise SortError(f"cannot multiply {left} by {describe(arg.sort)}")
        if arg.sort.shape:
            shape = ((shape or arg.shape)[0], arg.shape[1])
    return Sort(kind, shape)


def _binder(op: str, args: tuple[Term, ...], bound: tuple[Term, ...]) -> Sort:
    _need(bool(args) and all(v.op == "var" for v in bound), "a binder needs variables and a body")
    _need(len({v.name for v in bound}) == len(bound), "a binder's variables must differ")
    if op in ("forall", "exists") and len(bound) == 1:
        _take(op, args, BOOLEAN)
        return BOOLEAN
    _need(all(v.sort == INTEGER for v in bound), "an index must be an integer")
    body = args[-1].sort
    if op == "lambda" and len(args) == 1 and not body.arity:
        return Sort(body.kind, body.shape, len(bound))
    _need((op, len(bound)) in (("sum", 1), ("product", 1), ("matrix", 2)), f"{op} binds nothing")
    _take(op, args, INTEGER, INTEGER, Sort("complex", body.shape if op == "sum" else None))
    return Sort(_widest(args, "real"), (args[0], args[1])) if op == "matrix" else body


# Operators on one matrix: how many integers follow it, and whether it must be square.
OF_ONE_MATRIX = {
    **dict.fromkeys(("transpose", "pinv", "vec", "rank", "norm", "norm1", "nuclear"), (0, False)),
    **dict.fromkeys(("trace", "det", "inv", "psd", "pd"), (0, True)),
    **dict.fromkeys(("eigenvalue", "mpow"), (1, True)),
    "singular_value": (1, False),
    "entry": (2, False),
}
OF_TWO_MATRICES = ("hadamard", "kron", "beside", "above")


def _shape(op: str, matrix: Term) -> tuple[Term, Term]:
    if matrix.sort.shape is None or matrix.sort.arity:
        raise SortError(f"{op} needs a matrix, not {describe(matrix.sort)}")
    return matrix.shape


def _of_matrix(op: str, matrix: Term, indices: tuple[Term, ...], size: Size) -> Sort:
    (rows, columns), kind = _shape(op, matrix), matrix.sort.kind
    count, square = OF_ONE_MATRIX[op]
    _take(op, indices, *[INTEGER] * count)
    if square and not same_shape((rows,), (columns,)):
        name = "a power" if op == "mpow" else op
        raise SortError(f"{name} needs a square matrix, not {describe(matrix.sort)}")
    match op:
        case "transpose" | "pinv" | "inv" | "mpow":
            return Sort(kind, (columns, rows))
        case "vec":
            return Sort(kind, (size("mul", rows, columns), size("mul")))
        case "trace" | "det" | "entry":
            return Sort(kind)
    return {"psd": BOOLEAN, "pd": BOOLEAN, "rank": INTEGER}.get(op, REAL)


def _of_two_matrices(op: str, left: Term, right: Term, size: Size) -> Sort:
    (m, n), (p, q), kind = _shape(op, left), _shape(op, right), _widest((left, right))
    if op == "hadamard":
        return _common("multiply entry by entry", (left, right))
    if op == "kron":
        return Sort(kind, (size("mul", m, p), size("mul", n, q)))
    if not (same_shape((m,), (p,)) if op == "beside" else same_shape((n,), (q,))):
        raise SortError(f"cannot put {describe(left.sort)} {op} {describe(right.sort)}")
    return Sort(kind, (m, size("add", n, q)) if op == "beside" else (size("add", m, p), n))


def sort_of(
    op: str, args: tuple[Term, ...], data: Any, bound: tuple[Term, ...], size: Size
) -> Sort:
    _need((data is not None) == (op in ("var", "number")), f"{op} is malformed")
    if bound:
        return _binder(op, args, bound)
    if op in _SIGNATURES:
        _take(op, args, *_SIGNATURES[op][0])
        return _SIGNATURES[op][1]
    match op, args:
        case "number", ():
            return INTEGER if data.denominator == 1 else REAL
        case "var", ():
            sort: Sort = data[1]
            kinds = NUMBER_KINDS[1:] if sort.shape else ("boolean", *NUMBER_KINDS)
            _need(sort.kind in kinds and sort.arity >= 0, "a variable has an unknown type")
            _take("a size", sort.shape or (), *[INTEGER] * (2 if sort.shape else 0))
            return sort
        case "and" | "or", (_, _, *_):
            _take(op, args, *[BOOLEAN] * len(args))
            return BOOLEAN
        case "eq", (left, right):
            if not left.sort == right.sort == BOOLEAN:
                _common("compare", args)
            return BOOLEAN
        case "add", (_, _, *_):
            return _common("add", args)
        case "mul", (_, _, *_):
            return _product(args)
        case "if", (condition, then, otherwise):
            _take(op, (condition,), BOOLEAN)
            return _common("choose between", (then, otherwise))
        case "conj", (_,):
            return _common("conjugate", args)
        case "recip" | "exp" | "sin" | "cos" | "cfactorial", _:
            _take("division" if op == "recip" else op, args, COMPLEX)
            return Sort(_widest(args, "real"))
        case "abs", _:
            _take("Abs", args, COMPLEX)
            return INTEGER if args[0].sort == INTEGER else REAL
        case "min" | "max" | "mod", _:
            _take(op, args, REAL, REAL)
            return Sort(_widest(args))
        case "pow", (_, exponent):
            _take("a power", args, COMPLEX, INTEGER)
            natural = exponent.op == "number" and exponent.data >= 0
            return Sort(_widest(args, "integer" if natural else "real"))
        case "at", (sequence, _, *_):
            _take("this sequence", args[1:], *[INTEGER] * sequence.sort.arity)
            return Sort(sequence.sort.kind, sequence.sort.shape)
        case "root", (_, _, _, *_):
            _need(all(x.op == "number" and x.sort == INTEGER for x in args), "a root is malformed")
            return REAL
        case "eye" | "zeros", _:
            _take(op, args, *[INTEGER] * (1 if op == "eye" else 2))
            return Sort("real", (args[0], args[-1]))
        case "table", (rows, columns, *entries):
            _take(op, args, INTEGER, INTEGER, *[COMPLEX] * len(entries))
            sized = rows.op == columns.op == "number" and rows.data > 0
            _need(sized and 0 < len(entries) == rows.data * columns.data, "a table is not full")
            return Sort(_widest(args, "real"), (rows, columns))
        case _, (matrix, *_) if op in OF_ONE_MATRIX:
            return _of_matrix(op, matrix, args[1:], size)
        case _, (left, right) if op in OF_TWO_MATRICES:
            return _of_two_matrices(op, left, right, size)
    raise SortError(f"{op} cannot take {len(args)} argument(s)")
