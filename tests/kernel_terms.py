"""Random well-sorted terms and points, for the tests of the kernel.

Free and bound variables share a few names, the kernel's own among them, to provoke capture. Terms
reuse their parts, so that things cancel.
"""

from collections import Counter
from contextlib import suppress
from fractions import Fraction

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from kernel_model import Unclear, value

from frobenius.proofs.kernel.polynomials import TooLargeError
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.sorts import COMPLEX, INTEGER, REAL, Sort, SortError
from frobenius.proofs.language.terms import make

INDICES = [t.variable(name) for name in ("k", "t", "_0", "_1", "k1")]
SIZES = [t.variable("p"), t.variable("q"), t.number(2)]
NUMBERS = {
    "integer": [t.variable("n"), *INDICES, SIZES[0]],
    "real": [t.variable("x", REAL), t.variable("y", REAL), t.variable("k", REAL)],
    "complex": [t.variable("z", COMPLEX), t.variable("t", COMPLEX)],
}
SEQUENCES = {kind: t.variable(kind[0] + "s", Sort(kind, None, 1)) for kind in NUMBERS}
FRACTIONS = [Fraction(x) for x in ("0", "1", "-1", "2", "1/2", "-3/2", "1/3", "5/2", "-2")]
NARROWER = {"real": "integer", "complex": "real"}


def sampled(check, batch):
    """Run `check(random)` `batch` times for each example of Hypothesis, and count its answers."""
    answers = Counter()

    @settings(phases=[Phase.generate])  # a seed does not shrink
    @given(st.randoms(use_true_random=True))
    def run(random):
        for _ in range(batch):
            answer = "unclear"
            with suppress(Unclear, TooLargeError, RecursionError):  # the kernel gives up
                answer = check(random)
            answers[answer] += 1

    run()
    return Counter({answer: count / answers.total() for answer, count in answers.items()})


class Terms:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.made, self.bound = [], []

    def number(self, kind, depth):
        if kind in NARROWER and self.random.random() < 0.25:
            return self.number(NARROWER[kind], depth)
        earlier = [term for term in self.made if term.sort.fits(Sort(kind))]
        if earlier and self.random.random() < 0.2:
            return self.pick(earlier)
        if depth <= 0:
            return self.leaf(kind)
        self.made.append(self.pick(self.forms(kind, depth - 1))())
        return self.made[-1]

    def leaf(self, kind):
        constants = {
            "integer": [t.number(self.random.randint(-2, 3))],
            "real": [t.number(self.pick(FRACTIONS)), t.PI],
            "complex": [t.IMAGINARY_UNIT],
        }
        element = make("at", SEQUENCES[kind], self.pick(self.bound or INDICES))
        variable = self.pick(NUMBERS[kind])
        return self.pick([*constants[kind], variable, variable, element, *self.bound[-2:]])

    def limit(self):
        index = self.pick(NUMBERS["integer"] + self.bound)
        shifted = t.plus(index, t.number(self.random.randint(-2, 2)))
        return self.pick([index, index, shifted, t.ZERO, t.number(2), make("abs", index)])

    def binding(self, op, body, *limits, count=1):
        bound = tuple(self.random.sample(INDICES, count))
        self.bound += bound
        inner = body(*bound)
        del self.bound[-count:]
        return make(op, *limits, inner, bound=bound)

    def ranging(self, op, body):
        return self.binding(op, body, self.pick([t.ZERO, self.limit()]), self.limit())

    def forms(self, kind, depth):
        def same():
            return self.number(kind, depth)

        def of(op, *kinds):
            return lambda: make(op, *(self.number(each, depth) for each in kinds))

        def either(*ops):
            return lambda: make(self.pick(ops), same())

        def at_one_point(index):
            return make("if", t.equal(index, self.limit()), same(), t.ZERO)

        def seemingly_indexed():
            return t.plus(same(), t.times(t.ZERO, self.pick(self.bound or INDICES)))

        def over_itself():
            """Σ f/Σ f, the sum below being nonzero only where the sum above has a term."""
            total = self.ranging("sum", lambda _: same())
            below = make("recip", t.plus(total, t.times(t.ZERO, *total.bound)))
            return make("sum", *total.args[:2], t.times(total.args[2], below), bound=total.bound)

        forms = [
            *[of("add", kind, kind), of("mul", kind, kind)] * 3,
            lambda: t.minus(same(), same()),
            lambda: make("pow", same(), t.number(self.random.randint(0, 3))),
            lambda: make("if", self.formula(depth), same(), same()),
            *[lambda: self.ranging("sum", lambda _: same())] * 3,
            lambda: self.ranging("sum", at_one_point),
            lambda: self.ranging("product", lambda _: same()),
            lambda: make("at", SEQUENCES[kind], self.number("integer", depth)),
            seemingly_indexed,
        ]
        if kind != "complex":
            forms += [of("mod", kind, kind), of(self.pick(["min", "max"]), kind, kind)]
        if kind == "integer":
            counting = self.pick([of("gcd", kind, kind), of("binomial", kind, kind)])
            rounding = of(self.pick(["floor", "floor", "int"]), "real")
            return [*forms, counting, rounding, either("abs", "factorial")]
        forms += [
            *[lambda: t.times(same(), make("recip", same()))] * 3,
            of("pow", kind, "integer"),
            either("exp", "sin", "cos"),
            lambda: make(self.pick(["sin", "cos"]), t.times(t.PI, self.number("real", depth))),
            over_itself,
            *[lambda: self.of_matrix(kind, depth)] * 2,
        ]
        if kind == "real":
            parts = of(self.pick(["re", "im", "abs", "real"]), "complex")
            roots = either("sqrt", "log", "sqrt", "log", "asin", "acos", "atan")
            return [*forms, parts, roots, roots, of("rpow", kind, kind)]
        turn = [t.IMAGINARY_UNIT, t.PI]
        return [
            *forms,
            *[either("conj", "conj", "csqrt", "clog")] * 2,
            of("cpow", kind, kind),
            lambda: make("exp", t.times(*turn, self.number("real", depth))),
        ]

    def of_matrix(self, kind, depth):
        rows, columns = self.pick(SIZES), self.pick(SIZES)
        op = self.pick(["entry", "entry", "entry", "trace", "trace", "norm", "eigenvalue"])
        if self.random.random() < 0.25:
            op = self.pick(["det", "det", "rank", "norm1", "nuclear", "singular_value"])
            matrix = self.matrix(kind, rows, rows if op == "det" else columns, depth + 1)
            return make(op, matrix, *[self.limit()] * (op == "singular_value"))
        matrix = self.matrix(kind, rows, columns if op in ("entry", "norm") else rows, depth + 1)
        place = [self.pick([t.ZERO, t.ZERO, t.ONE, *self.bound]) for _ in range(2)]
        if op == "eigenvalue":
            hermitian = t.plus(matrix, t.adjoint(matrix))
            return make(op, self.pick([matrix, hermitian, hermitian]), place[0])
        return make(op, matrix, *place[: 2 * (op == "entry")])

    def matrix(self, kind, rows, columns, depth):
        def like(rows=rows, columns=columns):
            return self.matrix(kind, rows, columns, depth - 1)

        def entry(*_):
            return self.number(kind, depth - 1)

        sort, inner = Sort(self.pick([kind, "real"]), (rows, columns)), self.pick(SIZES)
        sequence = t.variable("S", Sort(sort.kind, sort.shape, 1))
        forms = [
            lambda: t.variable(self.pick("AB"), sort),
            lambda: make("at", sequence, self.pick(self.bound or INDICES)),
            lambda: self.binding("matrix", entry, rows, columns, count=2),
            lambda: make("eye", rows) if rows is columns else make("zeros", rows, columns),
        ]
        if rows is columns is SIZES[2]:
            forms.append(lambda: make("table", rows, columns, *map(entry, range(4))))
        if depth > 0:
            forms += [
                *[lambda: t.times(like(rows, inner), like(inner, columns))] * 3,
                lambda: t.plus(like(), like()),
                lambda: t.times(entry(), like()),
                lambda: make(self.pick(["transpose", "transpose", "pinv"]), like(columns, rows)),
                lambda: make("conj", like()),
                lambda: self.ranging("sum", lambda _: like()),
                lambda: make("if", self.formula(0), like(), like()),
                lambda: make("hadamard", like(), like()),
                lambda: self.pick(assembled)(),
            ]
            part = self.pick([*SIZES, t.ONE])
            assembled = [
                lambda: make("beside", like(rows, part), like(rows, t.minus(columns, part))),
                lambda: make("above", like(part, columns), like(t.minus(rows, part), columns)),
                lambda: make("kron", like(rows, t.ONE), like(t.ONE, columns)),
                lambda: t.times(make("vec", like(t.ONE, rows)), like(t.ONE, columns)),
            ]
            if rows is columns:
                forms += [lambda: make("inv", like()), lambda: make("mpow", like(), self.limit())]
        return self.pick(forms)()

    def formula(self, depth):
        def comparison():
            kind = self.pick(["integer", "integer", "real", "real", "complex"])
            op = "eq" if kind == "complex" else self.pick(["eq", "le", "lt"])
            return make(op, self.number(kind, depth), self.number(kind, depth - 1))

        def quantified(op, join):
            first, last = self.limit(), self.limit()
            index = t.fresh(self.pick(INDICES), first, last)
            self.bound.append(index)
            body = make(join, t.between(first, index, last), self.formula(depth - 1))
            return make(op, body, bound=(self.bound.pop(),))

        def square():
            return self.matrix("complex", SIZES[0], SIZES[0], depth - 1)

        if depth <= 0 or self.random.random() < 0.55:
            return comparison()
        connective = self.pick(["and", "or", "implies", "eq"])
        forms = [
            *[lambda: make(connective, self.formula(depth - 1), self.formula(depth - 1))] * 3,
            lambda: make("not", self.formula(depth - 1)),
            lambda: quantified(*self.pick([("forall", "implies"), ("exists", "and")])),
            lambda: self.pick(
                [make(self.pick(["psd", "pd"]), square()), t.equal(square(), square())]
            ),
        ]
        return self.pick(forms)()

    def term(self, depth=3):
        """A number or a matrix."""
        kind = self.pick(["integer", "real", "real", "complex", "complex"])
        if kind != "integer" and self.random.random() < 0.2:
            return self.matrix(kind, self.pick(SIZES), self.pick(SIZES), depth)
        return self.number(kind, depth)

    def near_miss(self, term):
        """The term with one of its parts changed a little."""
        for _ in range(20):
            with suppress(SortError):
                if (changed := self.changed(term)) is not term:
                    return changed
        return term

    def changed(self, term):
        if term.args and self.random.random() < 0.8:
            args = list(term.args)
            place = self.random.randrange(len(args))
            args[place] = self.changed(args[place])
            return make(term.op, *args, bound=term.bound)
        others = {"le": "lt", "lt": "le", "sin": "cos", "cos": "sin", "min": "max", "and": "or"}
        if term.op in others:
            return make(others[term.op], *term.args)
        unwrapped = term.args[:1] if len(term.args) == 1 and not term.bound else ()
        if term.sort.shape:
            return self.pick([*unwrapped, make("conj", term), make("transpose", term)])
        if not term.sort.is_number:
            return term
        shifted = t.plus(term, self.pick([t.ONE, t.MINUS_ONE]))
        return self.pick([*unwrapped, shifted, t.negative(term), make("abs", term)])


def constant(random, kind):
    if kind == "integer":
        return t.number(random.randint(-2, 3))
    real, imaginary = (t.number(random.choice(FRACTIONS)) for _ in range(2))
    return real if kind == "real" else t.plus(real, t.times(imaginary, t.IMAGINARY_UNIT))


def random_values(random, variables, smallest_size=1):
    """A closed term for each variable."""
    values = {size: t.number(random.randint(smallest_size, 3)) for size in SIZES[:2]}

    def element(sort):
        if not sort.shape:
            return constant(random, sort.kind)
        rows, columns = (
            t.number(int(value(t.substitute(size, values), {}))) for size in sort.shape
        )
        if min(rows.data, columns.data) < 1:
            if smallest_size == 1:
                raise Unclear  # no statement has such a variable
            return make("zeros", rows, columns)
        cells = (constant(random, sort.kind) for _ in range(int(rows.data * columns.data)))
        return make("table", rows, columns, *cells)

    for v in sorted(
        set(variables) - values.keys(), key=lambda v: (bool(v.sort.shape), repr(v.data))
    ):
        values[v] = element(v.sort)
        if v.sort.arity:
            index = t.variable("i", INTEGER)
            for k in (0, 1):
                here = t.equal(make("mod", index, t.number(3)), t.number(k))
                values[v] = make("if", here, element(v.sort), values[v])
            values[v] = make("lambda", values[v], bound=(index,))
    return values


def point_at(values):
    return {v: value(closed, {}) for v, closed in values.items()}
