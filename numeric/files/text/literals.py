"""Matrices pasted from MATLAB, Julia, Python, NumPy, SymPy and Mathematica."""

import re

from ....symbolic.errors import InputError
from .. import limits
from ..expressions import from_wolfram
from ..numerals import is_real
from ..options import Notify, Options, Table, shown
from ..stored import parse_json
from .decimal_marks import refuse_decimal_commas_in_lists
from .lines import Lines
from .splitting import join_operators, split_outside_brackets

_TITLE_LINES = 5
# The opening bracket must not be that of a label: R's [1,] and [,1], or a unit such as [kg].
_START = re.compile(
    r"\s*(?:Out\[\d+\](?://\w+)?[:=]\s*)?(?:[\w.]+\s*(?:=|<-|:=)\s*)?"
    r"(?P<call>(?:\w+\.)*(?:as)?(?:array|\w*[mM]atrix|tensor)\(\s*|MatrixForm\[\s*)?"
    r"(?=\[(?!\d+,\]|,\d+\]|[^\W\d][\w ]*\](?:[,;\t].|[^\n\[]*\w))|\{|\(\s*[(\[]"
    r"|\([^(),\n]+(?:,[^(),\n]+){2,}\))"
)
_TITLE = re.compile(r"\s*(?:In ?\[\d+\].*|(?:>+ )?[^\W\d]\D*\d*\D*)")
_CALL_END = re.compile(r"\s*(?:,\s*dtype\s*=\s*[\w.'\"]+\s*)?[)\]]")
_END = re.compile(r"\s*(?://\s*MatrixForm)?[\s;,]*")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


def literal_table(lines: Lines, options: Options, notify: Notify) -> Table | None:
    """The table of a literal, which may stand below a title; or None if `lines` hold none."""
    if (table := _literal(lines, options)) is not None:
        return table
    for count, (_, line) in enumerate(lines[:_TITLE_LINES], 1):
        if not _TITLE.fullmatch(line[:200]):
            break
        try:
            table = _literal(lines[count:], options)
        except InputError:
            break  # It may be a table whose row labels have brackets.
        if table is not None:
            for number, title in lines[:count]:
                notify(f"skipped row {number} as a title: {shown(title.strip())}")
            return table
    return None


def _literal(lines: Lines, options: Options) -> Table | None:
    opening = "\n".join(line[:200] for _, line in lines[:3])
    if not (start := _START.match(opening)):
        return None
    text = "\n".join(line for _, line in lines)[start.end() :]
    if re.match(r'\{\s*"\w+"\s*:', text):
        return _table(_json_rows(text))
    groups, rest = _groups(text)
    if text[0] == "(" and not start["call"] and not _END.fullmatch(rest):
        return None  # A formula that opens with two brackets.
    if start["call"] and (closed := _CALL_END.match(rest)):
        rest = rest[closed.end() :]
    if not _END.fullmatch(rest):
        raise InputError(f"{shown(rest.strip())} follows the matrix, and cannot be read")
    if len(groups) == 1 and groups[0].lstrip()[:1] in ("[", "{", "("):
        inner, rest = _groups(groups[0].lstrip())
        tuples = all(len(split_outside_brackets(group, ",")) > 1 for group in inner)
        if groups[0].lstrip()[0] != "(" or (tuples and not rest.strip()):
            if rest.strip():
                raise InputError(f"after row {len(inner)}: {shown(rest.strip())} is not a row")
            return _table([_listed_cells(group, wolfram=text[0] == "{") for group in inner])
    if len(groups) > 1 or text[0] == "{":
        return _table([_listed_cells(group, wolfram=text[0] == "{") for group in groups])
    rows = re.split(r"[;\n]", re.sub(r"\.\.\.[ \t]*\n", " ", groups[0]))
    rows = [row for row in rows if row.strip()]
    if options.delimiter is None:
        refuse_decimal_commas_in_lists(list(enumerate(rows, 1)))
    return _table([_matlab_cells(row) for row in rows])


def _table(rows: list[list[str]]) -> Table:
    return Table(list(enumerate(rows, 1)), may_have_labels=False)


def _groups(text: str) -> tuple[list[str], str]:
    """The insides of the bracketed groups that open `text`, and what follows them."""
    groups: list[str] = []
    expected: list[str] = []
    start = end = 0
    for found in re.finditer(r"[][(){}]", text):
        if not expected:
            if found[0] not in _CLOSERS or text[end : found.start()].strip(" \t\n,;"):
                break
            start = found.end()
        if found[0] in _CLOSERS:
            expected.append(_CLOSERS[found[0]])
            if len(expected) > limits.NESTING:
                raise limits.LimitError("the nesting", limits.NESTING)
        elif (closer := expected.pop()) != found[0]:
            raise InputError(f"{found[0]!r} stands where {closer!r} should close a bracket")
        elif not expected:
            groups.append(text[start : found.start()])
            end = found.end()
    if expected:
        raise InputError(f"the closing {expected[-1]!r} is missing")
    return groups, text[end:] if text[end:].strip(" \t\n,;") else ""


def _words(text: str) -> list[str]:
    words = [word for word in split_outside_brackets(text, r"\s+") if word]
    return join_operators(words, arithmetic=True)


def _matlab_cells(row: str) -> list[str]:
    parts = split_outside_brackets(row.strip().removesuffix(","), ",")
    return [cell for part in parts for cell in _words(part) or [""]]


def _listed_cells(row: str, *, wolfram: bool) -> list[str]:
    parts = split_outside_brackets(row.strip().removesuffix(","), ",")
    if wolfram:
        return [_wolfram_cell(part) for part in parts]
    if len(parts) > 1:
        return parts
    # NumPy pads between the parts of a complex number: [1. +2.j 3.5-1.j].
    cells: list[str] = []
    for word in _words(row):
        if cells and is_real(cells[-1]) and re.fullmatch(r"[+-][\d.]+(?:e[+-]\d+)? ?j", word):
            cells[-1] += word
        else:
            cells.append(word)
    return cells


def _wolfram_cell(cell: str) -> str:
    text = from_wolfram(" ".join(cell.replace("\\\n", "").split()))
    text = re.sub(r"\bE\b", "exp(1)", text)
    # A space multiplies, but between two numerals it is more likely a lost comma.
    return re.sub(r"(?<=[\w).]) (?=[^\W\d]|\(|10\^)", "*", text)


def _json_rows(text: str) -> list[list[str]]:
    """The matrix of what `solve --json` prints."""
    rows = parse_json(text).get("matrix")
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError('a JSON object must have a "matrix" that is a list of rows')
    return [[str(cell) if type(cell) in (str, int) else "null" for cell in row] for row in rows]
