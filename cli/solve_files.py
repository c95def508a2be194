"""The files of one `frobenius solve`: which flags are for which, and what they say together."""

import re
from dataclasses import asdict, replace
from typing import Any

from ..numeric.files.decoding import source_name
from ..numeric.files.options import Options
from ..numeric.files.reading import Reading, read_file, read_pattern, two_columns_remark
from ..numeric.files.settings import read_number
from ..symbolic.errors import InputError
from ..symbolic.matrices.structures import as_structure
from .solve import FileFlags, OutputFlags, Problem
from .terminal import note

LEAST_SQUARES = ("nearest", "procrustes", "block-circulant")


def remark(message: str) -> None:
    note(f"note: {message}")


def read_problem(
    name: str, problem: Problem, output: OutputFlags, flags: FileFlags
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The solver's other arguments, and its matrices."""
    arguments, paths = dict(problem.arguments), problem.paths
    options = _file_options(
        paths | ({"pattern": problem.pattern} if problem.pattern else {}), flags
    )
    square = "M" in paths
    if "structure" in arguments:
        if (arguments["structure"] is None) == (problem.pattern is None):
            raise InputError("give either --structure S or --pattern FILE")
        if problem.pattern:
            arguments["structure"] = read_pattern(problem.pattern, options["pattern"], remark)
        structure = as_structure(arguments["structure"], arguments["bandwidth"])
        square &= structure.square or (structure.shape is not None and len({*structure.shape}) == 1)
    if "beta" in arguments:
        try:
            arguments["beta"] = read_number(arguments["beta"], symbols=output.exact)
        except InputError as error:
            raise InputError(f"--beta: {error}") from None
    known: dict[str, Any] = {
        "symbols": output.exact and name in LEAST_SQUARES,
        # normal-toeplitz decides its ties on the exact entries, in float64 too.
        "floats": not output.exact and output.digits is None and name != "normal-toeplitz",
        "square": square,
    }
    readings = {
        k: read_file(path, replace(options[k], **known), remark) for k, path in paths.items()
    }
    _settle_commas(readings, paths, square)
    return arguments, {key: reading.matrix for key, reading in readings.items()}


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
    variables = _dealt(layout.pop("variable"), paths, (".mat", ".mat.gz"), "--variable")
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


def with_file_names(message: str, problem: Problem) -> str:
    """The solvers call matrices by their letters, but users know their files."""
    names = {key: source_name(path) for key, path in problem.paths.items()}
    if (found := re.match(r"(\w+), (?=row \d)", message)) and found[1] in names:
        return f"{names[found[1]]}: {message[found.end() :]}"
    if problem.pattern:
        names["the pattern"] = source_name(problem.pattern)
    if len(names) == 1:
        return f"{next(iter(names.values()))}: {message}"
    legend = ", ".join(f"{key} is {name}" for key, name in names.items())
    return f"{message} ({legend})" if legend else message
