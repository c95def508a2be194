"""How a display falls into statements, their side conditions, and the links of a chain."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from . import vocabulary as v
from .atoms import Atom, Row, ambiguous, cut, source, spelling, split, unread, walk
from .names import letter_name
from .ranges import clauses

_CONDITIONAL = ("for", "if", "when", "whenever", "where", "with", "provided", "assuming", "given")
_UNIVERSAL = ("all", "every", "each", "any")
_REMARKS = ("by", "since", "because", "using", "from", "as", "see")
_PUNCTUATION = (",", ".", ";", "quad", "&", "\\\\")
_PHRASES = {("if", "and", "only", "if"): "⇔", ("iff",): "⇔", ("implies",): "⇒"}
_PHRASES |= {("for", word): "∀" for word in _UNIVERSAL} | {("mod",): "bmod"}


class Part(NamedTuple):
    """A statement, with the conditions beside it."""

    main: Row
    conditions: list[Row]

    @property
    def atoms(self) -> Row:
        return [*self.main, *(atom for row in self.conditions for atom in row)]


def is_word(atom: Atom, *words: str) -> bool:
    return atom.kind in ("text", "word") and atom.text.lower() in words and atom.bare


def trimmed(row: Row) -> Row:
    kept = [place for place, atom in enumerate(row) if atom.sign not in _PUNCTUATION]
    return row[kept[0] : kept[-1] + 1] if kept else []


def _relates(row: Row) -> bool:
    return any(atom.sign in (*v.RELATIONS, *v.ARROWS) for atom in row)


def _with_signs(row: Row) -> Row:
    """Phrases that stand for signs are replaced, and spaces beside an operator dropped."""
    result: Row = []
    for atom in row:
        for child in atom.parts:
            child[:] = _with_signs(child)
        for cell in (cell for line in atom.rows for cell in line):
            cell[:] = _with_signs(cell)
        for script in filter(None, (atom.sub, atom.sup)):
            script[:] = _with_signs(script)
        result.append(atom)
        for words, sign in _PHRASES.items() if atom.kind in ("text", "word") else ():
            tail = result[-len(words) :]
            if len(tail) == len(words) and all(map(is_word, tail, words)):
                result[-len(words) :] = [Atom("sign", sign, source(tail), atom.place)]
    binding = (*v.RELATIONS, *v.ARROWS, *v.OPERATORS, "∧", "∨", ":")
    kept: Row = []
    for place, atom in enumerate(result):
        after = next((x for x in result[place + 1 : place + 4] if x.sign != "quad"), None)
        ahead = after and (
            (after.sign in binding and not (after.sign == "-" and kept and kept[-1].sign == ","))
            or after.kind == "pmod"
            or is_word(after, "or")
        )
        behind = kept and (kept[-1].sign in binding or is_word(kept[-1], "or"))
        if not (atom.sign == "quad" and (ahead or behind)):
            kept.append(atom)
    return kept


def _is_remark(row: Row) -> bool:
    """Such as "by Lemma 2", or words in brackets."""
    if len(row) == 1 and row[0].text in ("()", "[]") and row[0].parts[0]:
        inner = row[0].parts[0]
        wordy = inner[0].kind == "text" and not is_word(inner[0], *_CONDITIONAL)
        return wordy or spelling(inner) in ("·", "⋆")
    return bool(row) and is_word(row[0], *_REMARKS[:5])


def side_conditions(row: Row) -> tuple[Row, list[Row]]:
    """What stands before the first "for", "if" or ∀, and the conditions after it."""
    marks = (k for k, x in enumerate(row) if k and (x.sign == "∀" or is_word(x, *_CONDITIONAL)))
    start = next(marks, len(row))
    tail = [
        replace(x, kind="sign", text=";") if is_word(x, *_CONDITIONAL, "and", "that", "such") else x
        for x in row[start:]
    ]
    spaced = [y for x in tail for y in ([replace(x, text=";"), x] if x.sign == "∀" else [x])]
    conditions = [x for x in map(trimmed, clauses(spaced)) if spelling(x) not in ("", "∀")]
    for condition in conditions:
        condition[0].marked = not any(is_word(x, "where", "with") for x in row)
    return trimmed(row[:start]), conditions


def _lines(row: Row) -> list[tuple[Row, Row]]:
    """Each statement of an alignment, and what stands beside it."""
    lines: list[tuple[Row, Row]] = []
    for line in split(row, "\\\\"):
        cells, marks = cut(line, "&")
        text = cells[0]
        for place, (cell, mark) in enumerate(zip(cells[1:], marks, strict=True)):
            apart = (
                place % 2 and _relates(text) and not (cell and cell[0].sign in (*v.RELATIONS, "+"))
            )
            text = [*text, *[replace(mark, text="quad")] * bool(apart), *cell]
        text = _with_signs(text)
        while text and text[0].sign == "quad":
            text = text[1:]
        first, *others = split(text, "quad")
        beside = [
            x
            for other in others
            if not _is_remark(other)
            for x in (replace(text[0], kind="sign", text="quad"), *other)
        ]
        if len(first) > 1 and _is_remark(first[-1:]) and first[-1].parts[0][0].kind == "text":
            first = first[:-1]
        if not trimmed(first):
            continue
        previous = lines[-1] if lines else None
        if previous and (first[0].sign == "∀" or is_word(first[0], *_CONDITIONAL)):
            previous[1].extend([replace(first[0], kind="sign", text="quad"), *first, *beside])
        elif previous and _continues(previous[0], first):
            repeated = first[0].sign == previous[0][-1].sign != "" and first[0].sign in "+·="
            previous[0][:] = [
                *(trimmed(previous[0]) if first[0].sign else previous[0]),
                *first[repeated:],
            ]
            previous[1].extend(beside)
        else:
            lines.append((first, beside))
    return lines


def _continues(previous: Row, line: Row) -> bool:
    joining = (*v.RELATIONS, *v.ARROWS, *v.OPERATORS)
    if line[0].sign == "-":  # it may also start an equation of its own
        return not (_relates(previous) and _relates(line))
    return (
        line[0].sign in joining
        or previous[-1].sign in joining
        or not (_relates(previous) and _relates(line))
    )


def _is_constant(row: Row) -> bool:
    return all(x.kind not in ("letter", "word") or x.text in ("pi", "I") for x in walk(row))


def _is_simple(row: Row) -> bool:
    """A letter, or letters, perhaps between bars or under det."""
    return all(x.kind != "word" or x.text in ("det", "rank", "Re", "gcd") for x in row) and (
        sum(x.kind == "letter" for x in walk(row)) <= 1 or len(split(row, ",")) > 1
    )


def _is_condition(main: Row, clause: Row) -> bool:
    """Whether what follows a statement, with no word between, is a hypothesis or another claim."""
    sides, signs = cut(clause, *v.RELATIONS)
    own_sides, own_signs = cut(main, *v.RELATIONS)
    relations, own = {x.sign for x in signs}, {x.sign for x in own_signs}
    if any(x.sign in v.ARROWS for x in clause):
        return False
    if (
        not signs
        or relations & {*"∈∉∣∤"}
        or any(x.sign in ("…", ":") for x in split(clause, "+", "·")[0])
        and "," in spelling(clause)
        or (len(sides) == 2 and letter_name(sides[0]) and len(split(sides[1], ",", ":")) > 1)
    ):
        return True
    doubt = ambiguous(
        clause, "a hypothesis", "another claim", "write \\text{if}, or give it a line of its own"
    )
    letters = {x.text for x in walk(main) if x.kind == "letter"}
    if relations <= {*"=≔≡"}:
        if letter_name(sides[0]) and any(
            letter_name([replace(x, sup=None)]) == letter_name(sides[0]) for x in walk(main)
        ):
            return not letter_name(own_sides[0]) or sides[0][0] is not own_sides[0][0]
        shared = {x.text for x in walk(clause) if x.kind == "letter"} - {"I", "T"} <= letters
        fixed = _is_constant(sides[-1]) and not (own_signs and _is_constant(own_sides[-1]))
        swapped = len(sides) == 2 and sorted(x.text for x in sides[0]) == sorted(
            x.text for x in sides[1]
        )
        if shared and (
            fixed
            or (swapped and len(sides[0]) <= 2 and all(x.kind == "letter" for x in sides[0]))
            or not own <= {*"=≔≡"}
        ):
            raise doubt
        return False
    if all(map(_is_simple, sides)) or relations == {"≠"}:
        if (
            relations == own
            and all(map(_is_simple, own_sides))
            and not any(map(_is_constant, own_sides)) == False
        ):
            raise doubt
        return True
    if own <= {*"=≔≡"} and any(map(_is_constant, sides)):
        return True
    if (
        any(map(_is_constant, sides))
        or any(map(_is_simple, sides))
        and not any(map(_is_simple, own_sides))
    ):
        raise doubt
    return False


def parts_of(row: Row) -> list[Part]:
    """A condition holds for the statements of its line, and for earlier lines that have none."""
    groups: list[tuple[list[Row], list[Row]]] = []
    for first, beside in _lines(row):
        line = trimmed([*first, *beside])
        if line[0].sign in ("∀", "∃"):
            groups.append(([line], []))
            continue
        if any(x.sign in v.ARROWS for x in line):
            groups.append(_with_arrows(line))
            continue
        if (
            len(line) > 1
            and line[-1].text == "()"
            and (_relates(line[-1].parts[0]) or any(x.kind == "text" for x in line[-1].parts[0]))
            and _relates(line[:-1])
        ):
            line = [*line[:-1], replace(line[-1], kind="sign", text="quad"), *line[-1].parts[0]]
        head, conditions = side_conditions(line)
        logical = any(is_word(x, "or") for x in head) or not any(
            x.sign in (",", "quad", ";") for x in head
        )
        listed = [replace(x, kind="sign", text=";") if is_word(x, "and") else x for x in head]
        mains, unmarked = [], []
        for clause in [head] if logical else map(trimmed, clauses(listed)):
            joined = (
                any(
                    is_word(x, "and") and y is clause[0]
                    for x, y in zip(head, [z for z in head[1:]], strict=False)
                )
                if clause
                else False
            )
            stated = bool(mains) and (bool(unmarked) if joined else _is_condition(mains[0], clause))
            (unmarked if stated else mains).append(clause)
        groups.append((mains, unmarked + conditions))
    if not groups:
        raise unread(row, "the formula is empty")
    return [
        Part(main, conditions or groups[-1][1]) for mains, conditions in groups for main in mains
    ]


def _with_arrows(line: Row) -> tuple[list[Row], list[Row]]:
    """ "For all x" belongs to the last side alone, unless x occurs before it."""
    start = max(place for place, x in enumerate(line) if x.sign in v.ARROWS) + 1
    last, conditions = side_conditions(line[start:])
    first, *others = split(last, "quad")
    if not (conditions or others) or spelling(line[start : start + 1]) in ("∀", "∃"):
        return [line], []
    earlier = {x.text for x in walk(line[:start]) if x.kind == "letter"}
    conditions = [*(x for other in others for x in clauses(other)), *conditions]
    varying = {x[1].text for x in conditions if x[0].sign == "∀" and len(x) > 1}
    varying |= {x[0].text for x in conditions if any(y.sign == "…" for y in x)}
    if varying and varying.isdisjoint(earlier):
        marker = replace(line[0], kind="text", text="for", sub=None, sup=None)
        return [
            [*line[:start], *trimmed(first), *(y for x in conditions for y in (marker, *x))]
        ], []
    return [[*line[:start], *trimmed(first)]], conditions


def both_signs(part: Part) -> list[Part]:
    """A statement with ± on each side is one with the upper signs, and one with the lower."""
    sides = split(part.main, *v.RELATIONS)
    if len(sides) < 2 or not all(any(x.sign in ("±", "∓") for x in walk(y)) for y in sides):
        return [part]

    def signed(row: Row | None, signs: dict[str, str]) -> Row:
        return [
            replace(
                x,
                text=signs.get(x.sign, x.text),
                parts=[signed(y, signs) for y in x.parts],
                rows=[[signed(y, signs) for y in line] for line in x.rows],
                sup=signed(x.sup, signs) or None,
            )
            for x in row or ()
        ]

    return [
        part._replace(main=signed(part.main, dict(zip("±∓", x, strict=True)))) for x in ("+-", "-+")
    ]


def links(part: Part) -> list[Part]:
    """Each step of a chain, as a statement of its own."""
    main = part.main
    logic = (*v.ARROWS, "∀", "∃", "∧", "∨", ",", "mod")
    if any(x.sign in logic or x.kind == "text" for x in main):
        return [part]
    tail = main[-1:] if main and main[-1].kind == "pmod" else []
    sides, signs = cut(main[: len(main) - len(tail)], *v.RELATIONS)
    steps = zip(sides, signs, sides[1:], strict=False)
    return [Part([*a, sign, *b, *tail], part.conditions) for a, sign, b in steps] or [part]
