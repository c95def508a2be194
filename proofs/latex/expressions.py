"""Numbers and matrices: terms, factors and superscripts."""

from __future__ import annotations

import re
from abc import ABC
from dataclasses import replace

from ..language.functions import FUNCTIONS
from ..language.sorts import INTEGER, REAL, Sort
from .algebra import Signed
from .dots import series
from .fences import fence, scripted, table
from .functions import applied, is_bracket, starts_function
from .letters import EULER, at, find, known_part, letter, mentions, named, ones, zeros
from .names import is_star, letter_name, spellings, unaccented
from .reader import Reader
from .sums import LARGE, indices, large
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, cut, source, spelling, split, unread
from .values import MOD, POWER, PRODUCT, SUM, Value, call, widest

_TRANSPOSES = {"T": "T", "⊤": "T", "t": "T", "tr": "T", "H": "H", "′": "T"}
_DERIVATIVE = re.compile(r"(d|partial)\S*")


class Expressions(Reader, ABC):
    def expression(self, row: Row) -> Value:
        if not row:
            raise unread(row, "something is missing, beside an operator or in brackets")
        self.step()
        with self.at(row):
            sides = split(row, "bmod", "mod")
            if len(sides) == 1:
                return self._sum(row)
            if len(sides) > 2 or len(self._terms(sides[1])) > 1:
                raise unread(row, "put brackets round a remainder")
            left, right = map(self.scalar, sides)
            return Value(
                f"{left.at(PRODUCT)} % {right.at(POWER)}", Sort(widest([left, right])), MOD
            )

    def _terms(self, row: Row) -> list[tuple[Atom | None, Row]]:
        terms: list[tuple[Atom | None, Row]] = [(None, [])]
        for atom in row:
            last = terms[-1][1]
            if atom.sign in ("+", "-") and last and last[-1].sign not in (*v.OPERATORS, *LARGE):
                terms.append((atom, []))
            elif atom.sign in ("+", "-") and not (last or terms[-1][0]):
                terms[-1] = (atom, last)
            else:
                last.append(atom)
        return terms

    def _sum(self, row: Row) -> Value:
        terms = self._terms(row)
        values: list[Signed] = []
        while terms:
            sign, atoms = terms.pop(0)
            if [x.sign for x in atoms] == ["…"]:
                if not (terms and values):
                    raise unread(row, v.NO_ANALYSIS)
                sign, atoms = terms.pop(0)
                values.append((sign.sign if sign else "+", self._term(atoms)))
                values = self._dotted_sum(values, row)
                continue
            for _ in range(self._overrun(atoms, terms)):
                joint, more = terms.pop(0)
                atoms = [*atoms, *filter(None, [joint]), *more]
            if sign and not sign.bare:
                raise unread(sign, "a sign takes no script")
            values.append((sign.sign if sign else "+", self._term(atoms)))
        return self.sum(values)

    def _dotted_sum(self, values: list[Signed], row: Row) -> list[Signed]:
        self.alike([value for _, value in values])
        *first, last = (self.sum([term]) for term in values)
        skipped, total = series(self, "Sum", first, last, row)
        return [*values[:skipped], ("+", total)]

    def _overrun(self, atoms: Row, later: list[tuple[Atom | None, Row]]) -> int:
        """How many later terms belong to a sum in this one, since they use its index."""
        names = {name for x in atoms if x.sign in LARGE for name in indices(self, x)}
        count = 0
        for place, (_, term) in enumerate(later if names else (), 1):
            if mentions(term, names):
                if any(self.knows(name) and mentions(term, {name}) for name in names):
                    raise ambiguous(term, "part of the sum before it", "outside it", "add brackets")
                count = place
            names -= {name for x in term if x.sign in LARGE for name in indices(self, x)}
        return count

    def _term(self, row: Row) -> Value:
        """Implicit products bind tighter than ⊗ and ∘."""
        end = next((k for k, x in enumerate(row) if x.sign in LARGE), len(row))
        pieces, signs = cut(row[:end], "⊗", "∘", "⊕")
        pieces[-1] += row[end:]
        if len({x.sign for x in signs}) > 1:
            raise unread(row, "put brackets round one of these products")
        value, *others = map(self._product, pieces)
        for sign, other in zip(signs, others, strict=True):
            if sign.sign == "∘":
                value = call("hadamard", Sort(widest([value, other]), value.shape), value, other)
                self.alike([value, other])
            elif sign.sign == "⊗":
                value = self.kronecker(value, other)
            else:
                raise ambiguous(sign, "a direct sum", "a Kronecker sum", "write the blocks")
        if (
            signs
            and signs[0].sign == "∘"
            and any(
                len(x) > 1 and x[0].kind != "word" and sum(y.text.isupper() for y in x) > 1
                for x in pieces
            )
        ):
            raise unread(row, "put brackets round the factors of a Hadamard product")
        return value

    def _product(self, row: Row) -> Value:
        """An implicit product binds tighter than a slash."""
        if not row:
            raise unread(row, "something is missing beside an operator")
        factors: list[Signed] = []
        rest, operator = row, "·"
        while True:
            run, after = self._run(rest, factors if operator == "·" else [], row)
            if operator == "/":
                factors += self._divisor(factors, run, rest, row)
            elif (
                run
                and factors
                and self.is_column(factors[-1][1])
                and self.is_column(run[0])
                and not self.is_scalar(run[0])
            ):
                factors = [("*", self._dot_product(self.product(factors), self.times(*run), row))]
            else:
                factors += [("*", x) for x in run]
            if not after:
                unit = row[0].kind == "frac" and re.fullmatch(r"1/(\d+)", factors[0][1].text)
                if unit and rest is row and len(factors) > 1 and not row[1].spaced:
                    factors = [*factors[1:], ("/", Value(unit[1], INTEGER))]
                return self.product(factors)
            if after[0].sign not in ("·", "/") or len(after) == 1 or not after[0].bare:
                raise self._stray(after[0])
            operator, rest = after[0].sign, after[1:]

    def _dot_product(self, left: Value, right: Value, row: Row) -> Value:
        if r"\times" in source(row) or widest([left, right]) == "complex":
            raise unread(row, "only the dot product of real columns is read")
        return self.number(self.times(self.transpose(left, "T"), right))

    def _divisor(self, above: list[Signed], run: list[Value], atoms: Row, row: Row) -> list[Signed]:
        count = next((k for k, x in enumerate(run) if x.is_matrix), len(run))
        if len(run) > 1 and atoms[0].kind == "number":
            plain = atoms[1].kind in ("letter", "sqrt", "accent") and not atoms[1].spaced
            numeral = len(above) == 1 and above[0][1].text.isdigit()
            if count < len(run) and not self.is_scalar(self.times(*run)):
                return [("/", self.times(*run[:count])), *(("*", x) for x in run[count:])]
            if count < len(run) or atoms[1].spaced or (numeral and not plain):
                raise ambiguous(
                    row, "a fraction times the rest", "one over all of it", "write \\frac"
                )
        elif 0 < count < len(run) and not self.is_scalar(self.times(*run)):
            return [("/", self.times(*run[:count])), *(("*", x) for x in run[count:])]
        return [("/", self.times(*run))]

    def _run(self, row: Row, before: list[Signed], whole: Row) -> tuple[list[Value], Row]:
        """Factors side by side. Dots take up those `before` them too."""
        run: list[Value] = []
        while row and (not run or row[0].kind != "sign" or row[0].sign in (*LARGE, "…")):
            if row[0].sign == "…":
                row = row[1 + (len(row) > 1 and row[1].sign == "·") :]
                if not row or not (run or before) or any(sign == "/" for sign, _ in before):
                    raise unread(whole, "these dots are not understood")
                first = [*(x for _, x in before), *run]
                last, row = self.factor(row)
                if last.is_matrix:
                    raise unread(whole, "a product of matrices over a range is not in the language")
                skipped, total = series(self, "Product", first, last, whole)
                before.clear()
                run = [*first[:skipped], total]
                continue
            if run and run[-1].text.isdigit() and self._is_numeric(row[0]):
                raise ambiguous(
                    whole, "one number", "a product", "write \\cdot, or a plain fraction"
                )
            value, row = self.factor(row)
            run.append(value)
        return run, row

    def _is_numeric(self, atom: Atom) -> bool:
        fraction = atom.kind == "frac" and all(spelling(x).isdigit() for x in atom.parts)
        return atom.bare and (fraction or atom.kind == "number")

    def _stray(self, atom: Atom) -> Exception:
        if atom.text in (*v.ANALYSIS, "∞"):
            return unread(atom, v.NO_ANALYSIS)
        if atom.kind == "unknown":
            clever = atom.text.endswith(" ")
            return unread(
                atom,
                "this macro computes, and TeX is never run"
                if clever
                else "this command is not known",
            )
        return unread(
            atom,
            "words are not read here" if atom.kind == "text" else "this is not understood here",
        )

    def factor(self, row: Row) -> tuple[Value, Row]:
        self.step()
        row = self._spelled_out(row)
        atom = row[0]
        with self.at(row[:2] if atom.kind == "word" else atom):
            if atom.sign in LARGE:
                return large(self, row)
            if atom.sign in ("+", "-") and len(row) > 1:
                value, rest = self.factor(row[1:])
                return self.sum([(atom.sign, value)]), rest
            if starts_function(self, row):
                value, rest = applied(self, row)
            else:
                self._refuse_unknown_function(row)
                value, rest = self._atom(atom), row[1:]
            return self._followed(value, rest)

    def _followed(self, value: Value, rest: Row) -> tuple[Value, Row]:
        """With the factorial signs after it, and indices from 0 in plain square brackets."""
        while rest:
            after = rest[0]
            if after.sign == "!":
                if len(rest) > 1 and rest[1].sign == "!":
                    raise unread(rest[:2], "the double factorial is not in the language")
                value = self.number(value)
                value = call("factorial", value.sort, value)
            elif after.text == "[]" and after.source[0] == "[" and not value.sort.is_number:
                places = [self.value(x) for x in split(after.parts[0], ",")]
                if not all(x.sort.is_number for x in places):
                    break
                value = at(value, places)
            else:
                break
            value, rest = scripted(self, after, value), rest[1:]
        return value, rest

    def _spelled_out(self, row: Row) -> Row:
        """Letters that mean nothing apart, but make a name together: tr, rho, or δA."""
        for end in range(min(len(row), 6) if row[0].kind == "letter" else 0, 1, -1):
            letters = row[:end]
            if all(x.kind == "letter" and not x.spaced for x in letters[1:]) and all(
                x.bare for x in letters[:-1]
            ):
                text = "".join(x.text for x in letters)
                word = replace(
                    letters[-1], kind="word", text=text, source=source(letters), font="rm"
                )
                apart = all(
                    find(self, x) or find(self, x, x.sub) or x.text in ("e", "i", "pi", "I")
                    for x in letters
                )
                bracketed = end < len(row) and is_bracket(row[end])
                standard = (
                    text.lower() in v.FUNCTIONS
                    and (bracketed or len(text) > 2)
                    and text not in ("re", "im")
                )
                if not apart and (
                    standard
                    or known_part(self, word)[0]
                    or (text in FUNCTIONS and bracketed and len(text) > 2)
                ):
                    return [word, *row[end:]]
        return row

    def _refuse_unknown_function(self, row: Row) -> None:
        atom = row[0]
        if atom.kind not in ("letter", "accent") or len(row) < 2 or row[1].text != "()":
            return
        inside, name = row[1].parts[0], known_part(self, atom)[0]
        if not name and atom.text in ("O", "o", "Theta", "Omega"):
            raise unread(row[:2], "orders of growth are not in the language")
        if row[1].spaced or atom.text in ("pi", "i") or len(split(inside, "↦")) > 1:
            return
        alone = bool(letter_name(inside)) or spelling(inside).isdigit()
        usual = not name and atom.text in (*"fgh", "phi", "varphi", "psi", "rho", "Gamma", "zeta")
        if (alone and row[1].bare) or usual or (len(split(inside, ",")) > 1 and not row[1].sup):
            advice = "define the function, or drop the brackets"
            raise ambiguous(row[:2], "the value of a function", "a product", advice)

    def _atom(self, atom: Atom) -> Value:
        match atom.kind:
            case "number":
                return self._numeral(atom)
            case "letter" | "word":
                if atom.kind == "word" and atom.text in ("true", "false") and not find(self, atom):
                    return self.typed(atom.text.title())
                return letter(self, atom)
            case "text" if known_part(self, atom)[0] or atom.text == "Id":
                return letter(self, atom)
            case "accent":
                return self._accent(atom)
            case "fence":
                return fence(self, atom)
            case "table":
                return table(self, atom)
            case "frac":
                tops = [spelling(x[:1]) for x in atom.parts]
                if tops == ["d", "d"] and len(atom.parts[1]) > 1 and not self.knows("d"):
                    raise unread(atom, v.NO_ANALYSIS)
                top, bottom = map(self.value, atom.parts)
                self.notes.needs += (
                    [] if bottom.text.isdigit() else [f"{self.number(bottom).at(SUM)} != 0"]
                )
                value = self.product([("*", top), ("/", bottom)])
            case "binom":
                numbers = list(map(self.scalar, atom.parts))
                value = call("binomial", Sort(widest(numbers)), *numbers)
            case "sqrt":
                radicand, *degree = map(self.scalar, atom.parts)
                value = call("sqrt", Sort(widest([radicand], "real")), radicand)
                if degree:
                    self.notes.guesses.append(f"{atom.source} is taken for the principal root")
                    value = self.power(radicand, Value(f"1/{degree[0].at(POWER)}", REAL, PRODUCT))
            case _:
                raise self._stray(atom)
        return scripted(self, atom, value)

    def _numeral(self, atom: Atom) -> Value:
        if atom.text == "1" and atom.font in ("bf", "bb"):
            if atom.font == "bb":
                raise ambiguous(atom, "the identity", "a column of ones", "write I or \\mathbf{1}")
            return self.raised(ones(self, atom), atom.sup)
        if atom.text == "0" and (atom.sub or (atom.sup and spelling(atom.sup) in _TRANSPOSES)):
            return self.raised(zeros(self, atom.sub), atom.sup)
        digits = re.sub(r"^0+(?=\d)", "", atom.text)
        return scripted(self, atom, Value(digits, INTEGER if digits.isdigit() else REAL))

    def _accent(self, atom: Atom) -> Value:
        """A bar is a conjugate, unless it makes a name, as it does over a real letter."""
        lone = unaccented(atom)
        if atom.text not in ("bar", "overline") or known_part(self, lone)[0]:
            if not spellings(lone):
                raise unread(atom, "an accent over a formula is not understood")
            return letter(self, atom)
        inner = atom.parts[0]
        if len(inner) == 1 and atom.sub and inner[0].sub is None and inner[0].kind == "letter":
            inner, atom = [replace(inner[0], sub=atom.sub)], replace(atom, sub=None)
        value = self.value(inner)
        if (value.sort.kind != "complex" and spellings(lone)) and (
            atom.text == "bar" or self.inference
        ):
            return letter(self, lone)
        swapped = value.text in (text for text, _ in self.notes.unsettled)
        value = call("conjugate", value.sort, value)
        self.notes.unsettled += [
            (value.text, x)
            for text, x in self.notes.unsettled
            if swapped and value.text == f"conjugate({text})"
        ]
        return scripted(self, atom, value)

    def raised(self, base: Value, script: Row | None) -> Value:
        if not script:
            return base
        mark = script[-1]
        inverted = len(script) == 2 and script[0].sign == "-"
        if (base.is_matrix and mark.bare and (len(script) == 1 or inverted)) and (
            marked := self._marked(self.inverse(base) if inverted else base, mark)
        ):
            return marked
        if base.is_matrix and script[0].sign == "′":
            return self.raised(self.raised(base, script[:1]), script[1:])
        if len(script) == 1 and is_star(mark) and base.sort.is_number:
            return call("conjugate", base.sort, base)
        if len(script) == 1 and mark.sign == "∘":
            return Value(f"{base.at(PRODUCT)}*pi/180", REAL, SUM)
        exponent = self.value(script)
        if base is EULER:
            if not self.is_scalar(exponent):
                raise unread(script, "the exponential of a matrix is not in the language")
            return call("exp", Sort(widest([exponent], "real")), self.number(exponent))
        if base.is_matrix and not self.is_scalar(base):
            if exponent.sort != INTEGER:
                raise unread(script, "a matrix power needs a whole exponent")
            if exponent.text.startswith("-"):
                self.notes.needs.append(f"det({base.text}) != 0")
        elif self.is_scalar(base) and not base.text.isidentifier():
            base = self.number(base)
        return self.power(base, exponent)

    def _marked(self, matrix: Value, mark: Atom) -> Value | None:
        """The transpose, the adjoint or the pseudoinverse."""
        if mark.sign in ("†", "+"):
            return call("pinv", Sort(matrix.sort.kind, matrix.shape[::-1]), matrix)
        if is_star(mark):
            return self.transpose(matrix, "H")
        if mark.text not in _TRANSPOSES:
            return None
        name = find(self, mark) if mark.kind == "letter" and not mark.font else ""
        if name and named(self, name).sort == INTEGER and self.same(*matrix.shape):
            if mark.text == "t":
                return None
            raise ambiguous(mark, "a transpose", "a power", r"write \top or \mathsf{T}")
        if mark.sign == "′":
            if matrix.sort.kind == "complex":
                raise ambiguous(mark, "the transpose", "the conjugate transpose", "write ^T or ^*")
            self.notes.guesses.append("a prime is taken for the transpose")
        return self.transpose(matrix, _TRANSPOSES[mark.text])
