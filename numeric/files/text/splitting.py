"""A line cut into cells, where quotes, brackets and operators hold a cell together."""

import re

from .. import limits
from ..numerals import is_real

_BINDS_LEFT = re.compile(r"[-+]$|[*/^%)]")
_BINDS_RIGHT = ("+", "-", "*", "/", "^", "(")


def split(delimiter: str, line: str) -> list[str]:
    """The cells of a line. Quotes and brackets hold a cell together.

    >>> split(" ", '"a b"  1 + 2i  -3')
    ['"a b"', '1 + 2i', '-3']
    """
    if delimiter == " ":
        cells = split_outside_brackets(line, r"\s+") if _is_guarded(line) else line.split()
        if re.search(r"[-+*/^]\s|\s[*/^%]", line):
            return join_operators([cell for cell in cells if cell], arithmetic=False)
        return [cell for cell in cells if cell]
    if not _is_guarded(line):
        return line.split(delimiter)
    return split_outside_brackets(line, re.escape(delimiter))


def _is_guarded(line: str) -> bool:
    return '"' in line or "(" in line or "[" in line


def split_outside_brackets(line: str, separator: str) -> list[str]:
    """`line` cut at the matches of `separator` that lie outside quotes and matched brackets."""
    cuts: list[tuple[int, int]] = []
    opened: list[int] = []
    for found in re.finditer(
        rf'"[^"]*"|(?P<open>[(\[])|(?P<close>[)\]])|(?P<cut>{separator})', line
    ):
        if found["open"]:
            opened.append(len(cuts))
            if len(opened) > limits.NESTING:
                raise limits.LimitError("the nesting", limits.NESTING)
        elif found["close"] and opened:
            del cuts[opened.pop() :]
        elif found["cut"]:
            cuts.append(found.span())
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(line)]
    return [line[start:end] for start, end in zip(starts, ends, strict=True)]


def join_operators(tokens: list[str], *, arithmetic: bool) -> list[str]:
    """Cells from words, by MATLAB's rule: `a - b` is one cell and `a -b` is two.

    Without `arithmetic`, the dash of `1 - 3` stays a cell, since it may mark a missing entry.
    """
    cells: list[list[str]] = []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        last = cells[-1][-1] if cells else ""
        lone_dash = not arithmetic and token == "-" and (is_real(following) or not following)
        lone_dash = lone_dash and (not last or is_real(last))
        open_ended = last.endswith(_BINDS_RIGHT) and (arithmetic or cells[-1] != ["-"])
        if cells and not lone_dash and (open_ended or _BINDS_LEFT.match(token)):
            cells[-1].append(token)
        else:
            cells.append([token])
    return [" ".join(cell) for cell in cells]
