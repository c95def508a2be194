"""One run of `frobenius solve`: check the flags, read the files, solve, write and print."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from ...numeric.arithmetic.inputs import MOST_DIGITS, check_digits
from ...numeric.arithmetic.progress import listening
from ...numeric.files.documents import entry_accuracy, result_document
from ...numeric.files.spelling import Accuracy
from ...numeric.files.writing import check_output, has_symbols, write_file
from ...numeric.problems import Problem
from ...symbolic.errors import InputError
from ...symbolic.matrices.result import Result
from ..pictures import check_picture
from ..terminal import print_json, progress
from .answers import print_answer, print_code
from .files import read_inputs, remark, with_file_names
from .flags import FileFlags, OutputFlags


def solve(
    problem: Problem, stated: dict[str, Any], output: OutputFlags, flags: FileFlags | None = None
) -> None:
    """Carry out `frobenius solve`, for the paths and texts `stated`."""
    _check_flags(output)
    flags = flags or FileFlags()
    inputs, labels = read_inputs(problem, stated, output, flags)
    matrices = problem.matrices(inputs)
    if any(map(has_symbols, inputs.values())):
        if output.out:
            check_output(output.out, has_symbols=True)
        if output.plot:
            raise InputError("--plot needs numbers, but there are symbols")
        if flags.real:
            from ...numeric.files.formulas import with_real_symbols

            matrices = {key: with_real_symbols(matrix) for key, matrix in matrices.items()}
        elif matrices:
            remark("symbols stand for complex numbers; --real gives shorter formulas for real ones")
    digits = output.digits and min(output.digits + problem.surplus_digits, MOST_DIGITS)
    try:
        with _showing_progress():
            result = problem.solve(inputs | matrices, digits, exact=output.exact)
    except InputError as error:
        raise InputError(with_file_names(str(error), problem, stated)) from None
    if (accuracy := entry_accuracy(result)) and output.digits:
        accuracy = Accuracy(output.digits, accuracy.scale, accuracy.digits - output.digits)
        result = replace(result, digits=output.digits)
    shown = replace(problem, objective=replace(problem.objective, weighted="weights" in inputs))
    try:
        if output.out:
            write_file(output.out, result, accuracy, remark, labels)
        if output.plot:
            from .plot import plot_answer

            plot_answer(output.plot, problem, matrices, result)
    except Exception:  # A full disk must not lose the answer, but Ctrl-C stops at once.
        _print(shown, result, accuracy, output)
        raise
    _print(shown, result, accuracy, output)


@contextmanager
def _showing_progress() -> Iterator[None]:
    """A bar, from the moment that a solver reports how far it has come."""
    with ExitStack() as stack:
        bar = cache(lambda: stack.enter_context(progress(100)))
        with listening(lambda done, total: bar()(100 * done // total, "certifying digits")):
            yield


def _print(
    problem: Problem, result: Result, accuracy: Accuracy | None, output: OutputFlags
) -> None:
    if output.as_json:
        print_json(result_document(result, accuracy))
    elif output.format == "text":
        print_answer(problem, result, accuracy)
    else:
        print_code(problem, result, accuracy, output.format)


def _check_flags(output: OutputFlags) -> None:
    if output.digits is not None:
        if output.exact:
            raise InputError("give --exact or --digits, not both")
        check_digits(output.digits)
    if output.format != "text":
        from ...symbolic.printing.expressions import check_format

        check_format(output.format)
    if output.out is not None:
        check_output(output.out)
    if output.plot is not None:
        check_picture(output.plot)
