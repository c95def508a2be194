"""One run of `frobenius solve`: check the flags, read the files, solve, write and print."""

import re
from dataclasses import asdict, replace
from typing import Any

from ..numeric.files.cells import CellReader
from ..numeric.files.decimal_marks import Notation
from ..numeric.files.decoding import source_name
from ..numeric.files.documents import entry_accuracy, result_document
from ..numeric.files.numerals import plain_characters
from ..numeric.files.options import Options
from ..numeric.files.reading import Reading, read_file, read_pattern, two_columns_remark
from ..numeric.files.spelling import Accuracy
from ..numeric.files.writing import check_output, has_symbols, write_file
from ..numeric.inputs import MOST_DIGITS, check_digits
from ..numeric.problems import solve_problem
from ..symbolic.errors import InputError
from ..symbolic.structures import as_structure
from .answers import print_answer, print_code
from .pictures import check_picture
from .solve import FileFlags, OutputFlags, Problem
from .terminal import note, print_json

_LEAST_SQUARES = ("nearest", "procrustes", "block-circulant")
# Fitted coefficients differ widely in size. These digits are cheap, and give the small ones theirs.
_SURPLUS_DIGITS = 15


def solve(name: str, problem: Problem, output: OutputFlags, flags: FileFlags) -> None:
    """Carry out `frobenius solve NAME`."""
    _check_flags(output)
    paths = {key: path for key, path in problem.files.items() if path is not None}
    arguments, matrices = _read(name, problem, paths, output, flags)
    if any(map(has_symbols, [*matrices.values(), arguments.get("beta")])):
        if output.out:
            check_output(output.out, has_symbols=True)
        if output.plot:
            raise InputError("--plot needs numbers, but there are symbols")
        if flags.real:
            from ..numeric.files.formulas import with_real_symbols

            matrices = {key: with_real_symbols(matrix) for key, matrix in matrices.items()}
        elif matrices:
            _remark(
                "symbols stand for complex numbers; --real gives shorter formulas for real ones"
            )
    digits = output.digits
    if digits and name in _LEAST_SQUARES:
        digits = min(digits + _SURPLUS_DIGITS, MOST_DIGITS)
    try:
        result = solve_problem(name, matrices | arguments, digits, exact=output.exact)
    except InputError as error:
        raise InputError(_with_file_names(str(error), paths, problem.pattern)) from None
    if (accuracy := entry_accuracy(result, matrices.get("M"))) and output.digits:
        accuracy = Accuracy(output.digits, accuracy.scale, accuracy.digits - output.digits)
        result = replace(result, digits=output.digits)
    try:
        if output.out:
            write_file(output.out, result, accuracy, _remark)
        if output.plot:
            from .solve_plot import plot_answer

            plot_answer(output.plot, name, matrices, result)
    finally:  # A full disk must not lose the answer.
        if output.as_json:
            print_json(result_document(result, accuracy))
        elif output.format == "text":
            print_answer(name, result, accuracy)
        else:
            print_code(name, result, accuracy, output.format)


def _remark(message: str) -> None:
    note(f"note: {message}")


def _check_flags(output: OutputFlags) -> None:
    if output.digits is not None:
        if output.exact:
            raise InputError("give --exact or --digits, not both")
        check_digits(output.digits)
    if output.format != "text":
        from ..symbolic.printing import check_format

        check_format(output.format)
    if output.out is not None:
        check_output(output.out)
    if output.plot is not None:
        check_picture(output.plot)


def _read(
    name: str, problem: Problem, paths: dict[str, str], output: OutputFlags, flags: FileFlags
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The solver's other arguments, and its matrices."""
    arguments = dict(problem.arguments)
    options = _file_options(
        paths | ({"pattern": problem.pattern} if problem.pattern else {}), flags
    )
    square = "M" in paths
    if "structure" in arguments:
        if (arguments["structure"] is None) == (problem.pattern is None):
            raise InputError("give either --structure S or --pattern FILE")
        if problem.pattern:
            arguments["structure"] = read_pattern(problem.pattern, options["pattern"], _remark)
        structure = as_structure(arguments["structure"], arguments["bandwidth"])
        square &= structure.square or (structure.shape is not None and len({*structure.shape}) == 1)
    if "beta" in arguments:
        reader = CellReader(Notation(), symbols=output.exact)
        try:
            arguments["beta"] = reader.value(plain_characters(arguments["beta"]))
        except InputError as error:
            raise InputError(f"--beta: {error}") from None
    known: dict[str, Any] = {
        "symbols": output.exact and name in _LEAST_SQUARES,
        # normal-toeplitz decides its ties on the exact entries, in float64 too.
        "floats": not output.exact and output.digits is None and name != "normal-toeplitz",
        "square": square,
    }
    readings = {
        k: read_file(path, replace(options[k], **known), _remark) for k, path in paths.items()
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
            _remark(two_columns_remark(path))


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


def _with_file_names(message: str, paths: dict[str, str], pattern: str | None) -> str:
    """The solvers call matrices by their letters, but users know their files."""
    names = {key: source_name(path) for key, path in paths.items()}
    if (found := re.match(r"(\w+), (?=row \d)", message)) and found[1] in names:
        return f"{names[found[1]]}: {message[found.end() :]}"
    if pattern:
        names["the pattern"] = source_name(pattern)
    if len(names) == 1:
        return f"{next(iter(names.values()))}: {message}"
    legend = ", ".join(f"{key} is {name}" for key, name in names.items())
    return f"{message} ({legend})" if legend else message
