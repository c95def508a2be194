"""The normal form of a number or matrix: a polynomial that equals it where its provisos hold."""

from gmpy2 import mpq

from ..language import terms as t
from ..language.signatures import OF_ONE_MATRIX, OF_TWO_MATRICES
from ..language.sorts import same_shape
from ..language.terms import Term, make
from . import polynomials as p
from . import scalars, sums
from .polynomials import HALF, Letter, Monomial, Polynomial

_MAX_WRITTEN_OUT = 24


@t.remembered
def normalise(term: Term) -> Polynomial:
    match term.op, term.args:
        case "number", _:
            return p.constant(term.data)
        case "I", _:
            return scalars.IMAGINARY_UNIT
        case "var" | "pi" | "root", _:
            return p.atom(term)
        case "zeros", _:
            return {}
        case "eye", _:
            return p.constant(1)
        case "add", args:
            return p.add(*map(normalise, args))
        case "mul", args:
            total = p.multiply(*map(normalise, args))
            return sums.summed((), total, normalise) if term.sort.shape else total
        case "recip", (denominator,):
            parts = multiplicands(denominator)
            return p.multiply(*(p.power(normalise(part), -k) for part, k in parts))
        case "if", (condition, then, otherwise):
            yes = p.multiply(_indicator(condition, True), normalise(then))
            return p.add(yes, p.multiply(_indicator(condition, False), normalise(otherwise)))
        case "sum" | "product", _:
            return _over_range(term)
        case "matrix", _:
            sized = make("matrix", *_standard_shape(term), term.args[2], bound=term.bound)
            return p.atom(_standard_binder(sized))
        case "table", (rows, columns, *entries):
            return p.atom(make("table", rows, columns, *map(_standard, entries)))
        case "at", (sequence, *indices):
            return p.atom(make("at", sequence, *map(_standard, indices)))
        case "transpose" | "pinv" | "trace" | "norm" | "entry", _:
            return _of_matrix(term)
        case "mpow", (matrix, k) if p.rational(normalise(k)) in range(_MAX_WRITTEN_OUT):
            count = int(p.rational(normalise(k)))
            return normalise(t.times(make("eye", matrix.shape[0]), *[matrix] * count))
        case op, args if op in OF_ONE_MATRIX or op in OF_TWO_MATRICES:
            return p.atom(make(op, *map(_standard, args)))
    return _of_numbers(term, *map(normalise, term.args))


def multiplicands(term: Term) -> list[tuple[Term, int]]:
    """The factors of a product as written, with their positive literal exponents."""
    if term.op == "mul":
        return [pair for factor in term.args for pair in multiplicands(factor)]
    if term.op == "pow" and term.args[1].op == "number" and term.args[1].data > 0:
        return [(base, k * int(term.args[1].data)) for base, k in multiplicands(term.args[0])]
    return [(term, 1)]


def _standard(term: Term) -> Term:
    return scalars.written_as(normalise(term), term.sort)


def _standard_shape(matrix: Term) -> tuple[Term, ...]:
    """One spelling for sizes that are the same polynomial, such as (n + 1) + 1 and n + 2."""
    shape = tuple(map(_standard, matrix.shape))
    return shape if same_shape(shape, matrix.shape) else matrix.shape


_SCALAR_LAWS = {
    "exp": scalars.exponential,
    "sin": scalars.sine,
    "cos": scalars.cosine,
    "log": scalars.logarithm,
    "sqrt": scalars.square_root,
    "floor": scalars.floor,
    "int": scalars.floor,
}


def _of_numbers(term: Term, x: Polynomial, y: Polynomial | None = None) -> Polynomial:
    op, literal = term.op, p.rational(x)
    if op in _SCALAR_LAWS:
        return _SCALAR_LAWS[op](x)
    if op == "conj":
        return conjugate(x)
    if op in ("re", "real"):
        return p.scaled(p.add(x, conjugate(x)), HALF)
    if op == "im":
        return p.multiply(p.scaled(scalars.IMAGINARY_UNIT, HALF), p.subtract(conjugate(x), x))
    if op == "csqrt":
        return p.atom(make(op, p.written(x)), x)
    if op == "abs" and literal is not None:
        return p.constant(abs(literal))
    if op == "abs":
        size, rest = p.content(x)
        return p.scaled(
            p.atom(make(op, p.written(rest)), p.multiply(rest, conjugate(rest))), abs(size)
        )
    if y is not None and op == "mod":
        return scalars.remainder(x, y)
    if y is not None and op in ("pow", "rpow", "cpow"):
        if p.is_integer(y):
            return scalars.integer_power(x, y)
        if literal:
            return scalars.exponential(p.multiply(y, scalars.rational_logarithm(literal)))
        if op == "rpow":
            return scalars.exponential(p.multiply(y, scalars.logarithm(x)))
    args = [_standard(arg) for arg in term.args]
    if op in ("min", "max"):
        args.sort(key=lambda arg: arg.rank)
        if all(arg.op == "number" for arg in args):
            return p.constant((min if op == "min" else max)(arg.data for arg in args))
    return p.atom(make(op, *args))


def conjugate(polynomial: Polynomial) -> Polynomial:
    return p.extend(_conjugate, polynomial)


@t.remembered
def _conjugate(part: Monomial) -> Polynomial:
    unit = p.monomial(-part.turn, conjugate(dict(part.exponent)))
    factors = [p.power(_conjugate_atom(base), k) for base, k in part.factors]
    letters = [
        _inside_sum("conj", letter.atom)
        if letter.atom.op == "sum"
        else {Monomial(word=(_conjugate_letter(letter),)): mpq(1)}
        for letter in part.word
    ]
    return p.multiply(unit, *factors, *letters)


def _conjugate_letter(letter: Letter) -> Letter:
    return letter._replace(conjugated=letter.atom.sort.kind == "complex" and not letter.conjugated)


def _conjugate_atom(base: Term) -> Polynomial:
    if base.sort.kind != "complex":
        return p.atom(base)
    if base.op == "conj":
        return p.atom(base.args[0])
    if base.op == "recip":
        return p.inverse(conjugate(p.MEANING[base]))
    if base.op == "sum":
        return _inside_sum("conj", base)
    if base.op in ("trace", "det", "pow"):
        return normalise(make(base.op, make("conj", base.args[0]), *base.args[1:]))
    return p.atom(make("conj", base))


def _inside_sum(op: str, total: Term, *args: Term) -> Polynomial:
    """Apply a linear operator to each summand."""
    ranges, summand = sums.opened(total, *args)
    return sums.summed(ranges, normalise(make(op, summand, *args)), normalise)


def _indicator(condition: Term, truth: bool) -> Polynomial:
    """1 where the condition has the given truth value, 0 elsewhere."""
    op, args = condition.op, condition.args
    if op == "not":
        return _indicator(args[0], not truth)
    if op in ("le", "lt"):
        gap = p.scaled(normalise(t.minus(args[1], args[0])), 1 if truth else -1)
        return scalars.sign_indicator(gap, strict=(op == "lt") == truth)
    if op in ("and", "or"):
        value = p.multiply(*(_indicator(arg, op == "and") for arg in args))
        truth = truth == (op == "and")
    elif op == "eq" and args[0].sort.is_number:
        value = scalars.zero_indicator(normalise(t.minus(*args)))
    elif op in ("true", "false"):
        value = p.constant(int(op == "true"))
    else:
        value = scalars.indicator(t.anonymous(condition))
    return value if truth else p.subtract(p.constant(1), value)


def _over_range(term: Term) -> Polynomial:
    first, last = term.args[0], _standard(t.minus(term.args[1], term.args[0]))
    index = t.fresh(t.variable("k"), term)
    body = t.body_at(term, t.plus(index, first))
    if last.op == "number" and last.data < _MAX_WRITTEN_OUT:
        points = range(int(last.data) + 1)
        values = [normalise(t.substitute(body, {index: t.number(k)})) for k in points]
        return p.add(*values) if term.op == "sum" else p.multiply(*values)
    if term.op == "sum":
        return sums.summed(((index, last),), normalise(body), normalise)
    return p.atom(_standard_binder(make("product", t.ZERO, last, body, bound=(index,))))


def _standard_binder(term: Term) -> Term:
    *limits, body = term.args
    tidy = make(term.op, *limits, _standard(body), bound=term.bound)
    names = t.standard_variables(tidy.bound, tidy)
    return make(term.op, *limits, _standard(t.body_at(tidy, *names)), bound=names)


def _of_matrix(term: Term) -> Polynomial:
    matrix, *indices = term.args
    if term.op == "norm":
        return scalars.square_root(normalise(make("trace", t.times(t.adjoint(matrix), matrix))))
    if term.op == "pinv":
        return p.atom(make("pinv", _standard(matrix))) if normalise(matrix) else {}
    position = [_standard(index) for index in indices]

    def image(part: Monomial) -> Polynomial:
        word = part.word
        if word and word[0].atom.op == "sum":
            value = _inside_sum(term.op, _spelled(word), *position)
        elif term.op == "transpose":
            value = {Monomial(word=_transposed(word)): mpq(1)}
        else:
            value = _entry(word, *position) if position else _trace(word, matrix.shape[0])
        return p.multiply({part._replace(word=()): mpq(1)}, value)

    return p.extend(image, normalise(matrix))


def _spelled(word: tuple[Letter, ...]) -> Term:
    return t.times(*(letter.written() for letter in word))


def _transposed(word: tuple[Letter, ...]) -> tuple[Letter, ...]:
    return tuple(letter._replace(transposed=not letter.transposed) for letter in reversed(word))


def _trace(word: tuple[Letter, ...], size: Term) -> Polynomial:
    if not word:
        return sums.count(normalise(t.minus(size, t.ONE)))
    rotations = [w[k:] + w[:k] for w in (word, _transposed(word)) for k in range(len(word))]
    least = min(rotations, key=lambda w: [(letter.atom.rank, *letter[1:]) for letter in w])
    return p.atom(make("trace", _spelled(least)))


def _entry(word: tuple[Letter, ...], row: Term, column: Term) -> Polynomial:
    if not word:
        return _indicator(t.equal(row, column), True)
    if len(word) > 1:
        head, tail = _spelled(word[:1]), _spelled(word[1:])
        index = t.fresh(t.variable("k"), head, tail, row, column)
        summand = t.times(make("entry", head, row, index), make("entry", tail, index, column))
        return normalise(sums.nested([(index, t.minus(head.shape[1], t.ONE))], summand))
    matrix, transposed, conjugated = word[0]
    i, j = (column, row) if transposed else (row, column)
    if matrix.op == "matrix":
        value = normalise(t.body_at(matrix, i, j))
    elif matrix.op == "hadamard":
        value = normalise(t.times(*(make("entry", factor, i, j) for factor in matrix.args)))
    elif matrix.op in ("beside", "above"):
        first, second = matrix.args
        index, size = (j, first.shape[1]) if matrix.op == "beside" else (i, first.shape[0])
        beyond = (i, t.minus(j, size)) if matrix.op == "beside" else (t.minus(i, size), j)
        sides = make("entry", first, i, j), make("entry", second, *beyond)
        value = normalise(make("if", make("lt", index, size), *sides))
    elif matrix.op == "table":
        places = (divmod(k, int(matrix.shape[1].data)) for k in range(len(matrix.args) - 2))
        at = (t.all_of([t.equal(i, t.number(r)), t.equal(j, t.number(c))]) for r, c in places)
        cells = zip(at, matrix.args[2:], strict=True)
        value = p.add(*(normalise(make("if", place, cell, t.ZERO)) for place, cell in cells))
    else:
        value = p.atom(make("entry", matrix, i, j))
    return conjugate(value) if conjugated else value
