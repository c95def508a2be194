"""Statements: relations, the words of logic, quantifiers and side conditions."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise, product

from ..language.sorts import BOOLEAN, COMPLEX, INTEGER, REAL, Sort
from .expressions import Expressions
from .fences import settle
from .layout import Part, is_word, side_conditions
from .letters import find, known_part, named
from .names import letter_name
from .ranges import Domain, clauses, domain, is_known, names_in, span_of
from .sums import is_optimum, optimum
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, cut, spelling, split, unread
from .values import MOD, NOT, ONE, POWER, PRODUCT, RELATION, SUM, Value, call, joined

_COMPARISONS = {"=": "==", "≡": "==", "≔": "==", "≕": "==", "≠": "!=", "≢": "!="}
_ORDERS = {"<": "<", ">": ">", "≤": "<=", "≥": ">="}
_SETS = {"R": REAL, "C": COMPLEX, "Z": INTEGER, "ℝ": REAL, "ℂ": COMPLEX, "ℤ": INTEGER}
_PROPERTIES = {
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
    "symmetricpositivedefinite": "pd({})",
    "spd": "pd({})",
    "positivesemidefinite": "psd({})",
}


def _statement(text: str) -> Value:
    return Value(text, BOOLEAN, RELATION)


def _by_word(row: Row, word: str, sign: str) -> list[Row]:
    return split([replace(x, kind="sign", text=sign) if is_word(x, word) else x for x in row], sign)


class Statements(Expressions):
    def value(self, row: Row) -> Value:
        key = (tuple(map(id, row)), tuple(self.bound))
        if key not in self.seen:  # arguments are looked at before they are read
            self.seen[key] = (row, self._value(row))
        return self.seen[key][1]

    def _value(self, row: Row) -> Value:
        if row and row[0].sign in ("∀", "∃"):
            return self._quantified(row)
        if len(sides := split(row, "↦")) == 2:
            return self._sequence(*sides)
        sides, arrows = cut(row, *v.ARROWS)
        if arrows:
            return self._implications(sides, arrows)
        for word, sign in (("or", "∨"), ("and", "∧")):
            if len(sides := _by_word(row, word, sign)) > 1:
                return joined(word, [self.statement(side) for side in sides])
        if row and (row[0].sign == "¬" or is_word(row[0], "not")):
            return Value(f"not {self.statement(row[1:]).at(NOT)}", BOOLEAN, NOT)
        if any(atom.sign in v.RELATIONS for atom in row):
            with self.at(row):
                return self._relations(row)
        return self._property(row) or self.expression(row)

    def statement(self, row: Row) -> Value:
        row = row[:-1] if row and row[-1].sign == "," else row
        value = self.value(row)
        if value.sort != BOOLEAN:
            raise unread(row, "this is no statement: nothing is compared")
        return value

    def _implications(self, sides: list[Row], arrows: Row) -> Value:
        """In a row of implications, each step may use all that went before."""
        claims = [self._side(side) for side in sides]
        steps = []
        for place, arrow in enumerate(arrows):
            one, other = claims[place : place + 2]
            if arrow.sign == "⇒" and all(x.sign != "⇐" for x in arrows):
                one = joined("and", claims[: place + 1])
            pair = (other, one) if arrow.sign == "⇐" else (one, other)
            steps.append(call("iff" if arrow.sign == "⇔" else "implies", BOOLEAN, *pair))
        return joined("and", steps)

    def _side(self, row: Row) -> Value:
        """Of an arrow. It may be a list, or have a quantifier after it."""
        if row and row[0].sign in ("∀", "∃"):
            return self.statement(row)
        main, conditions = side_conditions(row)
        if conditions:
            return self.part(Part(main, conditions), closed=True)
        return joined("and", [self.statement(x) for x in clauses(row) or [row]])

    def part(self, part: Part, closed: bool) -> Value:
        """A statement under its side conditions. If `closed`, "for all x" binds a declared x."""
        with domain(self) as within:
            for condition in part.conditions:
                self._condition(within, condition, closed)
            claim = self.statement(part.main)
            # Cases say nothing where none of them applies.
            for cases in self.covered:
                if not self.exhaustive(cases):
                    within.conditions.append(joined("or", cases))
            self.covered.clear()
        return within.quantified("ForAll", claim)

    def exhaustive(self, cases: Sequence[Value]) -> bool:
        texts = sorted(x.text for x in cases)
        opposite = ((" < ", " >= "), (" <= ", " > "), (" != ", " == "), ("% 2 == 0", "% 2 == 1"))
        plain = len(texts) == 2 and all(x.level == RELATION for x in cases)
        return plain and any(
            texts[0].count(a) == 1
            and texts[0].replace(a, b) == texts[1]
            and texts[0].count("<") < 2
            for a, b in opposite
        )

    def _condition(self, within: Domain, row: Row, closed: bool) -> None:
        universal = row[0].sign in ("∀", "∃")
        row = row[universal:]
        sides = split(row, *v.RELATIONS)
        listing = len(sides) == 2 and any(x.sign == "…" for x in row)
        anew = closed and (universal or listing)

        def binds(letters: Row) -> bool:
            counting = (
                anew or len(sides) < 3 or all(x in (*"ijklmpqrs", "ell") for x in names_in(letters))
            )
            return counting and (anew or not is_known(self, letters))

        if (
            not closed and len(sides) == 2 and names_in(sides[0]) and not is_known(self, sides[0])
        ) and (sort := self.member(sides[1]) if row[len(sides[0])].sign == "∈" else None):
            self.notes.inferred |= dict.fromkeys(names_in(sides[0]), sort)
            self.notes.stated.update(names_in(sides[0]))
        if (len(sides) < 3 or not anew or self._are_counters(sides[1:-1])) and within.take(
            row, binds
        ):
            return
        varying = next((side for side in sides if names_in(side)), [])
        if anew and varying:
            for piece in split(varying, ","):
                value = self.value(piece)
                if not value.text.isidentifier():
                    raise unread(piece, "a letter is needed after the quantifier")
                within.bind(value.text, self.sort(value.sort))
        if not names_in(row):
            within.require(row)
            self._note_range(row)

    def _are_counters(self, sides: list[Row]) -> bool:
        letters = [x for side in sides for x in side if x.kind == "letter"]
        return all(
            named(self, name).sort == INTEGER if (name := find(self, x)) else x.text in "ijklmn"
            for x in letters
        )

    def _note_range(self, row: Row) -> None:
        """A condition on a declared index may show that entries are numbered from 0."""
        text = self.value(row).text
        self.setting = replace(self.setting, given=(*self.setting.given, text))

    def _quantified(self, row: Row) -> Value:
        ends = [k for k, x in enumerate(row) if x.sign == ":" and not self._maps(row[k + 1 :])]
        ends = ends or [k for k, x in enumerate(row) if is_word(x, "such", "that")][-1:]
        ends = ends or [k for k, x in enumerate(row) if x.sign == "quad"]
        ends = ends or [k for k, x in enumerate(row) if x.sign == ","][-1:]
        if not ends:
            raise unread(row, "put a colon after the range of a quantifier")
        head = [x for x in row[1 : ends[0]] if not is_word(x, "such")]
        with domain(self) as within:
            for clause in clauses(head):
                if clause[0].sign in ("∀", "∃") and clause[0].sign != row[0].sign:
                    raise unread(clause, "put a colon between two kinds of quantifier")
                if not within.take(clause[clause[0].sign == row[0].sign :], lambda _: True):
                    self._condition(
                        within, [row[0], *clause[clause[0].sign == row[0].sign :]], closed=True
                    )
            body = self.statement([x for x in row[ends[0] + 1 :] if x.sign != "quad"])
        return within.quantified("ForAll" if row[0].sign == "∀" else "Exists", body)

    def _maps(self, row: Row) -> bool:
        return len(row) > 1 and row[0].text in ("Z", "ℤ") and row[1].sign == "→"

    def _sequence(self, head: Row, body: Row) -> Value:
        names = names_in(head[0].parts[0] if len(head) == 1 and head[0].text == "()" else head)
        if not names:
            raise unread(head, "a sequence is written k \\mapsto value")
        with ExitStack() as stack:
            for name in names:
                stack.enter_context(self.binding(name))
            value = self.value(body)
        listed = names[0] if len(names) == 1 else f"({', '.join(names)})"
        return call("Lambda", replace(value.sort, arity=len(names)), listed, value)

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
        """n is odd, A is invertible."""
        start = next((k for k, x in enumerate(row) if x.kind == "text"), len(row))
        words = "".join(x.text.lower() for x in row[start:] if x.text not in ("is", "are"))
        form = _PROPERTIES.get(words.replace("-", ""))
        if not (form and start):
            return None
        subjects = [self.value(x) for x in split(row[:start], ",")]
        claims = [_statement(form.format(x.text if "({})" in form else x.at(9))) for x in subjects]
        for subject in subjects:
            if subject.is_matrix and words != "nonzero":
                self.square(subject)
        return joined("and", claims)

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
        if relations[-1] in "∈∉" or (relations == ["="] and len(split(sides[1], ",", ":")) > 1):
            claims = [self._belongs(self.value(x), sides[-1]) for x in split(sides[-2], ",")]
            claim = joined("and", claims)
            claim = Value(f"not {claim.at(NOT)}", BOOLEAN, NOT) if relations[-1] == "∉" else claim
            head = row[: -len(sides[-1]) - 1]
            return joined("and", [self._relations(head), claim]) if len(sides) > 2 else claim
        lists = [[self.value(x) for x in split(side, ",")] for side in sides]
        if any(len(x) > 1 and not names_in(side) for x, side in zip(lists, sides, strict=True)):
            raise unread(row, "this list is not understood")
        if sum(len(x) > 1 for x in lists) > 1:
            raise unread(row, "only one side may be a list")
        return joined("and", [self._chain(x, signs, modulus) for x in product(*lists)])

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
