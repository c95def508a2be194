"""Lines of text split into cells: CSV, TSV, semicolons, bars and white space."""

import re
from functools import partial

from ...symbolic.errors import InputError
from . import limits
from .numerals import is_real
from .options import Notify, Options, Table, listed, shown
from .words import MISSING, Kind, kind

Lines = list[tuple[int, str]]

_CANDIDATES = ("\t", ";", "|", ",", " ")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_LINES, _SAMPLE_LENGTH, _SAMPLE_CELLS = 40, 4000, 12
_COMMENT = re.compile(r"\s*(?:#|%|//|!)")
_TRAILING_COMMENT = re.compile(r"(?<=[^\s,;])(?<![,;] ) +(?:#|//|!|%(?= *[^\s\d,;.|+-]))[^\"]*$")
_MATLAB_DISPLAY = re.compile(r" *+(?:1\.0+e[+-]\d+ +\*|Columns \d+ (?:through|and) \d+:?) *")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_BINDS_LEFT = re.compile(r"[-+]$|[*/^%)]")
_BINDS_RIGHT = ("+", "-", "*", "/", "^", "(")


def content_lines(text: str, options: Options, notify: Notify) -> Lines:
    """The numbered lines that are neither blank nor comments."""
    if max(map(text.count, "\n,;\t")) > limits.ENTRIES:
        raise limits.LimitError("the number of entries", limits.ENTRIES)
    lines: Lines = []
    commented_out = []
    for number, line in enumerate(text.split("\n"), 1):
        if number <= options.skip_rows or not line or line.isspace():
            continue
        if len(line) > limits.LINE_LENGTH:
            raise limits.LimitError(f"row {number}: its length", limits.LINE_LENGTH)
        if _MATLAB_DISPLAY.fullmatch(line):
            raise InputError(
                f"row {number}: {shown(line.strip())} is how MATLAB or Octave displays a matrix, "
                "rescaled or in pieces; save it with writematrix, mat2str or save -v7"
            )
        if _is_comment(line):
            if re.match(r"# type: .*(sparse|diagonal|permutation|range)|# ndims", line):
                raise InputError(f"row {number}: save this Octave variable with -v7, or as full()")
            if re.search(r"(?:[,;\t] ?|\d +|^\W+)[+-]?[\d.]*\d\s*$", line[-200:]):
                commented_out.append(line.strip())
        elif lines and _continues_quote(lines[-1][1], line):
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {line}")
        elif any(mark in line for mark in ("#", "%", "//", "!")):
            lines.append((number, _without_trailing_comment(line)))
        else:
            lines.append((number, line))
    if commented_out:
        notify(f"skipped as comments, though they hold numbers: {listed(commented_out)}")
    return lines


def _is_comment(line: str) -> bool:
    if not _COMMENT.match(line):
        return False
    # A spreadsheet's #N/A starts a row of data, and "#," a header.
    first = re.split(r"[,;\s]", line.strip(), maxsplit=1)[0]
    if set(first) == {"#"}:
        return not re.match(r"#+[,;]+[^,;]|#{3,}\t", line.strip())
    return not MISSING.fullmatch(first)


def _without_trailing_comment(line: str) -> str:
    found = _TRAILING_COMMENT.search(line) if len(line) < limits.CELL_LENGTH else None
    if not found or not re.search(r"[\d\])}][ijI;,]?$", line[: found.start()]):
        return line
    return line if MISSING.fullmatch(found[0].split()[0]) else line[: found.start()]


def _continues_quote(previous: str, line: str) -> bool:
    """Whether a quoted label holds a line break. A stray quote must not swallow rows."""
    return bool(line.count('"') % 2 and previous.count('"') % 2 and _OPEN_QUOTE.search(previous))


def delimited_table(lines: Lines, options: Options, *, labels: bool = False) -> Table:
    """The table of `lines`. With `labels` its entries are any words, as in a pattern file."""
    stated = options.delimiter
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):  # Excel's own first line
        stated, lines = stated or hint[1], lines[1:]
    if stated in (None, ",", "comma", " ", "space") and _semicolons_end_rows(lines):
        lines = [(number, line.rstrip().removesuffix(";")) for number, line in lines]
        if not (stated or options.decimal) and re.fullmatch(r"[+-]?\d+,\d+", lines[-1][1]):
            raise two_readings(lines[-1][0], lines[-1][1])
    if stated is None:
        delimiter = _find_delimiter(lines, options, labels)
    elif len(delimiter := _DELIMITER_NAMES.get(stated, stated)) != 1 or delimiter in '"()[]':
        raise InputError(f"--delimiter must be one character, tab or space, not {shown(stated)}")
    if delimiter == " " and stated is None and not options.decimal:
        _refuse_doubtful_spaces(lines)
    keeps_groups = delimiter == " " and stated is None and bool(options.decimal)
    return Table(lines, _split_at_ascii if keeps_groups else partial(split, delimiter), delimiter)


def _semicolons_end_rows(lines: Lines) -> bool:
    """Whether they only close lines, as in MATLAB."""
    sample = [line.rstrip() for _, line in lines[:_SAMPLE_LINES]]
    return any(line.endswith(";") for line in sample) and all(";" not in s[:-1] for s in sample)


def two_readings(number: int, text: str) -> InputError:
    """The error for a row such as `1,05`."""
    return InputError(
        f"row {number}: {shown(text)} could be one number or two; "
        "pass --decimal , for one, or --delimiter , for two"
    )


def _find_delimiter(lines: Lines, options: Options, labels: bool) -> str:
    """The candidate that cuts most lines into entries; of equals, the first."""
    ends = lines if len(lines) <= _SAMPLE_LINES else lines[:30] + lines[-10:]
    sample = [line[:_SAMPLE_LENGTH] for _, line in ends]
    entries = {Kind.NUMBER, Kind.CONSTANT, Kind.MISSING}
    if options.symbols:
        entries |= {Kind.NAME, Kind.FORMULA}

    def is_entry(cell: str) -> bool:
        if labels:
            return not re.search(r"[\s,;|]", cell.strip()) or cell.strip().startswith('"')
        return kind(cell) in entries

    def score(delimiter: str) -> tuple[int, int]:
        whole = partly = 0
        for line in sample:
            cells = split(delimiter, line)
            uncut = len(cells) - (len(line) == _SAMPLE_LENGTH)
            fits = [is_entry(cell) for cell in cells[: min(_SAMPLE_CELLS, uncut)] if cell.strip()]
            if len(cells) > 1 and fits:
                # The first cell may be a label, but not two numbers with another delimiter.
                label = not re.fullmatch(r"[\d\s.,;|eE+/-]*", cells[0])
                whole += (fits[0] or (label and len(fits) > 1)) and all(fits[1:])
                partly += 1
        return whole, partly

    # With a decimal comma, 1,5 is one number.
    candidates = [c for c in _CANDIDATES if c != options.decimal]
    scores = {candidate: score(candidate) for candidate in candidates}
    best = max(candidates, key=lambda candidate: scores[candidate][0])
    single = sum(is_entry(line) and "," not in line for line in sample)
    if best == " " or not scores[best][0]:
        if not scores[best][0] and 2 * single >= len(sample):
            return "\t"  # One column, whose title may hold anything.
        marked = [c for c in candidates[:-1] if scores[c][1] == len(sample)]
        return marked[0] if marked and not scores[best][0] else _likeliest(scores, best)
    return " " if best == "\t" and _is_aligned_by_tabs(sample) else best


def _likeliest(scores: dict[str, tuple[int, int]], best: str) -> str:
    """With faults in every line, the delimiter still matters: the message names a column."""
    return best if scores[best][0] else max(scores, key=lambda candidate: scores[candidate][1])


def _is_aligned_by_tabs(sample: list[str]) -> bool:
    """Whether runs of tabs only align the columns, and mark no empty cells."""
    rows = [line.split("\t") for line in sample if "\t" in line]
    filled = {sum(bool(cell.strip()) for cell in row) for row in rows}
    return len(filled) == 1 and any("\t\t" in line.strip() for line in sample)


def _refuse_doubtful_spaces(lines: Lines) -> None:
    for number, line in lines[:_SAMPLE_LINES]:
        if found := re.search(r"(?<![\d.,])\d{1,3}[\xa0\u2009\u202f]\d{3}(?!\d)", line):
            raise InputError(
                f"row {number}: {shown(found[0])} could be one number or two; pass "
                "--delimiter space for two, or name the decimal mark with --decimal for one"
            )


def _split_at_ascii(line: str) -> list[str]:
    return split(" ", re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3})", "'", line))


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
