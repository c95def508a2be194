"""A formula as TeX sets it: a row of atoms with their scripts, whose brackets are matched."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache

from ....symbolic.errors import InputError
from . import vocabulary as v
from .macros import Expander, Macro
from .tokens import Place, Stream, Token, tokenise, written

MAX_TOKENS = 40_000
MAX_NESTING = 40
_MAX_PAIRINGS = 2_000
_DELIMITERS = ("$", r"\[", r"\]", r"\(", r"\)")
_SIZED = re.compile(r"\\(?:(left|[bB]igg?l)|(right|[bB]igg?r))")
_LENGTH = re.compile(r"[-+]?[\d.]*(?:[a-z]{1,2})?")


@dataclass(eq=False)
class Atom:
    """`kind` says what `text` is.

    letter, number, sign: itself. word: an operator's name, or a long name. text: a word of prose.
    fence: its two brackets. accent: its name. table: its environment, with `rows`.
    frac, binom, sqrt, pmod: nothing, for they have `parts`. unknown: the command.
    """

    kind: str
    text: str
    source: str
    place: Place
    parts: list[Row] = field(default_factory=list)
    rows: list[list[Row]] = field(default_factory=list)
    font: str = ""
    sub: Row | None = None
    sup: Row | None = None
    spaced: bool = False  # whether the author put a thin space before it
    marked: bool = False  # whether it starts a condition that a word such as "if" brings in

    @property
    def sign(self) -> str:
        return self.text if self.kind == "sign" else ""

    @property
    def bare(self) -> bool:
        return self.sub is None and self.sup is None

    def children(self) -> list[Row]:
        cells = [cell for row in self.rows for cell in row]
        return [self.sub or [], self.sup or [], *self.parts, *cells]


Row = list[Atom]


class UnreadError(InputError):
    """A formula is outside the language, or open to two readings."""


def source(row: Iterable[Atom]) -> str:
    return " ".join(atom.source for atom in row)


def unread(where: Row | Atom, complaint: str) -> UnreadError:
    row = [where] if isinstance(where, Atom) else where
    shown = source(row)
    shown = shown if len(shown) <= 70 else shown[:67] + "..."
    line = f" on line {row[0].place.line}" if row and row[0].place.file else ""
    return UnreadError(f"at `{shown}`{line}: {complaint}" if row else complaint)


def ambiguous(where: Row | Atom, one: str, other: str, advice: str = "") -> UnreadError:
    return unread(where, f"this may be {one}, or {other}" + (advice and f": {advice}"))


def walk(row: Row) -> Iterator[Atom]:
    for atom in row:
        yield atom
        for child in atom.children():
            yield from walk(child)


def split(row: Row, *signs: str) -> list[Row]:
    return cut(row, *signs)[0]


def cut(row: Row, *signs: str) -> tuple[list[Row], Row]:
    """The pieces between these signs, and the signs."""
    pieces: list[Row] = [[]]
    for atom in row:
        if atom.sign in signs:
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return pieces, [atom for atom in row if atom.sign in signs]


def spelling(row: Row | None) -> str:
    """What a short script says, such as "-1" or "max"."""
    return "".join(x.text if x.bare and not x.parts else "?" for x in row or ())


@cache
def _packages() -> dict[str, Macro]:
    expander = Expander(tokenise(v.PACKAGES, Place()))
    list(expander)
    return expander.macros


def atoms_of(tokens: list[Token]) -> Row:
    """The row of a formula in which the paper's own macros were replaced."""
    if len(tokens) > MAX_TOKENS:
        raise UnreadError(f"a formula may have at most {MAX_TOKENS} tokens")
    standard = Expander((Token(x.text, x.place) for x in tokens if x.text[0] != "%"), _packages())
    return _Setter(list(standard), "", 0).finished()


class _Setter(Stream):
    def __init__(self, tokens: list[Token], font: str, depth: int) -> None:
        if depth > MAX_NESTING:
            raise UnreadError(f"a formula may nest at most {MAX_NESTING} levels deep")
        super().__init__(tokens)
        self.font, self.depth, self.spaced = font, depth, False
        self.row: Row = []

    def _inner(self, tokens: list[Token], font: str = "") -> _Setter:
        return _Setter(tokens, font or self.font, self.depth + 1)

    def finished(self) -> Row:
        return _fenced(self.flat(), self.depth)

    def flat(self) -> Row:
        """Brackets are not yet matched, since braces and lines may come between them."""
        while self.pending:
            self._read(self.pending.pop())
        for place, atom in enumerate(self.row):
            if atom.text in (r"\over", r"\choose"):
                parts = [_fenced(x, self.depth) for x in (self.row[:place], self.row[place + 1 :])]
                kind = "frac" if atom.text == r"\over" else "binom"
                return [Atom(kind, "", source(self.row), atom.place, parts)]
        return self.row

    def _add(self, kind: str, text: str, token: Token, *arguments: list[Token]) -> Atom:
        shown = token.text + "".join(f"{{{written(x)}}}" for x in arguments)
        atom = Atom(kind, text, shown, token.place, font=self.font, spaced=self.spaced)
        atom.parts = [self._inner(x).finished() for x in arguments]
        self.row.append(atom)
        self.spaced = False
        return atom

    def _splice(self, row: Row) -> None:
        if row:
            row[0].spaced |= self.spaced
            self.spaced = False
        self.row += row

    def _read(self, token: Token) -> None:
        text = v.SIGNS.get(token.text, token.text) if token.text[0] == "\\" else token.text
        if text == " " or text in v.SILENT or text in _DELIMITERS:
            return
        if text in v.SPACES:
            self.spaced = True
        elif text == "{":
            self._braces(token)
        elif text in ("^", "_", "'", "′") and token.text != r"\prime":
            self._script(token, text)
        elif text[0] == "\\" and text not in ("\\\\", r"\{", r"\}"):
            self._command(token)
        elif text.isascii() and (text.isdigit() or (text == "." and self._digit_follows())):
            self._number(token)
        elif token.text in v.LETTERS or (text.isalpha() and text not in v.SIGNS):
            self._letter(token)
        else:
            self._sign(token, v.SIGNS.get(text, text))

    def _digit_follows(self, skipped: int = 0) -> bool:
        return len(self.pending) > skipped and self.pending[-1 - skipped].text in list("0123456789")

    def _number(self, token: Token) -> None:
        digits = token.text
        while self._digit_follows() or (
            "." not in digits and self._digit_follows(1) and self.pending[-1].text == "."
        ):
            digits += self.pending.pop().text
        number = self._add("number", digits, Token(digits, token.place))
        if [x.text for x in self.pending[-3:]] == ["}", ",", "{"]:
            raise ambiguous(number, "a decimal comma", "one between thousands")

    def _letter(self, token: Token) -> None:
        text = token.text
        if self.font in ("rm", "sf", "it") and text.isascii():
            while self.pending and re.fullmatch(r"\w|\\_", self.pending[-1].text):
                if self.pending[-1].text == "_":
                    break
                text += self.pending.pop().text[-1]
        kind = "letter" if len(text) == 1 else "word"
        self._add(kind, v.LETTERS.get(text, text), Token(text, token.place))

    def _sign(self, token: Token, sign: str) -> None:
        last = self.row[-1] if self.row and self.row[-1].bare else None
        joined = {":=": "≔", "=:": "≕", "<=": "≤", ">=": "≥", "..": "…", "….": "…", "==": "="}
        if last and (both := joined.get(last.sign + sign)):
            last.text, last.source = both, last.source + token.text
        elif last and last.text == r"\not" and sign in v.NEGATED:
            last.kind, last.text, last.source = "sign", v.NEGATED[sign], last.source + token.text
        else:
            self._add("sign", sign, token)
        if sign == "\\\\":
            self.accept("*")
            if self.pending and self.pending[-1].text == "[":
                self.optional(token)

    def _braces(self, token: Token) -> None:
        """Braces do not show, so the formula is read as if they were not there."""
        row = self._inner(self.until("}", token)).flat()
        following = self.peek()
        after_function = bool(self.row) and self.row[-1].text.lower() in v.FUNCTIONS
        scripted = following in ("^", "_", "'")
        if len(row) > 1 and (scripted or after_function):
            row = _fenced(row, self.depth)
            added = any(x.sign in ("+", "-") for x in row[1:])
            product = row[1:] and row[-1].kind != "fence" and row[0].text.lower() != "delta"
            if added or (scripted and product and not after_function):
                raise ambiguous(
                    row, "one whole", "what it shows as without its braces", "add brackets"
                )
        if scripted and row and (row[-1].sup or (row[-1].sub and following == "_")):
            row[-1] = Atom("fence", "{}", f"{{{row[-1].source}}}", token.place, [row[-1:]])
        if scripted and not row and self.row and self.row[-1].sup and self.row[-1].kind == "letter":
            row = [Atom("fence", "{}", self.row[-1].source, token.place, [[self.row.pop()]])]
        self._splice(row)
        self.spaced |= after_function and bool(row) and row[-1].kind == "letter"

    def _operand(self, owner: Token) -> list[Token]:
        """The argument of a script or accent, which may be a command with arguments of its own."""
        braced = self.peek() == "{"
        tokens = self.argument(owner)
        name = "" if braced else tokens[0].text
        if name in v.SILENT:
            return self._operand(owner)
        count = name[:1] == "\\" and name in (*v.FONTS, *v.ACCENTS, *v.TEXTS, r"\sqrt")
        for _ in range(2 if name in (r"\frac", r"\binom") else count):
            tokens += [Token("{", owner.place), *self.argument(owner), Token("}", owner.place)]
        if name.isdigit() and owner.text in "^_" and self._digit_follows():
            complaint = f"only the first digit is in the script: write {owner.text}{{...}}"
            raise unread(self.row[-1:], complaint)
        return tokens

    def _script(self, token: Token, sign: str) -> None:
        if not self.row:
            raise unread(Atom("sign", sign, sign, token.place), "this script follows nothing")
        atom, is_prime = self.row[-1], sign in "'′"
        tokens = [Token(r"\prime", token.place)] if is_prime else self._operand(token)
        script = _Setter(tokens, "", self.depth + 1).finished()
        atom.source += "'" if is_prime else f"{sign}{{{written(tokens)}}}"
        if sign == "_" and atom.sub is None:
            atom.sub = script or None
        elif sign != "_" and not spelling(atom.sup).strip("′"):
            atom.sup = [*(atom.sup or ()), *script] or None
        else:
            raise unread(atom, "a double script needs braces")

    def _command(self, token: Token) -> None:
        name = token.text
        if name in v.LETTERS:
            self._add("letter", v.LETTERS[name], token)
        elif name in v.SIDED:
            self._add("sign", v.SIDED[name], token)
        elif sized := _SIZED.fullmatch(name):
            self._delimiter(token, opens=bool(sized[1]))
        elif name in v.FONT_SWITCHES:
            self.font = v.FONTS[name]
        elif name in v.FONTS:
            self.accept("*")
            self._styled(token)
        elif name in v.ACCENTS:
            self._add("accent", v.ACCENTS[name], token, self._operand(token))
        elif name in v.TEXTS:
            self._prose(self.argument(token))
        elif name in (r"\frac", r"\binom"):
            self._add(name[1:], "", token, self._operand(token), self._operand(token))
        elif name == r"\sqrt":
            degree = self.optional(token)
            self._add("sqrt", "", token, self._operand(token), *([degree] if degree else []))
        elif name == r"\pmod":
            self._add("pmod", "", token, self._operand(token))
        elif name[1:] in v.OPERATOR_COMMANDS:
            self._add("word", name[1:], token)
        elif name.startswith(r"\begin{"):
            self._environment(token)
        elif not self._decoration(token):
            self._add("unknown", name, token)

    def _decoration(self, token: Token) -> bool:
        name = token.text
        if name in (*v.SILENT_WITH_ARGUMENT, r"\hspace", r"\mspace"):
            self.accept("*")
            length = written(self.argument(token))
            self.spaced |= name.endswith("space") and name != r"\vspace"
            if name == r"\hspace" and re.match(r"[1-9][\d.]* ?(em|cm|in)|0?\.\d+ ?(cm|in)", length):
                self._add("sign", "quad", token)
        elif name in (r"\kern", r"\mkern", r"\hskip", r"\mskip"):
            length = ""
            while self.pending and _LENGTH.fullmatch(length + self.pending[-1].text):
                length += self.pending.pop().text
        elif name in (r"\underbrace", r"\overbrace"):
            self._add("fence", "{}", token, self.argument(token))
            if self.accept("_") or self.accept("^"):
                self._operand(token)
        elif name == r"\underneath":
            if self.row and self.row[-1].kind == "word":
                self._script(token, "_")
            else:
                self.argument(token)
        else:
            return False
        return True

    def _delimiter(self, token: Token, opens: bool) -> None:
        text = written(self.argument(token))
        sign = v.SIDED.get(text) or v.SIGNS.get(text, text)
        sign = {"<": "⟨", ">": "⟩"}.get(sign, sign)
        if sign in ("|", "‖"):
            sign = f"<{sign}" if opens else f"{sign}>"
        if sign not in (".", ""):
            self._add("sign", sign, Token(token.text + text, token.place))

    def _styled(self, token: Token) -> None:
        font, tokens = v.FONTS[token.text], self._operand(token)
        if (letters := written(tokens)).lower() in v.FUNCTIONS:
            font = "rm"
        if re.fullmatch(r"arg ?(\\[, ] ?)?m(in|ax)", letters):
            tokens = [x for x in tokens if x.text.isalpha()]
        row = self._inner(tokens, "bf" if self.font == "bf" and font != "bb" else font).flat()
        if len(row) == 1:
            row[0].source = f"{token.text}{{{letters}}}"
        self._splice(row)

    def _prose(self, tokens: list[Token]) -> None:
        """Each word is an atom. What stands between dollars is mathematics again."""
        words = Stream(tokens)
        while words.pending:
            token = words.pending.pop()
            if token.text in ("$", r"\("):
                formula = words.until("$" if token.text == "$" else r"\)", token)
                self._splice(self._inner(formula).flat())
            elif token.text.isalpha():
                text = token.text
                while words.pending and re.fullmatch(r"[\w-]", words.pending[-1].text):
                    text += words.pending.pop().text
                kind = "word" if text.lower() in v.FUNCTIONS else "text"
                atom = self._add("letter" if len(text) == 1 else kind, text, token)
                atom.source, atom.font = rf"\text{{{text}}}", "rm"
            elif token.text in v.SILENT_WITH_ARGUMENT:
                words.argument(token)
            elif token.text not in ("{", "}", ".", *v.FONT_SWITCHES, *v.TEXTS):
                self._splice(self._inner([token]).flat())

    def _environment(self, token: Token) -> None:
        name, body, depth = token.text[7:-1], [], 1
        while self.pending and depth:
            body.append(self.pending.pop())
            depth += (body[-1].text == token.text) - (body[-1].text == rf"\end{{{name}}}")
        if depth:
            raise UnreadError(f"{token.text} is never ended")
        inner, name = self._inner(body[:-1]), name.rstrip("*").replace("small", "")
        if (
            name in ("array", "aligned", "alignedat", "gathered") or token.text.endswith("matrix*}")
        ) and (re.match(r"\[ ?[tbclr] ?\]", written(body[:6]))):
            inner.optional(token)
        if name in ("array", "subarray", "alignat", "alignedat", "IEEEeqnarray"):
            inner.argument(token)
        if name in ("array", "matrix", *v.TABLES) or name.endswith("cases"):
            lines = [line for line in split(inner.flat(), "\\\\") if line]
            atom = self._add("table", "cases" if name.endswith("cases") else name, token)
            atom.rows = [[_fenced(x, self.depth + 1) for x in split(line, "&")] for line in lines]
            atom.source += " ..."
        elif re.search("eqnarray", name):
            self._splice([atom for atom in inner.flat() if atom.sign != "&"])
        elif re.search("equation|math|align|gather|multline|split|subarray", name):
            self._splice(inner.flat())
        else:
            self._add("unknown", token.text, token)


def _fenced(row: Row, depth: int) -> Row:
    """Brackets, and then bars, become fences."""
    levels: list[Row] = [[]]
    sided = {"|>": "<|", "‖>": "<‖"}
    for atom in row:
        opener = levels[-1][0].sign if len(levels) > 1 else ""
        if atom.sign in v.OPENING:
            levels.append([atom])
            if depth + len(levels) > MAX_NESTING:
                raise UnreadError(f"a formula may nest at most {MAX_NESTING} levels deep")
        elif atom.sign in v.CLOSING and opener and atom.sign in v.OPENING[opener]:
            first, *inner = levels.pop()
            levels[-1].append(_fence(first, _barred(inner), atom))
        elif atom.sign in v.CLOSING and atom.sign not in sided:
            raise unread(atom, "this bracket closes nothing")
        else:
            atom.text = atom.text[0] if atom.sign in sided else atom.text
            levels[-1].append(atom)
    while len(levels) > 1:
        first, *inner = levels.pop()
        if first.sign == r"\{" and inner and inner[0].kind == "table":
            inner[0].text = "cases"
        elif first.sign in sided.values():
            first.text = first.text[1]
            inner.insert(0, first)
        else:
            raise unread([first, *inner], "this bracket is never closed")
        levels[-1] += inner
    return _barred(levels[0])


def _fence(left: Atom, inner: Row, right: Atom) -> Atom:
    if not left.bare:
        raise unread(left, "an opening bracket takes no script")
    shown = f"{left.source} {source(inner)} {right.source}".replace("( ", "(").replace(" )", ")")
    text = left.text.lstrip("<\\") + right.text.strip(">\\")
    fence = Atom("fence", "set" if text == "{}" else text, shown, left.place, spaced=left.spaced)
    fence.parts = [[atom for atom in inner if atom.sign not in ("&", "\\\\")]]
    fence.sub, fence.sup = right.sub, right.sup
    return fence


def _barred(row: Row) -> Row:
    """A bar closes where it can. One that stands alone means "divides"."""
    bars = [place for place, atom in enumerate(row) if atom.sign in ("|", "‖")]
    if len(bars) == 1 and row[bars[0]].sign == "|":
        row[bars[0]].text = "∣"
    if len(bars) < 2:
        return row
    opening = _opening_bars(row, bars)
    levels: list[Row] = [[]]
    for place, atom in enumerate(row):
        if place in opening:
            levels.append([atom])
        elif atom.sign in ("|", "‖"):
            first, *inner = levels.pop()
            levels[-1].append(_fence(first, inner, atom))
        else:
            levels[-1].append(atom)
    return levels[0]


def _opening_bars(row: Row, bars: list[int]) -> frozenset[int]:
    infix = (*v.RELATIONS, *v.OPERATORS, *v.ARROWS, ",", "quad")
    attempts: list[tuple[int, tuple[int, ...], frozenset[int]]] = [(0, (), frozenset())]
    for _ in range(_MAX_PAIRINGS + len(bars)):
        if not attempts:
            break
        done, unclosed, opening = attempts.pop()
        if done == len(bars):
            if not unclosed:
                return opening
            continue
        place = bars[done]
        after = row[place + 1].sign if place + 1 < len(row) else "="
        shallow = len(unclosed) < min(MAX_NESTING // 4, len(bars) - done)
        if shallow and row[place].bare and (after in "+-" or after not in infix):
            attempts.append((done + 1, (*unclosed, place), opening | {place}))
        if unclosed and row[unclosed[-1]].sign == row[place].sign:
            inside = row[unclosed[-1] + 1 : place]
            whole = not any(atom.sign in v.RELATIONS for atom in inside)
            if inside and whole and inside[-1].sign not in infix:
                attempts.append((done + 1, unclosed[:-1], opening))
    raise unread(row[bars[0] :], "these bars do not pair up: write \\lvert and \\rvert")
