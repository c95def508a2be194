"""Declarations, definitions and hypotheses, in which a name or a formula may be LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from ...symbolic.errors import InputError
from ..language.printing import show_sort
from ..language.sorts import INTEGER
from .fences import NORM
from .layout import Part, parts_of, trimmed
from .names import font_of, letter_name, spellings, unaccented
from .ranges import clauses, names_in
from .reader import LAST_CASE
from .reading import Reading, read, read_parts
from .setting import Entry, Setting, free_names
from .statements import Statements
from .tex.atoms import Row, atoms_of, cut, split, unread, walk
from .tex.tokens import Place, Token, tokenise
from .tex.vocabulary import is_latex
from .values import Value

Tokeniser = Callable[[str], list[Token]]
_DOLLARS = re.compile(r"\$[^$]+\$")


def plain_tokens(text: str) -> list[Token]:
    """Words that stand outside the dollars of a text are prose."""
    tokens = tokenise(text, Place())
    stretches: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text == "{") - (token.text == "}")
        if not depth and token.text in ("$", r"\(", r"\)", r"\[", r"\]"):
            stretches += [[]] * bool(stretches[-1] or not stretches[1:])  # $$ counts once
        else:
            stretches[-1].append(token)
    prose = [token.text for stretch in stretches[::2] for token in stretch]
    if not (stretches[1:] and len(stretches) % 2) or not re.fullmatch(
        r"[\w\s,.;:-]*", "".join(prose)
    ):
        return tokens
    opening, closing = tokenise(r"\text{}", Place())[:2], [Token("}", Place())]
    marked = (x if k % 2 else [*opening, *x, *closing] for k, x in enumerate(stretches))
    return [token for stretch in marked for token in stretch]


def outside(sign: str, text: str) -> list[str]:
    """The pieces between the signs that are not in dollars or brackets."""
    pieces, depth, inside = [""], 0, False
    for place, letter in enumerate(text):
        inside ^= letter == "$"
        depth += (letter in "([{") - (letter in ")]}") if not inside else 0
        if letter == sign and not (inside or depth) and text[place - 1 : place] != "\\":
            pieces.append("")
        else:
            pieces[-1] += letter
    return pieces


def whole_name(setting: Setting, row: Row) -> tuple[str, str]:
    """The name and the font for a letter with all its scripts, or for δx."""
    if (
        len(row) == 2
        and row[0].text in ("delta", "Delta")
        and row[0].bare
        and row[1].kind == "letter"
    ):
        row = [replace(row[1], kind="word", text=row[0].text + row[1].text)]
    atom = unaccented(row[0]) if len(row) == 1 else None
    names = spellings(atom, atom.sub, atom.sup) if atom else []
    if not (atom and names):
        raise unread(row, "a name is needed here: one letter, perhaps with accents and scripts")
    entry = setting.find(names[0])
    return entry.name if entry else names[0], font_of(atom)


def declared(setting: Setting, text: str, tokens: Tokeniser = plain_tokens) -> Setting:
    """After a line such as "x, $\\lambda_1$: real", or "$A \\in \\mathbb{R}^{m \\times n}$"."""
    names, *sort = outside(":", text)
    if not sort and is_latex(text):
        entries = memberships(setting, atoms_of(tokens(text)))
    elif len(sort) == 1:
        kind = _DOLLARS.sub(
            lambda x: read_value(setting, atoms_of(tokens(x[0])), True).text, sort[0]
        ).strip()
        rows = [
            x
            for piece in outside(",", names)
            for x in (split(atoms_of(tokens(piece)), ",") if is_latex(piece) else [piece.strip()])
        ]
        named = ((x, "") if isinstance(x, str) else whole_name(setting, x) for x in rows)
        entries = [Entry(name, kind, font=font) for name, font in named]
    else:
        entries = []
    if not entries:
        raise InputError(f"{text.strip()[:80]!r} has no type: write it like 'n, p: integer'")
    for entry in entries:
        setting = setting.stating(replace(entry, origin="stated"))
    return setting


def memberships(setting: Setting, row: Row) -> list[Entry]:
    """What a formula such as "x, y ∈ ℝⁿ" declares."""
    entries = []
    for clause in clauses(trimmed(row)):
        sides = split(clause, "∈")
        sides[0] = split(sides[0], "=")[0]
        if len(sides) == 2 and names_in(sides[0]):

            def work(r: Statements, row: Row = sides[1]) -> Value:
                sort = r.member(row)
                return Value(show_sort(sort) if sort else "", INTEGER)

            if kind := read(setting, clause, work).text:
                named = (whole_name(setting, x) for x in split(sides[0], ","))
                entries += [Entry(name, kind, origin="inferred", font=font) for name, font in named]
    return entries


def read_value(setting: Setting, row: Row, infer: bool = False) -> Reading:
    return read(setting, row, lambda r: r.value(trimmed(row)), infer)


def head_of(setting: Setting, row: Row) -> Entry:
    """What the left side of a definition names: a letter, a function, or the norm."""
    if len(row) == 1 and row[0].text == "‖‖" and row[0].bare:
        return Entry(NORM, "", (letter_name(row[0].parts[0]) or "X",))
    if len(row) == 2 and row[1].text == "()" and row[1].bare and names_in(row[1].parts[0]):
        name, font = whole_name(setting, row[:1])
        return Entry(name, "", tuple(names_in(row[1].parts[0])), font=font)
    name, font = whole_name(setting, row)
    return Entry("Λ" if name == "Lambda" else name, "", (), font=font)  # that word is built in


def body_of(setting: Setting, head: Entry, row: Row, whole: Row, infer: bool) -> Reading:
    """A parameter has the type of the variable of its name, or the one that its use suggests."""
    parameters = head.parameters or ()
    hidden = {
        x: y for x, y in setting.entries.items() if x not in parameters or y.parameters is None
    }

    def work(r: Statements) -> Value:
        value = r.value(row)
        if r.covered and not r.exhaustive(r.covered[0]):
            r.notes.guesses.append(LAST_CASE)
        return r.number(value) if r.is_scalar(value) else value

    reading = read(replace(setting, entries=hidden), whole, work, infer or bool(parameters))
    new = {x: y for x, y in reading.setting.entries.items() if x not in hidden}
    used = {x: y for x, y in new.items() if x in free_names(reading.text) - {*parameters}}
    if used and not infer:
        raise unread(row, f"{next(iter(used))} is not declared")
    if not parameters:
        return reading
    return replace(reading, setting=setting.adding(*used.values()))


def defined(setting: Setting, text: str, tokens: Tokeniser = plain_tokens) -> Setting:
    """After "f(x) = x**2", "$\\kappa(A)$ = cond(A)" or "$R = I - \\omega A$"."""
    left, *others = outside("=", text)
    right = "=".join(others)
    if not is_latex(text):
        return setting.stating(Entry.defined_by(text))
    if others and not is_latex(right) and _DOLLARS.fullmatch(left.strip()):
        return setting.stating(
            replace(head_of(setting, atoms_of(tokens(left))), text=right.strip())
        )
    if others and not is_latex(left) and _DOLLARS.fullmatch(right.strip()):
        head, body = Entry.defined_by(f"{left} = 0"), atoms_of(tokens(right))
    else:
        (first, *rest), _ = cut(parts_of(atoms_of(tokens(text)))[0].main, "=", "≔", "≡")
        if len(rest) != 1:
            raise InputError("a definition reads `name = ...` or `name(a, b) = ...`")
        head, body = head_of(setting, first), rest[0]
    reading = body_of(setting, head, trimmed(body), body, infer=False)
    return reading.setting.stating(replace(head, text=reading.text, doubts=reading.guesses))


def abbreviated(setting: Setting, part: Part) -> tuple[Setting, Part]:
    """A condition such as "where S = …" defines S, if that is no known letter."""
    kept: list[Row] = []
    for row in reversed(part.conditions):
        sides = split(row, "=", "≔")
        new = len(sides) == 2 and letter_name(sides[0]) and len(split(sides[1], ",", ":")) == 1
        if new and (head := head_of(setting, sides[0])).name not in setting.entries:
            reading = body_of(setting, head, sides[1], row, infer=False)
            setting = reading.setting.stating(replace(head, text=reading.text))
        else:
            kept.insert(0, row)
    return setting, Part(part.main, kept)


def supposed(setting: Setting, parts: list[Part], infer: bool = False) -> Reading:
    """In a hypothesis, a condition that binds nothing and has no "if" is a hypothesis too."""
    own = [x for part in parts for x in part.conditions if _is_unmarked(setting, x)]
    rest = [Part(part.main, [x for x in part.conditions if x not in own]) for part in parts]
    reading = read_parts(setting, [*rest, *(Part(x, []) for x in own)], closed=True, infer=infer)
    given = (*reading.setting.given, reading.text)
    return replace(reading, setting=replace(reading.setting, given=given))


def _is_unmarked(setting: Setting, row: Row) -> bool:
    counters = [x.text for x in walk(row) if x.kind == "letter" and x.text in "ijkl"]
    ranging = any(x.sign in ("∀", "…") for x in row) or not all(map(setting.find, counters))
    return not (ranging or row[0].marked)
