"""`frobenius reference` and `frobenius grade`: certified cases for other people's solvers."""

import json
import math
from inspect import signature
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ..numeric.problems import PROBLEMS, find_problem
from ..symbolic.errors import InputError
from .failures import FAILED
from .solve.flags import declare, parameter
from .terminal import note, print_json

if TYPE_CHECKING:
    from ..numeric.reference.grades import Grade


def reference(
    problem: Annotated[str, Argument(metavar="PROBLEM", help="Any problem of `frobenius solve`.")],
    count: Annotated[int, Option(metavar="N", help="The number of cases.")] = 12,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same cases.")] = 0,
    digits: Annotated[int, Option(metavar="D", help="Certify the answers to D digits.")] = 30,
    size: Annotated[int, Option(metavar="N", help="Orders run from N/2 to N.")] = 8,
    structure: Annotated[
        str | None, Option(metavar="S", help="For nearest and procrustes; by default, all.")
    ] = None,
    complex: Annotated[bool, Option("--complex", help="Make the inputs complex.")] = False,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write the set here, not to standard output.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the set even with --out.")] = False,
    **options: Any,
) -> None:
    """Write test cases with certified answers, as JSON."""
    from ..numeric.files.atomic import check_writable, write_text
    from ..numeric.reference import sets as reference_sets
    from .solve.files import read_numbers

    if out is not None:
        check_writable(out)
    options = {name: value for name, value in options.items() if value is not None}
    options |= read_numbers(find_problem(problem), options, symbols=False)
    document = reference_sets.reference(
        problem,
        count=count,
        seed=seed,
        digits=digits,
        size=size,
        structure=structure,
        complex=complex,
        **options,
    )
    # One case a line keeps a stored set readable in a diff.
    cases = ",\n".join(map(json.dumps, document.pop("cases")))
    text = f'{json.dumps(document)[:-1]}, "cases": [\n{cases}\n]}}\n'
    if out is not None:
        write_text(out, text)
        note(f"wrote {count} case{'s' * (count > 1)} to {out}")
    if out is None or as_json:
        print(text, end="")


# The options of `solve` that cases of all sizes can share.
_SHARED = {
    option.name: parameter(option)
    for row in PROBLEMS.values()
    for option in row.options
    if option.kind in ("whole", "number")
}
declare(reference, [*list(signature(reference).parameters.values())[:-1], *_SHARED.values()])


def grade(
    cases: Annotated[str, Argument(metavar="CASES", help="A file of `frobenius reference`.")],
    answers: Annotated[
        str,
        Argument(metavar="ANSWERS", help='JSON: {"ID": [[row], …], …}, or - for standard input.'),
    ],
    min_digits: Annotated[float, Option(metavar="D", help="The pass mark, in correct digits.")] = 6,
    max_infeasibility: Annotated[
        float | None, Option(metavar="X", help="Fail an answer that is less feasible than this.")
    ] = None,
    any_minimiser: Annotated[
        bool, Option("--any-minimiser", help="Where there are many, do not ask for the least.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Grade a solver's answers to reference cases.

    The exit status is 1 if any answer is missing or below the pass mark.
    """
    from ..numeric.reference import grading

    if cases == answers == "-":
        raise InputError("only one file can come from standard input")
    grades = grading.grade(
        cases,
        answers,
        min_digits=min_digits,
        max_infeasibility=max_infeasibility,
        any_minimiser=any_minimiser,
    )
    rows = [_marks(case) for case in grades.cases]
    if as_json:
        print_json({"passed": grades.passed, "min_digits": f"{min_digits:g}", "cases": rows})
    else:
        _print_table(rows)
        passed = sum(case.passed for case in grades.cases)
        print(f"{passed} of {len(rows)} passed, at a mark of {min_digits:g} digits")
    if not grades.passed:
        raise typer.Exit(FAILED)


def _marks(case: "Grade") -> dict[str, Any]:
    def small(value: float | None) -> str | None:
        return None if value is None else f"{value:.1e}".replace("inf", "oo") if value else "0"

    return {
        "id": case.id,
        "difficulty": case.difficulty,
        # Rounded down, so that no answer seems to reach a mark that it missed.
        "digits": None if case.digits is None else f"{math.floor(10 * case.digits) / 10:.1f}",
        "infeasibility": small(case.infeasibility),
        "excess": small(case.excess),
        "passed": case.passed,
        "remark": case.remark,
    }


def _print_table(rows: list[dict[str, Any]]) -> None:
    columns = ("id", "difficulty", "digits", "infeasibility", "excess")
    lines = [[*columns, ""]]
    for row in rows:
        verdict = ("pass" if row["passed"] else "FAIL") + f": {row['remark']}" * bool(row["remark"])
        lines.append([*(row[column] or "-" for column in columns), verdict])
    widths = [max(len(line[k]) for line in lines) for k in range(len(columns))]
    for line in lines:
        cells = [*map(str.ljust, line[:2], widths), *map(str.rjust, line[2:], widths[2:]), line[-1]]
        print("  ".join(cells).rstrip())
