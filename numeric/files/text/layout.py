"""Where a table's entries lie, among its titles, header, row labels and footnotes.

Whatever is skipped is said, and what could be read in two ways is refused. The top of the table
decides; a row further down that does not fit is an error there.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ....symbolic.errors import InputError
from ..options import HEAD_ROWS, Notify, Options, Row, Table, listed
from ..words import NUMBERS, WORDS, Kind, kind, looks_symbolic
from .decimal_marks import ONE_COLUMN_ADVICE, could_be_one_column
from .label_columns import skip_label_columns, skip_last_column
from .label_rows import skip_footnotes, skip_headings
from .survey import Survey, counts_from, extent, filled


class Layout(NamedTuple):
    """The entries are rows `start` to `stop` of the table, and columns `left` to `right`.

    Labels may stand before `left` and in a `last_column`. The header gives the columns' `names`.
    """

    start: int
    stop: int
    left: int
    right: int
    last_column: bool = False
    names: tuple[str, ...] | None = None


def find_layout(table: Table, options: Options, notify: Notify) -> Layout:
    """The place of the entries in `table`."""
    if not any(extent(row.cells) for row in table.rows(0, HEAD_ROWS)):
        raise InputError("it holds no entries")
    if not table.may_have_labels:
        return Layout(0, len(table), 0, len(next(table.rows(0, 1)).cells))
    notes: list[str] = []
    survey = Survey(table, options, notes.append)
    _refuse_lone_header(survey)
    values = (*NUMBERS, Kind.CONSTANT)
    if not options.symbols and not any(survey.has(row.cells, values) for row in survey.rows):
        return Layout(0, len(table), 0, survey.margin + survey.width)  # Nothing to be a label of.
    skip_footnotes(survey)
    skip_headings(survey)
    width = survey.width
    skip_last_column(survey)
    left = skip_label_columns(survey)
    columns = survey.margin + left, survey.margin + survey.width
    names = _column_names(survey, survey.width - left)
    layout = Layout(survey.start, survey.stop, *columns, survey.width < width, names)
    if not options.symbols:
        _refuse_symbols_as_labels(survey, layout)
    for note in notes:
        notify(note)
    return layout


def _refuse_lone_header(survey: Survey) -> None:
    *titles, row = survey.rows
    texts, has_corner = filled(row.cells), survey.margin == 1
    if any(len(filled(title.cells)) > 1 or survey.has(title.cells, NUMBERS) for title in titles):
        return
    if len(texts) < 2 or survey.options.header is False:
        return
    if survey.has(texts, NUMBERS) or not survey.has(texts, WORDS):
        is_header = has_corner and counts_from(texts, 0)
    else:
        names = (text for text in texts if survey.kind(text) in (Kind.NAME, Kind.PROSE))
        is_header = has_corner or not (survey.options.symbols and all(map(looks_symbolic, names)))
    if is_header:
        raise InputError(
            f"it has a header ({listed(texts)}) and no rows; "
            "if these are entries, pass --no-header, and --exact for symbols"
        )


def _refuse_symbols_as_labels(survey: Survey, layout: Layout) -> None:
    """What would be entries if symbols were allowed must not pass for labels if they are not."""
    left = layout.left - survey.margin
    labels = [cell for header in survey.headers for cell in header.cells]
    labels += [cell for row in survey.rows for cell in row.cells[:left]]
    words = [cell for cell in labels if survey.kind(cell) in WORDS]
    corner = filled([cell for header in survey.headers for cell in header.cells[:left]])
    doubt = InputError(
        f"row {(survey.headers or survey.rows)[0].number}, column {survey.margin + 1}: "
        f"{listed(filled(words))} could be labels or symbols; pass --header or --row-labels to "
        "skip them, or --exact for symbols"
    )
    if min(left, len(survey.headers)) > 1 and len(corner) == left * len(survey.headers):
        raise doubt
    if words and all(map(looks_symbolic, words)) and not layout.last_column:
        try:
            other = find_layout(survey.table, replace(survey.options, symbols=True), lambda _: None)
        except InputError:
            return
        if other.start < layout.start or other.left < layout.left:
            raise doubt


def _column_names(survey: Survey, count: int) -> tuple[str, ...] | None:
    """Of `count` columns. Headers end where the rows do, and several of them are joined."""
    headers = (header.cells[: extent(header.cells)] for header in survey.headers)
    levels = [cells[-count:] for cells in headers if count <= len(cells) <= survey.width]
    return tuple(" ".join(filled(names)) for names in zip(*levels, strict=True)) or None


def entry_rows(table: Table, layout: Layout, notify: Notify) -> Iterator[tuple[Row, str]]:
    """The rows of entries, each of the full width, and apart from it its label."""
    top = list(table.rows(layout.start, min(layout.start + HEAD_ROWS, layout.stop)))
    margin = [k for k in range(layout.left) if not any(filled(r.cells[k : k + 1]) for r in top)]
    for row in table.rows(layout.start, layout.stop):
        width = extent(row.cells) if table.may_have_labels else len(row.cells)
        if not width and table.may_have_labels:
            notify(f"skipped row {row.number}, whose cells are all empty")
        elif width > layout.right + layout.last_column or len(row.cells) < layout.right:
            raise InputError(_ragged(row, width, table, layout))
        elif filled([row.cells[k] for k in margin]):
            raise InputError(
                f"row {row.number}, column 1: the other rows start further to the right"
            )
        else:
            labels = filled(row.cells[: layout.left]) or filled(row.cells[layout.right :])
            yield Row(row.number, row.cells[layout.left : layout.right]), " ".join(labels)


def read_cells(read: Callable[[str], Any], row: Row, table: Table, layout: Layout) -> list[Any]:
    """What `read` makes of each cell of one of the `entry_rows`. An error gains its place."""
    values = []
    for column, cell in enumerate(row.cells, layout.left + 1):
        try:
            values.append(read(cell))
        except InputError as error:
            advice = _label_advice(row, column, table, layout)
            raise InputError(f"row {row.number}, column {column}: {error}{advice}") from None
    return values


def _ragged(row: Row, width: int, table: Table, layout: Layout) -> str:
    one_column = could_be_one_column(table)
    advice = f"; {ONE_COLUMN_ADVICE}" if one_column else _preamble_advice(row, table, layout)
    return (
        f"row {row.number}, column {min(width, layout.right) + 1}: the row has {width} "
        f"{'cell' if width == 1 else 'cells'}, but other rows have {layout.right}{advice}"
    )


def _label_advice(faulty: Row, column: int, table: Table, layout: Layout) -> str:
    """Where a faulty cell may be a label, the flags that would skip it."""
    kinds = list(map(kind, faulty.cells[: column - layout.left + 1]))
    found = kinds[column - layout.left - 1]
    if not table.may_have_labels or found not in (*WORDS, Kind.DAMAGED):
        return ""
    advice = _preamble_advice(faulty, table, layout) if found in WORDS else ""
    (last,) = table.rows(layout.stop - 1, layout.stop)
    is_above_numbers = kind("".join(last.cells[column - 1 : column])) == Kind.NUMBER
    if not advice and is_above_numbers and faulty.number == table.records[0][0]:
        advice = f"; if row {faulty.number} is a header, pass --header"
    if column == 1 and Kind.NUMBER in kinds:
        advice += "; if column 1 labels the rows, pass --row-labels"
    return advice


def _preamble_advice(faulty: Row, table: Table, layout: Layout) -> str:
    """Where the fault is in a preamble, the flag that skips it."""
    if not table.may_have_labels:
        return ""
    rows = list(table.rows(layout.start, min(layout.stop, layout.start + 2 * HEAD_ROWS)))
    clean = 0
    for row in reversed(rows):
        if len(row.cells) != len(rows[-1].cells) or any(kind(c) in WORDS for c in row.cells[:20]):
            break
        clean += 1
    is_top = faulty.number == rows[0].number
    if not clean or not is_top or rows[-clean].number <= faulty.number:
        return ""
    skipped = rows[-clean].number - 1
    return f"; if the matrix starts at row {skipped + 1}, pass --skip-rows {skipped}"
