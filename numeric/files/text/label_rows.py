"""The rows of a table that hold no entries: titles, headers, rules and footnotes."""

import re

from ....symbolic.errors import InputError
from ..options import Row, listed
from ..words import NUMBERS, WORDS, Kind, looks_symbolic, unquoted
from .survey import SYMBOLIC, Survey, all_quoted, counts_from, extent, filled

_FOOT_ROWS = 20
_RULE = re.compile(r"(?=.*[-=_*]{3})[-=_*\s:+|]*")
_MARKDOWN_RULE = re.compile(r":?-{3,}:?|:-+:?|-+:")
_FOOTNOTE_START = re.compile(r"(?:sources?|notes?|quelle|dtype):", re.IGNORECASE)
_PRINTED_SIZE = re.compile(r"\d+[×x]\d+ [^\W\d]")  # MATLAB's and Julia's "2×2 int32 matrix"
_FLAGS = "pass --header to skip it, or --no-header to read it as entries"


def skip_footnotes(survey: Survey) -> None:
    """Move the survey's end up to the last row of entries."""
    table = survey.table
    for row in reversed(list(table.rows(max(1, survey.stop - _FOOT_ROWS), survey.stop))):
        if texts := filled(row.cells):
            if not (role := _role_at_foot(survey, texts)):
                break
            survey.notify(f"skipped row {row.number} as a {role}: {listed(texts)}")
        survey.stop -= 1
    last = table.records[survey.stop - 1][0]
    survey.rows = [row for row in survey.rows if row.number <= last] or survey.rows[:1]


def skip_headings(survey: Survey) -> None:
    """Take from the survey the rows above the first row of entries."""
    while len(survey.rows) > 1 and (role := _role_at_top(survey)):
        row = survey.rows.pop(0)
        survey.notify(f"skipped row {row.number} as a {role}: {listed(filled(row.cells))}")
        if role == "header":
            survey.headers.append(row)
            if len(row.cells) == len(survey.rows[0].cells):
                survey.width = max(survey.width, extent(row.cells))


def _is_rule(survey: Survey, texts: list[str]) -> bool:
    # Fortran fills with stars the fields whose numbers do not fit.
    fields = " ".join(texts).split()
    overflowed = len(fields) == survey.width and set("".join(fields)) == {"*"}
    return bool(_RULE.fullmatch("".join(texts))) and not (overflowed or set(texts) <= {"-", "--"})


def _role_at_foot(survey: Survey, texts: list[str]) -> str | None:
    if _is_rule(survey, texts):
        return "rule"
    numbers = sum(survey.kind(text) in NUMBERS for text in texts)
    if _FOOTNOTE_START.match(texts[0]) and numbers <= 1 and not _has_label_column(survey):
        return "footnote"
    is_prose = survey.kind(texts[0]) == Kind.PROSE and not numbers
    return "footnote" if is_prose and 1 < survey.width != len(texts) else None


def _has_label_column(survey: Survey) -> bool:
    return not survey.has(survey.column(0), NUMBERS)


def _role_at_top(survey: Survey) -> str | None:
    """Whether the top row is a rule, a title or a header; None if it holds entries."""
    row, options = survey.rows[0], survey.options
    texts = filled(row.cells)
    if _is_rule(survey, texts):
        return "rule"
    if survey.header and survey.is_labelled() and filled(row.cells[:1]) == texts:
        # Its entries are missing, unless it is the name that pandas puts over its labels.
        has_own_line = survey.is_spaced or len(survey.headers) > 1
        return "title" if has_own_line and survey.corner(survey.header) else None
    if _is_title(survey, row, texts):
        return "title"
    if options.header is False or (survey.header and options.header):
        return None
    return "header" if options.header or _is_header(survey, row, texts) else None


def _is_title(survey: Survey, row: Row, texts: list[str]) -> bool:
    if not texts:
        return False
    if _PRINTED_SIZE.match(" ".join(texts)):
        return True
    if texts[-1].endswith((":", "=")) and not survey.has(texts[-1:], NUMBERS):
        return not survey.has(texts[:1], NUMBERS)
    if not survey.has(texts[:1], WORDS):
        return False
    if numbers := sum(survey.kind(text) in NUMBERS for text in texts):
        return _is_title_with_numbers(survey, row, numbers)
    if len(texts) == survey.width or (len(texts) > 1 and survey.corner(row)):
        return False
    if not survey.is_spaced and len(texts) == len(survey.rows[1].cells) > survey.width:
        return False  # It heads a column that is empty.
    if len(texts) == survey.width - 1 and not _is_above_header(survey):
        return False
    could_be_symbols = survey.options.symbols and not survey.has(texts, (Kind.PROSE,))
    return not (could_be_symbols and survey.has_symbols_below())


def _is_title_with_numbers(survey: Survey, row: Row, numbers: int) -> bool:
    """Such as "Table 1". It must not be a row of entries with one fault."""
    count, width = len(filled(row.cells)), survey.width
    among_symbols = survey.options.symbols and survey.has_symbols_below()
    if survey.header or 2 * numbers > count or among_symbols:
        return False
    if _is_above_header(survey) and extent(row.cells) != width:
        return True
    if survey.is_spaced and 2 * numbers < count:
        return not survey.is_labelled() or count > width + 1
    return not survey.is_labelled() and extent(row.cells) not in (width, width + 1)


def _is_above_header(survey: Survey) -> bool:
    below = survey.rows[1].cells
    only_words = survey.has(below, WORDS) and not survey.has(below, NUMBERS)
    return only_words and not survey.has_symbols_below()


def _is_header(survey: Survey, row: Row, texts: list[str]) -> bool:
    underline = filled(survey.rows[1].cells)
    is_markdown = survey.table.delimiter == "|" and all(map(_MARKDOWN_RULE.fullmatch, underline))
    if is_markdown and len(underline) == survey.width and survey.has(texts, WORDS):
        return True
    if survey.has(texts, NUMBERS):
        return not survey.header and _is_header_of_numbers(survey, row, texts)
    if not survey.has(texts, WORDS):
        if (
            texts
            and survey.corner(row)
            and all_quoted(row.cells)
            and survey.has(texts, (Kind.CONSTANT,))
        ):
            return True
        if texts == ["i", "j"]:
            raise InputError(f"row {row.number} ('i', 'j') may be a header; {_FLAGS}")
        return False
    all_missing = len(texts) > 1 and all(survey.kind(text) == Kind.MISSING for text in texts[1:])
    if all_missing and unquoted(row.cells[0]):
        return False
    return not survey.options.symbols or _are_names_not_symbols(survey, row, texts)


def _are_names_not_symbols(survey: Survey, row: Row, texts: list[str]) -> bool:
    """The top row has only words, and symbols are allowed."""
    if survey.has(texts, (Kind.PROSE,)) or (survey.corner(row) and not survey.is_spaced):
        return True
    if all_quoted(row.cells) and not all_quoted(survey.rows[-1].cells):
        return True
    if survey.has_symbols_below():
        return False
    if len(texts) == survey.width - 1 or survey.corner(row):
        return True
    if survey.has(texts, (Kind.FORMULA,)) or len(set(texts)) < len(texts):
        return False
    side = survey.column(0, top=1)
    if not survey.has(side, SYMBOLIC):
        columns = survey.width - survey.has(side, (Kind.PROSE,))  # less one of labels
        if survey.options.square and survey.height - columns in (0, 1):
            return survey.height > columns
    elif survey.has(side, NUMBERS) or survey.height == 2:
        return False
    if not all(map(looks_symbolic, texts)):
        return True
    raise InputError(f"row {row.number} ({listed(texts)}) could be a header or symbols; {_FLAGS}")


def _is_header_of_numbers(survey: Survey, row: Row, texts: list[str]) -> bool:
    """pandas and R number their columns. Only beside their row labels is that beyond doubt."""
    doubt = f"row {row.number} ({listed(texts)}) may be a header of numbers; {_FLAGS}"
    one_short = len(texts) == len(row.cells) == survey.width - 1
    room = survey.corner(row) or int(one_short)
    if room and all(map(unquoted, survey.column(room - 1, top=1))):
        if _heads_labelled_rows(survey, row, texts):
            return True
        if not one_short:
            raise InputError(f"row {row.number}, column {survey.margin + 1} is empty. Or {doubt}")
    if len(texts) == survey.width and _may_be_header_of_numbers(survey, row, texts):
        raise InputError(doubt)
    return False


def _heads_labelled_rows(survey: Survey, row: Row, texts: list[str]) -> bool:
    """The row leaves room for labels. It must not be a row of entries that lacks its first."""
    first_column = survey.column(0, top=1)
    side = filled(first_column)
    if all_quoted(row.cells) and all_quoted(first_column) and not all_quoted(survey.rows[1].cells):
        return True
    labelled = not survey.has(side, NUMBERS) or counts_from(side, 0, 1)
    if _are_years(texts) or (counts_from(texts, 0) and (labelled or len(texts) > 2)):
        return labelled or bool(survey.corner(row))
    if survey.is_spaced or not survey.corner(row):
        return False
    counts_columns = labelled and len(texts) > 1 and counts_from(texts, 1)
    return counts_columns or (len(side) > 1 and texts[: len(side)] == side)


def _are_years(texts: list[str]) -> bool:
    years = len(texts) > 1 and all(re.fullmatch(r"(?:19|20)\d\d", text) for text in texts)
    return years and counts_from(texts, int(texts[0]))


def _may_be_header_of_numbers(survey: Survey, row: Row, texts: list[str]) -> bool:
    """Whether a row of the full width is in real doubt. A slight doubt is only remarked on."""
    below = survey.rows[1:]
    quoted = all_quoted(row.cells) and not any("," in text for text in texts)
    if quoted and not any(all_quoted(other.cells) for other in below):
        return True
    side = filled(survey.column(0, top=1))
    words_beside = bool(side) and not survey.has(side, NUMBERS)
    names = texts[1:] if words_beside else texts
    decimals_below = all("." in cell for other in below for cell in other.cells[-len(names) :])
    years = _are_years(names)
    if len(names) > 1 and (years or counts_from(names, 0, 1)):
        one_too_many = survey.height == len(names) + 1
        like_pandas = names[0] == "0" and len(names) > 2 and (one_too_many or decimals_below)
        if like_pandas or (one_too_many and survey.options.square) or (years and words_beside):
            return True
        remarkable = survey.height != len(names) and (names[0] != "1" or decimals_below)
    else:  # pandas' name for a single column, or the size of the matrix below.
        size = [str(survey.height - 1), str(survey.width)]
        remarkable = (names == ["0"] and decimals_below) or texts == size
    if remarkable:
        survey.notify(f"row {row.number} is read as entries; if it is a header, pass --header")
    return False
