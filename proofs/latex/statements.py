"""Statements: the words of logic, quantifiers and side conditions."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

from ..language.sorts import BOOLEAN, INTEGER
from .layout import Part, is_word, side_conditions
from .letters import find, mentions, named
from .ranges import Domain, clauses, domain, is_known, names_in
from .reader import LAST_CASE
from .relations import Relations
from .setting import free_names
from .sums import LARGE, bind_indices, indices
from .tex import vocabulary as v
from .tex.atoms import Row, cut, spelling, split, unread, walk
from .values import NOT, RELATION, Value, call, joined


def _by_word(row: Row, word: str, sign: str) -> list[Row]:
    return split([replace(x, kind="sign", text=sign) if is_word(x, word) else x for x in row], sign)


class Statements(Relations):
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
        with self.at(row):
            if claim := self._property(row):
                return claim
            related = any(atom.sign in v.RELATIONS for atom in row)
            return self._relations(row) if related else self.expression(row)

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
            self._conditions(within, part, closed)
            claim = self.statement(part.main)
            # Cases say nothing where none of them applies.
            for cases in self.covered:
                either = joined("or", cases)
                if self.exhaustive(cases):
                    continue
                if all(map(self.knows, free_names(either.text, calls=False) - {"pi", "I"})):
                    within.conditions.append(either)
                else:
                    self.notes.guesses.append(LAST_CASE)
            self.covered.clear()
        return within.quantified("ForAll", claim)

    def _conditions(self, within: Domain, part: Part, closed: bool) -> None:
        """In "if a_i > 0 for all i", the quantifier belongs to the hypothesis."""
        quantifiers = {id(row): names for row in part.conditions if (names := self._varying(row))}
        outer = [x for x in part.conditions if mentions(part.main, quantifiers.get(id(x), set()))]
        plain = [x for x in part.conditions if id(x) not in quantifiers]
        inner = [x for x in part.conditions if x not in outer and x not in plain]
        unused = [x for x in inner if not any(mentions(y, quantifiers[id(x)]) for y in plain)]
        for row in (x for x in part.conditions if x in outer or x in unused):
            self._condition(within, row, closed)
        for row in plain:
            own = [x for x in inner if x not in unused and mentions(row, quantifiers[id(x)])]
            with domain(self) as each:
                for head in (x for x in walk(part.main) if x.sign in LARGE):
                    # An index without a range of its own has that of the sum.
                    names = {x for x in indices(self, head) if x not in self.bound}
                    ranged = any(quantifiers[id(x)] & names and len(x) > 2 for x in own)
                    if mentions(row, names) and not (ranged or mentions(part.main, names)):
                        bind_indices(self, head, each)
                        own = [x for x in own if not quantifiers[id(x)] & names]
                for quantifier in own:
                    self._condition(each, quantifier, closed=True)
                claim = self.statement(row) if each.limits else None
            if claim:
                within.conditions.append(each.quantified("ForAll", claim))
            else:
                self._condition(within, row, closed)

    def _varying(self, row: Row) -> set[str]:
        """The letters to which a condition gives a range."""
        if row[0].sign == "∃":
            raise unread(row, "put this quantifier first, with a colon after its range")
        universal = row[0].sign == "∀"
        sides, signs = cut(row[universal:], *v.RELATIONS)
        letters = [x for x in (sides[1:-1] or sides[:1]) if names_in(x) and not x[0].sub]
        listing = len(signs) == 1 and (signs[0].sign == "∈" or len(split(sides[1], ",", ":")) > 1)
        names = {name for side in letters for name in names_in(side)}
        new = not all(map(self.knows, names))
        counting = len(signs) > 1 and names <= {*"ijkl"}
        return (
            names if universal or counting or (listing and (new or "…" in spelling(row))) else set()
        )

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
