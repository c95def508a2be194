"""How a display falls into statements, their side conditions, and the links of a chain."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from .names import letter_name
from .ranges import clauses
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, UnreadError, ambiguous, cut, source, spelling, split, unread, walk

_CONDITIONAL = ("for", "if", "when", "whenever", "where", "with", "provided", "assuming", "given")
_UNIVERSAL = ("all", "every", "each", "any")
_REMARKS = ("by", "since", "because", "using", "from", "as", "see")
_PUNCTUATION = (",", ".", ";", "quad", "&", "\\\\")
_EQUATIONS = {*"=≔≡"}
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
        sum(x.kind == "letter" for x in walk([replace(x, sub=None) for x in row])) <= 1
        or len(split(row, ",")) > 1
    )


def _letters(row: Row) -> set[str]:
    return {letter_name([replace(x, sup=None)]) for x in walk(row) if x.kind == "letter"} - {*"ITH"}


def _is_rearranged(sides: list[Row]) -> bool:
    """As in A = Aᵀ and AB = BA."""
    first, last = (sorted(x.text for x in row) for row in (sides[0], sides[-1]))
    return first == last and len(first) <= 2 and all(x.kind == "letter" for x in sides[0])


def _is_condition(main: Row, clause: Row, defined: Set[str]) -> bool:
    """Whether what follows a statement, with no word between, is a hypothesis or another claim."""
    (sides, signs), (own_sides, own_signs) = cut(clause, *v.RELATIONS), cut(main, *v.RELATIONS)
    relations, own = {x.sign for x in signs}, {x.sign for x in own_signs}
    if not signs or relations & {*"∈∉∣∤"} or len(split(sides[-1], ",", ":")) > 1:
        return True
    if relations <= _EQUATIONS and _letters(clause) <= {*defined, letter_name(own_sides[0])}:
        return False
    advice = r"write \text{if}, or give it a line of its own"
    doubt = ambiguous(clause, "a hypothesis", "another claim", advice)
    if relations <= _EQUATIONS:
        if letter_name(sides[0]) in _letters(main) - {letter_name(own_sides[0])}:
            return True
        fixed = _is_constant(sides[-1]) and not (
            _is_constant(own_sides[-1]) or _is_rearranged(own_sides)
        )
        rearranged = _is_rearranged(sides) and not _is_rearranged(own_sides)
        if _letters(clause) <= _letters(main) and (fixed or rearranged or not own <= _EQUATIONS):
            raise doubt
        return False
    if relations == {"≠"} or all(map(_is_simple, sides)):
        alike = relations == own and all(map(_is_simple, own_sides))
        if alike and not all(letter_name(x) or _is_constant(x) for x in sides):
            raise doubt
        return True
    if own <= _EQUATIONS and any(map(_is_constant, sides)):
        return True
    if any(map(_is_constant, sides)) or own <= _EQUATIONS:
        raise doubt
    return False


def _statements(line: Row, defined: Set[str], supposed: bool) -> tuple[list[Row], list[Row]]:
    """The claims of a line, and its conditions."""
    if line[0].sign in ("∀", "∃"):
        return [line], []
    if is_word(line[0], *_CONDITIONAL, "let", "suppose"):  # "If …, then …"
        ends = [k for k, x in enumerate(line) if is_word(x, "then", "have")]
        ends = ends or [k for k, x in enumerate(line) if x.sign in (",", ":", "quad")][-1:]
        if ends and (rest := trimmed(line[ends[0] + 1 :])):
            head = [
                replace(line[0], text="if"),
                *(x for x in line[1 : ends[0]] if not is_word(x, "we")),
            ]
            mains, conditions = _statements(rest, defined, supposed)
            return mains, side_conditions([line[0], *head])[1] + conditions
    if any(x.sign in v.ARROWS for x in line):
        return _with_arrows(line)
    inner = line[-1].parts[0] if line[-1].text == "()" and _relates(line[:-1]) else []
    logical = len(line) > 1 and (
        is_word(line[-2], "and", "or", "not") or line[-2].sign in (*"∧∨¬",)
    )
    if not logical and (_relates(inner) or any(x.kind == "text" for x in inner)):
        line = [*line[:-1], replace(line[-1], kind="sign", text="quad"), *inner]
    head, conditions = side_conditions(line)
    if any(is_word(x, "or") for x in head) or len(split(head, ",", "quad", ";")) == 1:
        return [head], conditions
    after_and = [y for x, y in pairwise(x for x in head if x.sign != "quad") if is_word(x, "and")]
    listed = [replace(x, kind="sign", text=";") if is_word(x, "and") else x for x in head]
    claims: list[Row] = []
    unmarked: list[Row] = []
    for clause in filter(None, map(trimmed, clauses(listed))):
        is_condition = bool(claims and unmarked)
        try:
            if claims and clause[0] not in after_and:
                is_condition = _is_condition(claims[0], clause, defined)
        except UnreadError:
            if not supposed:
                raise
        (unmarked if is_condition else claims).append(clause)
    return claims, unmarked + conditions


def parts_of(row: Row, defined: Set[str] = frozenset(), supposed: bool = False) -> list[Part]:
    """A condition holds for the statements of its line. Those of the last serve lines without.

    An equation among letters that are `defined` is no condition. In what is `supposed`, a
    condition and another claim come to the same.
    """
    groups = [
        _statements(trimmed([*first, *beside]), defined, supposed) for first, beside in _lines(row)
    ]
    parts = [Part(x, conditions or groups[-1][1]) for claims, conditions in groups for x in claims]
    if not parts or not all(part.main for part in parts):
        raise unread(row, "a statement is needed")
    return parts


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
