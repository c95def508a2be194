"""The lines of a text that may hold a matrix: not blank ones, nor comments."""

import re

from ....symbolic.errors import InputError
from .. import limits
from ..options import Notify, Options, listed, shown
from ..words import MISSING

Lines = list[tuple[int, str]]

_OTHER_LINE_ENDS = "\v\f\x85\u2028\u2029"
_COMMENT = re.compile(r"\s*(?:#|%|//|!|```|\(\*.*\*\)\s*$)")
_TRAILING_COMMENT = re.compile(r"(?<=[^\s,;])(?<![,;] ) +(?:#|//|!|%(?= *[^\s\d,;.|+-])).*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
# Read as a table, each of these would give another matrix than the one that it shows.
_DISPLAYS = re.compile(
    r"\s*+(?:(?P<rescaled>1\.0+e[+-]\d+ +\*|Columns \d+ (?:through|and) \d+:?)"
    r"|(?P<sparse>\(\d+, ?\d+\)\s+(?:->\s+)?[+-]?[\d.]\S*(?: [+-] \S+)?)) *"
)
_DISPLAY_FAULTS = {
    "rescaled": "is how MATLAB or Octave displays a matrix, rescaled or in pieces; "
    "save it with writematrix, mat2str or save -v7",
    "sparse": "is how MATLAB or SciPy displays a sparse matrix; save it as .mat or .mtx",
}


def content_lines(text: str, options: Options, notify: Notify) -> Lines:
    """The numbered lines that are neither blank nor comments."""
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    if max(map(text.count, "\n,;\t")) > limits.ENTRIES:
        raise limits.LimitError("the number of entries", limits.ENTRIES)
    lines: Lines = []
    comments: Lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if number <= options.skip_rows or not line or line.isspace():
            continue
        if len(line) > limits.LINE_LENGTH:
            raise limits.LimitError(f"row {number}: its length", limits.LINE_LENGTH)
        if display := _DISPLAYS.fullmatch(line):
            fault = _DISPLAY_FAULTS[str(display.lastgroup)]
            raise InputError(f"row {number}: {shown(line.strip())} {fault}")
        if _is_comment(line):
            comments.append((number, line.strip()))
        elif lines and _continues_quote(lines[-1][1], line):
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {line}")
        elif any(mark in line for mark in ("#", "%", "//", "!")):
            lines.append((number, _without_trailing_comment(line)))
        else:
            lines.append((number, line))
    _check_comments(comments, notify)
    return lines


def _check_comments(comments: Lines, notify: Notify) -> None:
    """Octave says in comments what its numbers mean, and people comment rows out."""
    for number, line in comments:
        if re.match(r"# type: .*(sparse|diagonal|permutation|range)|# ndims", line):
            raise InputError(f"row {number}: save this Octave variable with -v7, or as full()")
    if len(variables := [number for number, line in comments if line.startswith("# type: ")]) > 1:
        raise InputError(f"row {variables[1]}: a second Octave variable; save one, or use -v7")
    ends_in_number = re.compile(r"(?:[,;\t] ?|\d +|^\W+)[+-]?[\d.]*\d$")
    if rows := [line for _, line in comments if ends_in_number.search(line[-200:])]:
        notify(f"skipped as comments, though they hold numbers: {listed(rows)}")


def _is_comment(line: str) -> bool:
    if not _COMMENT.match(line):
        return False
    # A spreadsheet's #N/A starts a row of data, and "#," a header.
    first = re.split(r"[,;\s]", line.strip(), maxsplit=1)[0]
    if set(first) == {"#"}:
        return not re.match(r"#+[,;]+[^,;]|#{3,}\t", line.strip())
    return not MISSING.fullmatch(first)


def _without_trailing_comment(line: str) -> str:
    if len(line) >= limits.CELL_LENGTH:
        return line
    found = _TRAILING_COMMENT.search(line, line.rfind('"') + 1)  # never inside quotes
    if not found or not re.search(r"[\d\])}][ijI;,]?$", line[: found.start()]):
        return line
    return line if MISSING.fullmatch(found[0].split()[0]) else line[: found.start()]


def _continues_quote(previous: str, line: str) -> bool:
    """Whether a quoted label holds a line break. A stray quote must not swallow rows."""
    return bool(line.count('"') % 2 and previous.count('"') % 2 and _OPEN_QUOTE.search(previous))
