"""An interpreter of terms in mpmath that shares no code with the kernel.

It gives the total semantics of docs/trust.md. Where that leaves a value open it takes an odd one,
so that a law which leans on such a value shows up.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, permutations, product

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120
NOISE, TINY, HUGE = mp.mpf(10) ** -70, mp.mpf(10) ** -35, mp.mpf(10) ** 20
ODD = 7
MAX_RANGE = 40


class Undefined(Exception):
    """The strict reading gives the term no value."""


class Unclear(Exception):
    """Floating point cannot tell, or the work is too large."""


def cleaned(z):
    """Rounding errors must not move a number across an integer or a branch cut."""
    if not abs(z) < HUGE:
        raise Unclear
    parts = []
    for x in (mp.re(z), mp.im(z)):
        gap = abs(x - mp.nint(x))
        if NOISE < gap < TINY:
            raise Unclear
        parts.append(mp.nint(x) if gap <= NOISE else x)
    return mp.mpc(*parts) if parts[1] else parts[0]


@dataclass
class Array:
    """A matrix, which unlike mpmath's may be empty."""

    height: int
    width: int
    cells: dict

    @staticmethod
    def of(height, width, entry):
        height, width = max(int(height), 0), max(int(width), 0)
        if height * width > MAX_RANGE:
            raise Unclear
        places = product(range(height), range(width))
        return Array(height, width, {(i, j): cleaned(entry(i, j)) for i, j in places})

    def __getitem__(self, place):
        return self.cells[place]

    def __add__(self, other):
        return Array.of(self.height, self.width, lambda i, j: self[i, j] + other[i, j])

    def __sub__(self, other):
        return self + other * -1

    def __mul__(self, other):
        if not isinstance(other, Array):
            return Array.of(self.height, self.width, lambda i, j: self[i, j] * other)
        inner = range(self.width)
        return Array.of(
            self.height, other.width, lambda i, j: mp.fsum(self[i, k] * other[k, j] for k in inner)
        )

    @property
    def T(self):
        return Array.of(self.width, self.height, lambda i, j: self[j, i])

    @property
    def H(self):
        return Array.of(self.width, self.height, lambda i, j: mp.conj(self[j, i]))

    def pinv(self):
        """Greville's recursion on the columns."""
        if not self.width:
            return self.T
        before = Array.of(self.height, self.width - 1, lambda i, j: self[i, j])
        column = Array.of(self.height, 1, lambda i, _: self[i, self.width - 1])
        inverse = before.pinv()
        d = inverse * column
        c = column - before * d
        if any(c.cells.values()):
            last = c.H * (1 / (c.H * c)[0, 0])
        else:
            last = d.H * inverse * (1 / (1 + (d.H * d)[0, 0]))
        upper = inverse - d * last
        return Array.of(
            self.width, self.height, lambda i, j: upper[i, j] if i < upper.height else last[0, j]
        )

    def det(self):
        """Leibniz's sum over the permutations."""
        return mp.fsum(
            (-1) ** sum(a > b for a, b in combinations(order, 2))
            * mp.fprod(self[place] for place in enumerate(order))
            for order in permutations(range(self.height))
        )

    def singular_values(self):
        """Descending, with zeros up to the number of columns."""
        rows = [[self[i, j] for j in range(self.width)] for i in range(self.height)]
        found = mp.svd_c(mp.matrix(rows) * mp.mpc(1), compute_uv=False) if self.cells else []
        return [*map(cleaned, found), *[mp.mpf(0)] * self.width][: self.width]

    def spectrum(self):
        """The ascending eigenvalues of a Hermitian matrix, and its eigenvectors."""
        if not self.height:
            return [], self
        rows = [[self[i, j] for j in range(self.width)] for i in range(self.height)]
        values, vectors = mp.eigh(mp.matrix(rows))
        return list(map(cleaned, values)), Array.of(self.height, self.width, lambda *k: vectors[k])


def agree(left, right):
    gap = left - right
    return not (any(gap.cells.values()) if isinstance(gap, Array) else cleaned(gap))


def _times(left, right):
    return right * left if isinstance(right, Array) > isinstance(left, Array) else left * right


def small_integers(bound, point):
    """Enough for the quantifiers over the entries of a matrix."""
    return map(mp.mpf, range(-1, 6))


@dataclass
class Model:
    """With `strict`, a term outside its domain raises Undefined.

    `domain` gives the values of a variable that is quantified without a range.
    """

    strict: bool = False
    domain: object = small_integers
    steps: int = 30_000

    def outside(self, value=ODD):
        if self.strict:
            raise Undefined
        return mp.mpf(value)

    def __call__(self, term, point):
        self.steps -= 1
        if self.steps < 0:
            raise Unclear
        if term.op == "var":
            return point[term]
        value = self.binder(term, point) if term.bound else self.operator(term, point)
        return cleaned(value) if term.sort.is_number else value

    def span(self, first, last, point):
        first, last = int(self(first, point)), int(self(last, point))
        if last - first > MAX_RANGE:
            raise Unclear
        return [mp.mpf(k) for k in range(first, last + 1)]

    def array(self, sizes, point, entry):
        height, width = (self(size, point) for size in sizes)
        if min(height, width) < 1:
            self.outside()
        return Array.of(height, width, entry)

    def binder(self, term, point):
        def body(*values):
            return self(term.args[-1], point | dict(zip(term.bound, values, strict=True)))

        if term.op == "lambda":
            return body
        if term.op == "matrix":
            return self.array(term.args[:2], point, lambda i, j: body(mp.mpf(i), mp.mpf(j)))
        if term.op in ("forall", "exists"):
            truths = [body(x) for x in self.values_of(term, point)]
            return all(truths) if term.op == "forall" else any(truths)
        values = [body(k) for k in self.span(*term.args[:2], point)]
        if term.sort.shape:
            sizes = (Model()(size, point) for size in term.sort.shape)
            return sum(values, Array.of(*sizes, lambda i, j: 0))
        return mp.fsum(values) if term.op == "sum" else mp.fprod(values)

    def values_of(self, quantifier, point):
        (index,), (body,) = quantifier.bound, quantifier.args
        if body.op == ("implies" if quantifier.op == "forall" else "and"):
            guard = body.args[0]
            if guard.op == "and" and [part.op for part in guard.args] == ["le", "le"]:
                (first, a), (b, last) = (part.args for part in guard.args)
                whole = {x.sort.kind for x in (first, index, last)} == {"integer"}
                if whole and a is index is b and index not in first.free | last.free:
                    return self.span(first, last, point)
        return self.domain(index, point)

    def operator(self, term, point):
        op, args = term.op, term.args
        lazy = (self(arg, point) for arg in args)
        match op:
            case "number":
                return mp.mpf(int(term.data.numerator)) / int(term.data.denominator)
            case "true" | "false":
                return op == "true"
            case "and" | "or":
                return all(lazy) if op == "and" else any(lazy)
            case "implies":
                return not next(lazy) or next(lazy)
            case "if":
                return self(args[1 if next(lazy) else 2], point)
            case "eye" | "zeros":
                return self.array(term.shape, point, lambda i, j: int(op == "eye" and i == j))
        values = list(lazy)
        match op, values:
            case "not", [truth]:
                return not truth
            case "eq", [left, right]:
                return left == right if isinstance(left, bool) else agree(left, right)
            case "le" | "lt", [left, right]:
                return cleaned(left - right) <= 0 if op == "le" else cleaned(left - right) < 0
            case "add", _:
                return sum(values[1:], values[0])
            case "mul", _:
                return reduce(_times, values)
            case "at", [sequence, *indices]:
                return sequence(*indices)
            case "table", [height, width, *cells]:
                return Array.of(height, width, lambda i, j: cells[i * int(width) + j])
            case "hadamard" | "kron" | "beside" | "above" | "vec", _:
                return self.assembled(term, values, point)
            case _, [Array() as matrix, *indices]:
                return self.of_matrix(op, matrix, tuple(map(int, indices)))
        return self.of_numbers(op, *values)

    def assembled(self, term, matrices, point):
        first, last = matrices[0], matrices[-1]
        height, width = (int(Model()(size, point)) for size in term.args[0].shape)

        def at(matrix, i, j):
            return matrix.cells.get((i, j), ODD)

        def entry(i, j):
            match term.op:
                case "hadamard":
                    return first[i, j] * last[i, j]
                case "beside":
                    return at(first, i, j) if j < width else at(last, i, j - width)
                case "above":
                    return at(first, i, j) if i < height else at(last, i - height, j)
            if not (first.cells and last.cells):
                return ODD
            if term.op == "vec":
                return first[i % height, i // height]
            return first[i // last.height, j // last.width] * last[i % last.height, j % last.width]

        return Array.of(*(Model()(size, point) for size in term.sort.shape), entry)

    def inverse(self, matrix):
        if cleaned(matrix.det()):
            return matrix.pinv()
        return Array.of(matrix.height, matrix.width, lambda i, j: self.outside(ODD + i))

    def of_matrix(self, op, matrix, place):
        match op:
            case "transpose":
                return matrix.T
            case "conj":
                return matrix.T.H
            case "pinv":
                return matrix.pinv()
            case "entry":
                return matrix[place] if place in matrix.cells else self.outside()
            case "trace":
                return mp.fsum(matrix[i, i] for i in range(matrix.height))
            case "norm":
                return mp.norm(list(matrix.cells.values()) or [0])
            case "det":
                return matrix.det()
            case "inv":
                return self.inverse(matrix)
            case "mpow":
                base = matrix if place[0] >= 0 else self.inverse(matrix)
                if abs(place[0]) > MAX_RANGE:
                    raise Unclear
                unit = Array.of(matrix.height, matrix.width, lambda i, j: int(i == j))
                return reduce(_times, [base] * abs(place[0]), unit)
            case "rank":
                return mp.mpf(sum(map(bool, matrix.singular_values())))
            case "nuclear":
                return mp.fsum(matrix.singular_values())
            case "singular_value":
                values = matrix.singular_values()
                if not 0 <= place[0] < min(matrix.height, matrix.width):
                    return self.outside(0 if 0 <= place[0] < matrix.width else ODD)
                return values[place[0]]
            case "norm1":
                sums = [0] * (matrix.width + 1)
                for (_, j), x in matrix.cells.items():
                    sums[j] += abs(x)
                return max(sums)
        hermitian = agree(matrix, matrix.H)
        if op == "pd":
            return hermitian and all(x > 0 for x in matrix.spectrum()[0])
        if op == "psd":
            return hermitian and all(x >= 0 for x in matrix.spectrum()[0])
        inside = hermitian and 0 <= place[0] < matrix.height
        return matrix.spectrum()[0][place[0]] if inside else self.outside()

    def of_numbers(self, op, x=None, y=None):
        match op:
            case "pi" | "I":
                return +mp.pi if op == "pi" else mp.j
            case "recip":
                return 1 / x if x else self.outside(0)
            case "pow" | "rpow" | "cpow":
                if not x:
                    return int(not y) if not mp.im(y) and y >= 0 else self.outside(0)
                if op == "rpow" and x < 0 and not mp.isint(y):
                    return self.outside()
                return self.of_numbers("exp", y * mp.log(x))
            case "exp" | "sin" | "cos":
                growth = mp.re(x) if op == "exp" else mp.im(x)
                if abs(growth) > 45:
                    raise Unclear
                return getattr(mp, op)(x)
            case "sqrt" | "csqrt":
                return mp.sqrt(x) if op == "csqrt" or x >= 0 else self.outside()
            case "log" | "clog":
                return mp.log(x) if x and (op == "clog" or x > 0) else self.outside()
            case "asin" | "acos":
                return getattr(mp, op)(x) if abs(x) <= 1 else self.outside()
            case "int":
                return x if mp.isint(x) else self.outside(mp.floor(x))
            case "real":
                return self.outside(mp.re(x)) if mp.im(x) else x
            case "mod":
                return x - y * mp.floor(cleaned(x / y)) if y else self.outside()
            case "abs" | "min" | "max":
                return abs(x) if op == "abs" else min(x, y) if op == "min" else max(x, y)
            case "gcd":
                return math.gcd(int(x), int(y))
            case "factorial":
                return mp.factorial(x) if x >= 0 else self.outside()
            case "binomial":
                return mp.binomial(x, y) if y >= 0 else 0
        return getattr(mp, op)(x)


def value(term, point):
    return Model()(term, point)


def is_defined(term, point):
    try:
        Model(strict=True)(term, point)
    except Undefined:
        return False
    return True
