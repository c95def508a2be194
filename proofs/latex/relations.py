"""Equations, inequalities, congruences, and membership of the usual sets."""

from __future__ import annotations

from abc import ABC
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

from ..language.sorts import BOOLEAN, COMPLEX, INTEGER, REAL, Sort
from .expressions import Expressions
from .fences import settle
from .letters import known_part, mentions
from .names import letter_name
from .optima import bounded, is_optimum, optimum
from .ranges import domain, names_in, span_of
from .reader import Range
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, cut, spelling, split, unread
from .values import ATOM, MOD, NOT, ONE, POWER, PRODUCT, RELATION, SUM, Value, call, joined

_COMPARISONS = {"=": "==", "≡": "==", "≔": "==", "≕": "==", "≠": "!=", "≢": "!="}
_ORDERS = {"<": "<", ">": ">", "≤": "<=", "≥": ">="}
_SETS = {"R": REAL, "C": COMPLEX, "Z": INTEGER, "ℝ": REAL, "ℂ": COMPLEX, "ℤ": INTEGER}
_PROPERTIES = {
    "real": "conjugate({0}) == {0}",
    "integer": "floor({0}) == {0}",
    "integers": "floor({0}) == {0}",
    "even": "{} % 2 == 0",
    "odd": "{} % 2 == 1",
    "positive": "{} > 0",
    "negative": "{} < 0",
    "nonnegative": "{} >= 0",
    "nonzero": "{} != 0",
    "invertible": "det({}) != 0",
    "nonsingular": "det({}) != 0",
    "singular": "det({}) == 0",
    "symmetric": "{0}.T == {0}",
    "skewsymmetric": "{0}.T == -{0}",
    "hermitian": "hermitian({})",
    "unitary": "unitary({})",
    "orthogonal": "{0}.T*{0} == eye(rows({0}))",
    "normal": "normal({})",
    "positivedefinite": "pd({})",
    "spd": "pd({})",
    "positivesemidefinite": "psd({})",
}


_FILLERS = (
    "is",
    "are",
    "an",
    "complex",
    "number",
    "numbers",
    "matrix",
    "matrices",
    "vector",
    "vectors",
)


def _forms(words: list[str]) -> list[str] | None:
    """What these adjectives say of their subject, if all are known."""
    text = (
        " ".join(words)
        .replace("positive semi", "positivesemi")
        .replace("positive def", "positivedef")
    )
    forms = [_PROPERTIES.get(word, "") for word in text.split()]
    return forms if all(forms) else None


def _statement(text: str) -> Value:
    return Value(text, BOOLEAN, RELATION)


class Relations(Expressions, ABC):
    def _maps(self, row: Row) -> bool:
        return len(row) > 1 and row[0].text in ("Z", "ℤ") and row[1].sign == "→"

    def member(self, row: Row) -> Sort | None:
        if self._maps(row) and (sort := self.member(row[2:])):
            return replace(
                sort,
                arity=int(spelling(row[0].sup) or 1) if spelling(row[0].sup) in ("", *"234") else 1,
            )
        if not row or row[0].kind != "letter":
            return None
        head, field = row[0], row[0]
        if head.text == "M" and head.sub and len(row) == 2 and row[1].text == "()":
            field, sizes = (row[1].parts[0] or [head])[0], split(head.sub, "·", ",")
            sizes = sizes * 2 if len(sizes) == 1 else sizes
        elif len(row) == 1 and not head.sub:
            marks = [
                replace(x, text=",") if x.source in (r"\times", "×") else x for x in head.sup or ()
            ]
            sizes = split(marks, ",") if marks else []
        else:
            return None
        if field.text not in _SETS or (field.text.isascii() and field.font not in ("bb", "bf")):
            return None
        sort = _SETS[field.text]
        if not sizes:
            return sort
        if sort == INTEGER or len(sizes) > 2 or any(x[0].kind == "sign" for x in sizes if x):
            return None
        for atom in (x for size in sizes for x in size):
            if atom.kind == "letter" and not known_part(self, atom)[0] and letter_name([atom]):
                self.notes.inferred[letter_name([atom])] = INTEGER
                self.notes.stated.add(letter_name([atom]))
        rows, columns, *_ = (*(self.scalar(x).text for x in sizes), ONE.text)
        return Sort(sort.kind, self.term(f"zeros({rows}, {columns})").shape)

    def _property(self, row: Row) -> Value | None:
        """n is odd; invertible A, B; a real x > 0."""
        words = [x.text.lower().replace("-", "") for x in row if x.kind == "text"]
        formula = [x for x in row if x.kind != "text"]
        forms = _forms([word for word in words if word not in _FILLERS])
        if not (words and formula) or forms is None:
            return None
        sides = split(formula, *v.RELATIONS)
        claims = []
        for subject in map(self.value, split(next(filter(names_in, sides), sides[0]), ",")):
            if subject.is_matrix and {*forms} - {_PROPERTIES[x] for x in ("real", "nonzero")}:
                self.square(subject)
            plain = ["integer"] * (subject.sort == INTEGER) + ["real"] * (
                subject.sort.kind != "complex"
            )
            for form in (x for x in forms if x not in map(_PROPERTIES.get, plain)):
                claims.append(
                    _statement(form.format(subject.text if "({})" in form else subject.at(ATOM)))
                )
        return joined("and", [*claims, *([self.value(formula)] if sides[1:] else [])])

    def _relations(self, row: Row) -> Value:
        row, modulus = self._modulus(row)
        sides, signs = cut(row, *v.RELATIONS)
        if not all(sides):
            raise unread(row, "a relation needs something on both sides")
        relations = [sign.sign for sign in signs]
        for sign in signs:
            if sign.sign in "≈⊂←→" or not sign.bare:
                raise unread(sign, "this relation is not in the language")
        if len(sides) == 2 and relations[0] in "=∈≔":
            for one, other in (sides, sides[::-1]):
                if is_optimum(other):
                    return optimum(self, one, relations[0], other)
        if len(sides) == 2 and relations[0] in _ORDERS and any(map(is_optimum, sides)):
            return bounded(self, sides, signs[0])
        for side in sides[:-1] if relations[-1] in "=∈" else sides:
            if [x.sign for x in side[-4:-1]] == [",", "…", ","]:
                return self._each(side, [x for x in row if x not in side[1:]], row.index(side[0]))
        if relations[-1] in "∈∉" or (relations == ["="] and len(split(sides[1], ",", ":")) > 1):
            claims = [self._belongs(self.value(x), sides[-1]) for x in split(sides[-2], ",")]
            claim = joined("and", claims)
            claim = Value(f"not {claim.at(NOT)}", BOOLEAN, NOT) if relations[-1] == "∉" else claim
            head = row[: -len(sides[-1]) - 1]
            return joined("and", [self._relations(head), claim]) if len(sides) > 2 else claim
        lists = [[self.value(x) for x in split(side, ",")] for side in sides]
        if any(
            len(x) > 1 and len(side) >= 2 * len(x) for x, side in zip(lists, sides, strict=True)
        ):
            raise unread(row, "this list is not understood")
        if sum(len(x) > 1 for x in lists) > 1:
            raise unread(row, "only one side may be a list")
        return joined("and", [self._chain(x, signs, modulus) for x in product(*lists)])

    def _each(self, members: Row, row: Row, place: int) -> Value:
        """What is said of a_1, …, a_n, for which the atom of `row` at `place` stands."""
        first, last = members[0], members[-1]
        if not (first.sub and last.sub and first.text == last.text):
            raise unread(members, "this list is not understood")
        index = next((x for x in "kjil" if not mentions(row, {x})), "k0")
        general = replace(first, sub=[Atom("letter", index, index, first.place)])
        with domain(self) as within:
            within.bind(index, Range(index, self.scalar(first.sub), self.scalar(last.sub)))
            claim = self._relations([*row[:place], general, *row[place + 1 :]])
        return within.quantified("ForAll", claim)

    def _modulus(self, row: Row) -> tuple[Row, Value | None]:
        if row[-1].kind == "pmod":
            return row[:-1], self.scalar(row[-1].parts[0])
        if row[-1].text == "()" and spelling(row[-1].parts[0][:1]).endswith("mod"):
            return row[:-1], self.scalar(row[-1].parts[0][1:])
        congruence = any(x.sign in ("≡", "≢") for x in row)
        sides = split(row, "mod", *["bmod"] * congruence)
        if len(sides) == 2 and not any(x.sign in v.RELATIONS for x in sides[1]):
            return sides[0], self.scalar(sides[1])
        return row, None

    def _chain(self, values: Sequence[Value], signs: Row, modulus: Value | None) -> Value:
        relations = [sign.sign for sign in signs]
        if modulus or not all(x in _COMPARISONS | _ORDERS for x in relations):
            links = zip(pairwise(values), signs, strict=True)
            return joined("and", [self._link(*pair, sign, modulus) for pair, sign in links])
        if any(x in _ORDERS for x in relations):
            for value, sign in zip(values, [signs[0], *signs], strict=True):
                if value.is_matrix and not self.is_scalar(value):
                    raise ambiguous(
                        sign, "meant entry by entry", "in the definite order", "write \\succeq"
                    )
            values = list(map(self.number, values))
        elif all(any(x.text == text for text, _ in self.notes.unsettled) for x in values):
            values = [
                settle(self, x) if x.text.startswith(("trace", "conj")) else x for x in values
            ]
        values, _ = self.alike(values)
        text = values[0].at(MOD)
        for relation, value in zip(relations, values[1:], strict=True):
            text += f" {(_COMPARISONS | _ORDERS)[relation]} {value.at(MOD)}"
        return _statement(text)

    def _link(self, left: Value, right: Value, sign: Atom, modulus: Value | None) -> Value:
        relation = sign.sign
        if relation in "⪰⪯≻≺":
            high, low = (left, right) if relation in "⪰≻" else (right, left)
            terms = [(x, value) for x, value in (("+", high), ("-", low)) if value.text != "0"]
            difference = self.sum(terms or [("+", high)])
            self.square(difference)
            return call("psd" if relation in "⪰⪯" else "pd", BOOLEAN, difference)
        if relation == "⊥":
            return _statement(f"{self.times(self.transpose(left, 'H'), right).text} == 0")
        if relation in "∣∤":
            left, right, modulus = right, Value("0", INTEGER), left
        elif not (modulus and relation in _COMPARISONS):
            if relation in "∈∉":
                raise unread(sign, "this relation must come last")
            return self._chain([left, right], [sign], None)
        difference = left if right.text == "0" else self.sum([("+", left), ("-", right)])
        equal = "!=" if relation in "∤≠≢" else "=="
        return _statement(f"{self.number(difference).at(PRODUCT)} % {modulus.at(POWER)} {equal} 0")

    def _belongs(self, value: Value, row: Row) -> Value:
        x, only = value.at(SUM), row[0]
        whole = [] if value.sort == INTEGER else [_statement(f"floor({value.text}) == {x}")]
        if len(halves := split(row, "∖")) == 2:
            inside, outside = (self._belongs(value, half) for half in halves)
            return joined("and", [inside, Value(f"not {outside.at(NOT)}", BOOLEAN, NOT)])
        if ends := span_of(self, row):
            return joined(
                "and", [*whole, _statement(f"{ends[0].at(SUM)} <= {x} <= {ends[1].at(SUM)}")]
            )
        members = split(only.parts[0] if len(row) == 1 and only.kind == "fence" else row, ",")
        if spelling(members[-1]) == "…" and len(members) > 1:
            return joined("and", [*whole, _statement(f"{x} >= {self.scalar(members[0]).at(SUM)}")])
        if len(row) == 1 and only.text in ("()", "[]", "(]", "[)") and len(members) == 2:
            low, high = ("" if "∞" in spelling(m) else self.scalar(m).at(SUM) for m in members)
            above, below = ("<=" if bracket in "[]" else "<" for bracket in only.text)
            return _statement((low and f"{low} {above} ") + x + (high and f" {below} {high}"))
        if only.text == "set" or (len(members) > 1 and only.kind != "fence"):
            return joined("or", [_statement(f"{x} == {self.scalar(m).at(SUM)}") for m in members])
        if len(row) == 1 and only.text in ("N", "ℕ") and not only.sup:
            return joined("and", [*whole, _statement(f"{x} >= {int(spelling(only.sub) != '0')}")])
        sign = spelling(only.sub or only.sup)
        if len(row) == 1 and only.font == "bb" and only.text in "RZ" and sign in ("+", ">0", "≥0"):
            bound = _statement(f"{x} {'>=' if sign == '≥0' else '>'} 0")
            return joined("and", [*(whole if only.text == "Z" else ()), bound])
        if not (sort := self.member(row)):
            raise unread(row, "this set is not in the language")
        self.alike([value, Value("", sort)])
        if sort == INTEGER:
            return joined("and", whole)
        real = sort.kind == "real" and value.sort.kind == "complex"
        return _statement(f"conjugate({value.text}) == {x}") if real else joined("and", [])
