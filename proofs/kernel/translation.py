"""Formulas as SMT-LIB text.

The translation only forgets: what it does not model becomes an unknown constant or function.
So when the text has no model, the formulas have none.

Efforts: "linear" also forgets products, and "real" forgets functions and that integers are whole.
"""

from collections.abc import Sequence
from functools import reduce
from math import lcm
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..language import terms as t
from ..language.terms import Term

EFFORTS = ("linear", "real", "nonlinear")
_MAX_EXPANDED_POWER = 64
_CONNECTIVES = {"and": "and", "or": "or", "not": "not", "implies": "=>"}


class Quantity(NamedTuple):
    """`scale` times an expression. Integer ones stay integers: z3 loops on mixed arithmetic."""

    scale: Any
    text: str = "1"
    whole: bool = True


Pair = tuple[Quantity, Quantity]  # real and imaginary part
ZERO, ONE = Quantity(mpq(0)), Quantity(mpq(1))


def _scaled(x: Quantity, factor: Any) -> Quantity:
    return x._replace(scale=x.scale * factor) if factor else ZERO


class Translation:
    def __init__(self, effort: str) -> None:
        self.effort = effort
        self.lines = ["(declare-sort Object 0)"]
        self.requirements: list[str] = []
        self.names: dict[Any, str] = {}
        self.formulas: dict[Term, str] = {}
        self.numbers: dict[Term, Pair] = {}

    def require(self, formula: str) -> None:
        self.requirements.append(formula)

    def text(self) -> str:
        # One assertion, since each costs more to hand to z3 than most questions do to answer.
        return "\n".join([*self.lines, f"(assert (and true {' '.join(self.requirements)}))"])

    def _declare(self, key: Any, sort: str, domain: Sequence[str] = ()) -> str:
        if key not in self.names:
            self.names[key] = f"x{len(self.names)}"
            self.lines.append(f"(declare-fun {self.names[key]} ({' '.join(domain)}) {sort})")
        return self.names[key]

    def _share(self, text: str, sort: str) -> str:
        if len(text) > 40 and text not in self.names:
            self.names[text] = f"x{len(self.names)}"
            self.lines.append(f"(define-fun {self.names[text]} () {sort} {text})")
        return self.names.get(text, text)

    def _quantity(self, scale: Any, text: str, whole: bool) -> Quantity:
        return Quantity(scale, self._share(text, "Int" if whole else "Real"), whole)

    def _aligned(self, *parts: Quantity, real: bool = False) -> tuple[Any, list[str], bool]:
        """A common positive scale, an expression for each part, and whether those are integers."""
        whole = not real and self.effort != "real" and all(x.whole for x in parts)
        common = lcm(*(x.scale.denominator for x in parts)) if whole else 1
        texts = []
        for scale, text, was_whole in parts:
            c = scale * common
            size = str(abs(c)) if whole else f"(/ {abs(c.numerator)}.0 {c.denominator}.0)"
            factor = f"(- {size})" if c < 0 else size
            cast = f"(to_real {text})" if was_whole and not whole else text
            texts.append(factor if text == "1" else cast if c == 1 else f"(* {factor} {cast})")
        return mpq(1, common), texts, whole

    def _is(self, left: Quantity, relation: str, right: Quantity = ZERO) -> str:
        return f"({relation} {' '.join(self._aligned(left, right)[1])})"

    def _plus(self, *parts: Quantity) -> Quantity:
        kept = [x for x in parts if x.scale]
        if len(kept) < 2 or all(x.text == "1" for x in kept):
            return kept[0]._replace(scale=sum(x.scale for x in kept)) if kept else ZERO
        scale, texts, whole = self._aligned(*kept)
        return self._quantity(scale, f"(+ {' '.join(texts)})", whole)

    def _choice(self, test: str, then: Quantity, otherwise: Quantity) -> Quantity:
        scale, (a, b), whole = self._aligned(then, otherwise)
        return then if then == otherwise else self._quantity(scale, f"(ite {test} {a} {b})", whole)

    def _times(self, left: Quantity, right: Quantity) -> Quantity:
        if "1" in (left.text, right.text):
            return _scaled(left, right.scale) if right.text == "1" else _scaled(right, left.scale)
        a, b = sorted(x._replace(scale=mpq(1)) for x in (left, right))
        _, texts, whole = self._aligned(a, b)
        if self.effort != "linear":
            return self._quantity(left.scale * right.scale, f"(* {' '.join(texts)})", whole)
        known = (a, b) in self.names
        x = Quantity(mpq(1), self._declare((a, b), "Int" if whole else "Real"), whole)
        if not known:
            agree = (f"(and {self._is(a, sign)} {self._is(b, sign)})" for sign in "<>")
            self.require(f"(= {self._is(x, '=')} (or {self._is(a, '=')} {self._is(b, '=')}))")
            self.require(f"(= {self._is(x, '>')} (or {' '.join(agree)}))")
        return _scaled(x, left.scale * right.scale)

    def _product(self, z: Pair, w: Pair) -> Pair:
        real = self._plus(self._times(z[0], w[0]), _scaled(self._times(z[1], w[1]), -1))
        return real, self._plus(self._times(z[0], w[1]), self._times(z[1], w[0]))

    def _unknown(self, term: Term, sort: str, part: str = "") -> str:
        """A constant for the term, or an unknown function of its arguments."""
        if term.bound or not term.args or self.effort == "real":
            return self._declare((t.anonymous(term), part), sort)
        sorts, args = zip(
            *(pair for arg in term.args for pair in self._as_argument(arg)), strict=True
        )
        name = self._declare((term.op, sorts, sort, part), sort, sorts)
        return self._share(f"({name} {' '.join(args)})", sort)

    def _unknown_number(self, term: Term, integer: bool, part: str = "") -> Quantity:
        whole = integer and self.effort != "real"
        return Quantity(mpq(1), self._unknown(term, "Int" if whole else "Real", part), whole)

    def _object(self, term: Term) -> str:
        if term.op in ("add", "mul") and len(term.args) > 2:
            head = t.make(term.op, *term.args[:-1])
            term = t.make(term.op, head, term.args[-1]) if head.sort.shape else term
        if term.op != "if":
            return self._unknown(term, "Object")
        branches = " ".join(map(self._object, term.args[1:]))
        return self._share(f"(ite {self.formula(term.args[0])} {branches})", "Object")

    def _as_argument(self, term: Term) -> list[tuple[str, str]]:
        if term.sort.shape or term.sort.arity:
            return [("Object", self._object(term))]
        if term.sort.kind == "boolean":
            return [("Bool", self.formula(term))]
        scale, texts, whole = self._aligned(*self.number(term))
        if whole and scale == 1 and term.sort.kind == "integer":
            return [("Int", texts[0])]
        return [("Real", text) for text in self._aligned(*self.number(term), real=True)[1]]

    def formula(self, term: Term) -> str:
        if term not in self.formulas:
            self.formulas[term] = self._share(self._formula(term), "Bool")
        return self.formulas[term]

    def _formula(self, term: Term) -> str:
        op, args = term.op, term.args
        if op in ("true", "false"):
            return op
        if op in _CONNECTIVES or (op == "eq" and args[0].sort.kind == "boolean"):
            return f"({_CONNECTIVES.get(op, '=')} {' '.join(map(self.formula, args))})"
        if op not in ("eq", "le", "lt") or (args[0].sort.shape and self.effort == "real"):
            return self._unknown(term, "Bool")
        if args[0].sort.shape:
            return f"(= {' '.join(map(self._object, args))})"
        (a, a_imaginary), (b, b_imaginary) = map(self.number, args)
        if self.effort == "real" and args[0].sort.kind == args[1].sort.kind == "integer":
            apart = (self._is(self._plus(x, ONE), "<=", y) for x, y in ((a, b), (b, a)))
            self.require(f"(or {self._is(a, '=', b)} {' '.join(apart)})")
        if op == "eq":
            return f"(and {self._is(a, '=', b)} {self._is(a_imaginary, '=', b_imaginary)})"
        return self._is(a, "<" if op == "lt" else "<=", b)

    def number(self, term: Term) -> Pair:
        if term not in self.numbers:
            self.numbers[term] = self._defined(term) or self._constrained(term)
        return self.numbers[term]

    def _defined(self, term: Term) -> Pair | None:
        op, args = term.op, term.args
        if op in ("number", "I"):
            return (Quantity(term.data), ZERO) if op == "number" else (ZERO, ONE)
        if op == "add":
            real, imaginary = zip(*map(self.number, args), strict=True)
            return self._plus(*real), self._plus(*imaginary)
        if op == "mul":
            return reduce(self._product, map(self.number, args))
        if op == "pow" and args[1].op == "number" and abs(args[1].data) <= _MAX_EXPANDED_POWER:
            base = self.number(args[0] if args[1].data >= 0 else t.make("recip", args[0]))
            return reduce(self._product, [base] * abs(int(args[1].data)), (ONE, ZERO))
        if op == "pow" and args[0] is t.MINUS_ONE:
            even = self.formula(t.equal(t.make("mod", args[1], t.number(2)), t.ZERO))
            return self._choice(even, ONE, _scaled(ONE, -1)), ZERO
        if op in ("re", "real", "im", "conj"):
            x, y = self.number(args[0])
            return (x, _scaled(y, -1)) if op == "conj" else (y if op == "im" else x, ZERO)
        if op == "abs" and args[0].sort.kind != "complex":
            x = self.number(args[0])[0]
            return self._choice(self._is(x, ">="), x, _scaled(x, -1)), ZERO
        if op in ("if", "min", "max"):
            z, w = map(self.number, args[-2:])
            order = "<=" if op == "min" else ">="
            test = self.formula(args[0]) if op == "if" else self._is(z[0], order, w[0])
            return self._choice(test, z[0], w[0]), self._choice(test, z[1], w[1])
        return None

    def _constrained(self, term: Term) -> Pair:
        """An unknown, with what is always true of its operator."""
        op, holds = term.op, self._is
        x = self._unknown_number(term, term.sort.kind == "integer")
        y = self._unknown_number(term, False, "im") if term.sort.kind == "complex" else ZERO
        with_laws = op in ("recip", "sqrt", "abs", "floor", "int", "mod")
        a, b = self.number(term.args[0]) if with_laws else (ZERO, ZERO)
        if op == "pi":
            self.require(holds(Quantity(mpq("3.14159265358979")), "<", x))
            self.require(holds(x, "<", Quantity(mpq("3.1415926535898"))))
        elif op in ("norm", "norm1", "nuclear", "rank", "singular_value"):
            self.require(holds(x, ">="))
        elif op == "recip":
            real, imaginary = self._product((a, b), (x, y))
            inverse = f"(and {holds(real, '=', ONE)} {holds(imaginary, '=')})"
            self.require(f"(or (and {holds(a, '=')} {holds(b, '=')}) {inverse})")
        elif op in ("sqrt", "abs"):
            square = a if op == "sqrt" else self._plus(self._times(a, a), self._times(b, b))
            root = f"(and {holds(x, '>=')} {holds(self._times(x, x), '=', square)})"
            self.require(f"(=> {holds(square, '>=')} {root})")
        elif op in ("floor", "int"):
            self.require(f"(and {holds(x, '<=', a)} {holds(a, '<', self._plus(x, ONE))})")
        elif op == "mod":
            self._remainder(term, x, a, self.number(term.args[1])[0])
        return x, y

    def _remainder(self, term: Term, r: Quantity, a: Quantity, b: Quantity) -> None:
        holds = self._is
        multiple = self._times(b, self._unknown_number(term, True, "quotient"))
        self.require(f"(or {holds(b, '=')} {holds(a, '=', self._plus(multiple, r))})")
        self.require(f"(=> {holds(b, '>')} (and {holds(r, '>=')} {holds(r, '<', b)}))")
        self.require(f"(=> {holds(b, '<')} (and {holds(r, '<=')} {holds(r, '>', b)}))")
        # The linear consequences for small quotients, which z3 does not find by itself.
        for quotient in range(-2, 3) if b.text != "1" or self.effort == "real" else ():
            rest = self._plus(a, _scaled(b, -quotient))
            self.require(
                f"(=> (and {holds(rest, '>=')} {holds(rest, '<', b)}) {holds(r, '=', rest)})"
            )
