"""The files of one `frobenius solve`: which flags are for which, and what they say together."""

import os
import re
from dataclasses import asdict, replace
from typing import Any

from ...numeric.files.decoding import source_name
from ...numeric.files.options import Options
from ...numeric.files.reading import Reading, read_file, read_pattern, two_columns_remark
from ...numeric.files.settings import read_number
from ...numeric.problems import Problem
from ...symbolic.errors import InputError
from ...symbolic.matrices.labels import answer_labels
from ...symbolic.matrices.result import Labels
from ...symbolic.matrices.structures import as_structure
from ..terminal import note
from .flags import FileFlags, OutputFlags

_SHORT_BYTES = 100_000


def remark(message: str) -> None:
    note(f"note: {message}")


def read_inputs(
    problem: Problem, stated: dict[str, Any], output: OutputFlags, flags: FileFlags
) -> tuple[dict[str, Any], Labels]:
    """The solver's arguments, from the paths and texts of the command line; and X's labels."""
    inputs, paths = dict(stated), problem.matrices(stated)
    pattern = inputs.pop("pattern", None)
    options = _file_options(paths | ({"pattern": pattern} if pattern else {}), flags)
    square = "M" in paths and problem.square
    if "structure" in problem.keywords:
        count = ("structure" in inputs) + bool(pattern)
        if count > 1 or count < problem.keywords["structure"].required:
            raise InputError("give either --structure S or --pattern FILE")
        if pattern:
            inputs["structure"] = read_pattern(pattern, options["pattern"], remark)
        if count:
            structure = as_structure(inputs["structure"], inputs.get("bandwidth"), curved=True)
            square |= "M" in paths and (structure.square or len({*(structure.shape or ())}) == 1)
    inputs |= read_numbers(problem, inputs, symbols=output.exact)
    rounds = not (output.exact or output.digits or problem.exact_ties)
    known: dict[str, Any] = {
        "symbols": output.exact and problem.symbols,
        "square": square,
    }
    readings = {
        k: read_file(path, replace(options[k], floats=rounds and _is_long(path), **known), remark)
        for k, path in paths.items()
    }
    _settle_commas(readings, paths, square)
    labels = {key: (reading.row_labels, reading.column_labels) for key, reading in readings.items()}
    inputs |= {key: reading.matrix for key, reading in readings.items()}
    return inputs, answer_labels(labels, lambda text: note(f"warning: {text}"))


def _is_long(path: str) -> bool:
    """Whether to round decimals as they are read. A solver that meets an ill-conditioned problem
    goes back to the exact entries, so a short file keeps them."""
    return not os.path.isfile(path) or os.path.getsize(path) > _SHORT_BYTES


def read_numbers(problem: Problem, stated: dict[str, Any], *, symbols: bool) -> dict[str, Any]:
    """The exact values of the flags that are numbers."""
    numbers = {}
    for name, given in problem.keywords.items():
        if given.kind == "number" and name in stated:
            try:
                numbers[name] = read_number(stated[name], symbols=symbols)
            except InputError as error:
                raise InputError(f"--{name}: {error}") from None
    return numbers


def _settle_commas(readings: dict[str, Reading], paths: dict[str, str], square: bool) -> None:
    """`1,5` is two integers, as in any CSV file. Shape or another file may confirm or deny it."""
    shown = {reading.commas for reading in readings.values()}
    doubtful = (paths[key] for key, reading in readings.items() if reading.commas == "either")
    for path in dict.fromkeys(doubtful):
        if "decimal marks" in shown:
            raise InputError(
                f"{source_name(path)}: its commas could part two columns, or be decimal "
                "commas as in the other file; pass --decimal , for one column, or "
                f"--delimiter , --only-for {path} for two"
            )
        if not square and "delimiters" not in shown:
            remark(two_columns_remark(path))


def _file_options(paths: dict[str, str], flags: FileFlags) -> dict[str, Options]:
    if list(paths.values()).count("-") > 1:
        raise InputError("only one matrix can come from standard input")
    layout = asdict(flags)
    only_for, _ = layout.pop("only_for"), layout.pop("real")
    if only_for is not None and only_for not in paths.values():
        raise InputError(f"--only-for {only_for}: that is not one of the files given")
    sheets = _dealt(layout.pop("sheet"), paths, (".xlsx", ".xlsm"), "--sheet")
    variables = _dealt(layout.pop("variable"), paths, (".mat", ".mat.gz", ".npz"), "--variable")
    return {
        key: Options(
            **(layout if only_for in (None, path) else {}),
            sheet=sheets.get(key),
            variable=variables.get(key),
        )
        for key, path in paths.items()
    }


def _dealt(
    names: list[str] | None, paths: dict[str, str], endings: tuple[str, ...], flag: str
) -> dict[str, str]:
    """One name for all the files of a kind, or one for each in turn."""
    if not names:
        return {}
    keys = [key for key, path in paths.items() if path.lower().endswith(endings)]
    keys = keys or [key for key, path in paths.items() if path == "-"]
    if len(names) == 1 and len({paths[key] for key in keys}) == len(keys) > 0:
        return dict.fromkeys(keys, names[0])
    if len(names) != len(keys):
        raise InputError(
            f"give one {flag} for each {endings[0]} file: {len(keys)}, not {len(names)}"
        )
    return dict(zip(keys, names, strict=True))


def with_file_names(message: str, problem: Problem, stated: dict[str, Any]) -> str:
    """The solvers call matrices by their letters, but users know their files."""
    names = {key: source_name(path) for key, path in problem.matrices(stated).items()}
    if (found := re.match(r"(\w+), (?=row \d)", message)) and found[1] in names:
        return f"{names[found[1]]}: {message[found.end() :]}"
    if "pattern" in stated:
        names["the pattern"] = source_name(stated["pattern"])
    if len(names) == 1:
        return f"{next(iter(names.values()))}: {message}"
    legend = ", ".join(f"{key} is {name}" for key, name in names.items())
    return f"{message} ({legend})" if legend else message
