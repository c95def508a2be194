"""The columns of a table that hold row labels."""

import re

from ....symbolic.errors import InputError
from ..options import Row, listed
from ..words import NUMBERS, WORDS, Kind, looks_symbolic
from .survey import SYMBOLIC, Survey, all_quoted, counts_from, filled

_COUNTER_NAME = re.compile(r"#|id|idx|index|no\.?|nr\.?|obs|row|rownames?", re.IGNORECASE)
_AUTOMATIC_NAME = re.compile(r"[A-Za-z]+\d+|\[,\d+\]|\d+")
_SAVED_INDEX = re.compile(r"Unnamed: 0(?:\.\d+)?")  # pandas' name for labels that it read back
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)
_FLAGS = "pass --row-labels to skip it, or --no-row-labels to read it as entries"


def skip_label_columns(survey: Survey) -> int:
    """The number of columns, empty or of labels, that come before the entries."""
    left, labelled = 0, False
    while left < survey.width - 1:
        labels = filled(survey.column(left))
        if labels or (_name_over(survey, left) and not survey.is_spaced):
            if not _holds_labels(survey, left, labelled):
                break
            number = survey.margin + left + 1
            survey.notify(f"skipped column {number} as row labels: {listed(labels)}")
            labelled = True
        left += 1
    if labelled and survey.options.row_labels is None:
        _refuse_second_header(survey, left)
        _refuse_totals(survey)
    return left


def skip_last_column(survey: Survey) -> None:
    """Narrow the survey if words stand after the numbers of every row, as labels."""
    last, cells = survey.width - 1, survey.column(survey.width - 1)
    if survey.options.row_labels is False or last < 1 or len(cells) < 2:
        return
    for row, cell in zip(survey.rows, cells, strict=True):
        before = row.cells[min(1, last - 1) : last]
        if survey.kind(cell) not in (Kind.NAME, Kind.PROSE) or survey.has(before, WORDS):
            return
    labels, names = filled(cells), filled(survey.header.cells) if survey.header else []
    if all(map(looks_symbolic, names + labels)) and set(labels) != set(names[:-1]):
        return
    number = survey.margin + survey.width
    if survey.header:
        survey.notify(f"skipped column {number} as row labels: {listed(labels)}")
        survey.drop_last_column()
    elif survey.options.symbols:
        raise InputError(
            f"column {number} ({listed(labels)}) could be row labels or symbols; "
            "move labels to the first column, or pass --no-row-labels for symbols"
        )


def _name_over(survey: Survey, index: int) -> str:
    return "".join(filled(survey.header.cells[index : index + 1])) if survey.header else ""


def _refuse_second_header(survey: Survey, left: int) -> None:
    top = survey.rows[0]
    if survey.header and not filled(top.cells[:left]):
        raise InputError(
            f"row {top.number} has no label, so it may be a second header; pass --skip-rows "
            f"{top.number - 1} --header to skip it, or --row-labels to read it as entries"
        )


def _refuse_totals(survey: Survey) -> None:
    (row,) = survey.table.rows(survey.stop - 1, survey.stop)
    if _TOTAL.fullmatch(label := "".join(filled(row.cells)[:1])):
        raise InputError(
            f"row {row.number} ({label!r}) may sum up the others; delete it, "
            "or pass --row-labels to read it as entries"
        )


def _doubt(survey: Survey, index: int, readings: str = "row labels") -> InputError:
    labels = listed(filled(survey.column(index)))
    return InputError(
        f"column {survey.margin + index + 1} ({labels}) could be {readings}; {_FLAGS}"
    )


def _holds_labels(survey: Survey, index: int, after_labels: bool) -> bool:
    header, options = survey.header, survey.options
    corner = survey.corner(header) if header else 0
    if options.row_labels is not None:
        return options.row_labels and (not after_labels or index < corner)
    cells = survey.column(index)
    if not filled(cells):
        return False
    only_words = survey.has(cells, WORDS) and not survey.has(cells, NUMBERS)
    names = filled(header.cells[index:]) if header else []
    unnamed = bool(names) and len(names) == survey.width - index - 1
    if _SAVED_INDEX.fullmatch("".join(names[:1])):
        return True
    if header and (index < corner or (unnamed and not _name_over(survey, index))):
        return only_words or _are_numbers_in_a_corner_labels(survey, header, index, after_labels)
    if only_words:
        return not options.symbols or unnamed or _are_labels_not_symbols(survey, index)
    return not after_labels and _are_numbers_labels(survey, index, names, unnamed)


def _spare_columns(survey: Survey, index: int) -> int | None:
    """By how many columns the entries would be too wide, if they must be square."""
    return survey.width - index - survey.height if survey.options.square else None


def _is_quoted_alone(survey: Survey, index: int) -> bool:
    return all_quoted(survey.column(index)) and not all_quoted(survey.rows[0].cells)


def _are_numbers_in_a_corner_labels(
    survey: Survey, header: Row, index: int, after_labels: bool
) -> bool:
    """The header leaves room over this column; but so does a title that is set to the right."""
    cells, names = survey.column(index), filled(header.cells)
    texts, spare = filled(cells), _spare_columns(survey, index)
    if survey.options.header or survey.has(names, NUMBERS) or survey.has(cells, WORDS):
        return True
    if spare == 0:
        return False
    integers = all(map(str.isdecimal, texts))
    if after_labels:  # pandas' second level of labels
        sure = integers and not survey.is_spaced
    elif survey.corner(header) > 1:
        sure = False
    else:
        distinct = integers and len(set(texts)) == len(texts)
        sure = counts_from(texts, 0, 1) or (distinct and len(names) > 1)
    if sure or spare == 1 or _is_quoted_alone(survey, index):
        return True
    if not survey.is_spaced:
        raise _doubt(survey, index)
    _remark_on_entries(survey, index)
    return False


def _are_numbers_labels(survey: Survey, index: int, names: list[str], unnamed: bool) -> bool:
    """`names` are the header's. With one too few of them, this column is `unnamed`."""
    texts, spare = filled(survey.column(index)), _spare_columns(survey, index)
    if len(set(texts)) < len(texts) or not all(map(str.isdecimal, texts)):
        return False
    counts = counts_from(texts, 0, 1)
    if (counts or unnamed) and _is_quoted_alone(survey, index):
        return True
    if counts and unnamed and all(map(_AUTOMATIC_NAME.fullmatch, names)):
        return True
    one_too_many = survey.width - index == survey.height + 1 and survey.height > 1
    if unnamed and survey.header and (survey.is_spaced or len(names) > 1):
        if spare == 0:
            return False
        if all_quoted(survey.header.cells) or (one_too_many and spare):
            return True
        if counts or not survey.is_spaced:
            raise _doubt(survey, index)
    elif not counts:
        return False
    elif (names and _COUNTER_NAME.fullmatch(names[0])) or (one_too_many and spare):
        raise _doubt(survey, index)
    elif not (one_too_many and texts[0] == "0"):
        return False
    _remark_on_entries(survey, index)
    return False


def _remark_on_entries(survey: Survey, index: int) -> None:
    number = survey.margin + index + 1
    survey.notify(f"column {number} is read as entries; if it labels the rows, pass --row-labels")


def _are_labels_not_symbols(survey: Survey, index: int) -> bool:
    """The column has only words, and symbols are allowed."""
    cells = survey.column(index)
    if survey.has(cells, (Kind.PROSE,)) or _is_quoted_alone(survey, index):
        return True
    inside = [cell for row in survey.rows for cell in row.cells[index + 1 :]]
    repeats = len(set(filled(cells))) < len(cells)
    if repeats or survey.has(cells, (Kind.FORMULA,)) or survey.has(inside, SYMBOLIC):
        return False
    if (spare := _spare_columns(survey, index)) in (0, 1):
        return spare == 1
    if not all(map(looks_symbolic, cells)):
        return True
    raise _doubt(survey, index, "row labels or symbols")
