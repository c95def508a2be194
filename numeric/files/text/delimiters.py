"""Which delimiter parts the cells of a text: CSV, TSV, semicolons, bars and white space."""

import re
from functools import partial

from ....symbolic.errors import InputError
from ..options import Options, Table, shown
from ..words import Kind, kind
from .decimal_marks import two_readings
from .lines import Lines
from .splitting import split

_CANDIDATES = ("\t", ";", "|", ",", " ")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_LINES, _SAMPLE_LENGTH, _SAMPLE_CELLS = 40, 4000, 12
_MIXED_NUMBER = re.compile(r"(?:^|[,;|\t]) *([+-]?\d+ \d+/\d+) *(?=[,;|\t]|$)")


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
        if (mixed := _MIXED_NUMBER.search(line)) and mixed[1] != line.strip():
            raise InputError(
                f"row {number}: {shown(mixed[1])} could be one number or two; write "
                f"{mixed[1].replace(' ', '-' if mixed[1][0] == '-' else '+')} for one, "
                "or pass --delimiter space for two"
            )
        if found := re.search(r"(?<![\d.,])\d{1,3}[\xa0\u2009\u202f]\d{3}(?!\d)", line):
            raise InputError(
                f"row {number}: {shown(found[0])} could be one number or two; pass "
                "--delimiter space for two, or name the decimal mark with --decimal for one"
            )


def _split_at_ascii(line: str) -> list[str]:
    return split(" ", re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3})", "'", line))
