"""`frobenius solve`: the seven problems, and the flags that they share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Solve your own problem in float64, exactly or to any digits.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@dataclass(frozen=True)
class Problem:
    """A problem as the command line states it. `files` maps the solver's keywords to paths."""

    files: dict[str, str | None] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)
    pattern: str | None = None

    @property
    def paths(self) -> dict[str, str]:
        """The files that were given."""
        return {key: path for key, path in self.files.items() if path is not None}


@dataclass(frozen=True)
class OutputFlags:
    exact: Annotated[
        bool, Option("--exact", help="Rationals, radicals, and formulas in your own symbols.")
    ] = False
    digits: Annotated[int | None, Option(metavar="D", help="Certify D digits.")] = None
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False
    format: Annotated[
        str,
        Option("--format", metavar="FORMAT", help="text, latex, python, mathematica or octave."),
    ] = "text"
    out: Annotated[
        str | None,
        Option(metavar="FILE", help="Write X as .csv .tsv .txt .mtx .npy .json or .tex."),
    ] = None
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the answer as .png, .pdf or .svg.")
    ] = None


@dataclass(frozen=True)
class FileFlags:
    real: Annotated[bool, Option("--real", help="With --exact, take all symbols as real.")] = False
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether a row of names comes first.")
    ] = None
    row_labels: Annotated[
        bool | None,
        Option("--row-labels/--no-row-labels", help="Whether a column of names comes first."),
    ] = None
    skip_rows: Annotated[int, Option(metavar="N", help="Skip the first N lines.")] = 0
    delimiter: Annotated[
        str | None, Option(metavar="CHAR", help="What parts the cells: a character, tab or space.")
    ] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None
    imaginary: Annotated[
        str | None, Option(metavar="LETTER", help="Which one of i, j and I is not a symbol.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1251.")] = None
    only_for: Annotated[
        str | None, Option(metavar="FILE", help="Apply the flags from --header on to one file.")
    ] = None
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="The sheet; repeat it for each .xlsx file.")
    ] = None
    variable: Annotated[
        list[str] | None, Option(metavar="NAME", help="The variable; repeat it for each .mat file.")
    ] = None


def _problem(state: Callable[..., Problem]) -> Callable[..., Problem]:
    """Make a command of a function that states a problem, by adding the shared flags to its own."""
    name = state.__name__.replace("_", "-")
    own = inspect.signature(state).parameters
    groups: list[Any] = [OutputFlags] if name == "min-norm" else [OutputFlags, FileFlags]

    def command(**given: Any) -> None:
        from .solving import solve

        flags = (group(**{f.name: given.pop(f.name) for f in fields(group)}) for group in groups)
        output, *reading = flags
        solve(name, state(**given), output, reading[0] if reading else FileFlags())

    shared = [flag for group in groups for flag in inspect.signature(group).parameters.values()]
    parameters = [*own.values(), *shared]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(name, help=inspect.getdoc(state))(command)
    return state


def _matrix(letter: str, shape: str) -> Any:
    return Argument(
        metavar=letter, help=f"A file with the {shape} matrix, or - for standard input."
    )


Square = Annotated[str, _matrix("M", "n×n")]
Structure = Annotated[
    str | None,
    Option(
        metavar="S",
        help="circulant, skew-circulant, toeplitz, symmetric-toeplitz, hermitian-toeplitz, "
        "upper-toeplitz, lower-toeplitz, hankel, symmetric or persymmetric.",
    ),
]
Bandwidth = Annotated[int | None, Option(metavar="K", help="Keep K off-diagonals a side.")]
Pattern = Annotated[
    str | None,
    Option(metavar="FILE", help="A matrix of labels: equal ones tie entries, and 0 fixes a zero."),
]
Near = Annotated[
    str | None,
    Option(metavar="FILE", help="Of many minimisers take the nearest to this, not the least."),
]


@_problem
def nearest(
    m: Annotated[str, _matrix("M", "m×n")],
    structure: Structure = None,
    bandwidth: Bandwidth = None,
    pattern: Pattern = None,
) -> Problem:
    """Minimise ‖X − M‖ over a structure."""
    return Problem({"M": m}, {"structure": structure, "bandwidth": bandwidth}, pattern)


@_problem
def procrustes(
    a: Annotated[str, _matrix("A", "m×n")],
    b: Annotated[str, _matrix("B", "m×p")],
    structure: Structure = None,
    bandwidth: Bandwidth = None,
    pattern: Pattern = None,
    near: Near = None,
) -> Problem:
    """Minimise ‖AX − B‖ over a structure."""
    arguments = {"structure": structure, "bandwidth": bandwidth}
    return Problem({"A": a, "B": b, "near": near}, arguments, pattern)


@_problem
def block_circulant(
    z: Annotated[str, _matrix("Z", "kd₂×h")],
    w: Annotated[str, _matrix("W", "kd₁×h")],
    k: Annotated[int, Option("--k", metavar="K", help="X has K×K blocks, each d₁×d₂.")],
    alpha: Annotated[int, Option(metavar="A", help="Each block row is the last, shifted by A.")],
    near: Near = None,
) -> Problem:
    """Minimise ‖XZ − W‖ over block α-circulants."""
    return Problem({"Z": z, "W": w, "near": near}, {"k": k, "alpha": alpha})


@_problem
def psd(m: Square) -> Problem:
    """Minimise ‖X − M‖ over positive semidefinite matrices."""
    return Problem({"M": m})


@_problem
def normal_toeplitz(m: Square, bandwidth: Bandwidth = None) -> Problem:
    """Minimise ‖X − M‖ over real normal Toeplitz matrices.

    K is at most n/2, and that by default.
    """
    return Problem({"M": m}, {"bandwidth": bandwidth})


@_problem
def psd_toeplitz(m: Square, bandwidth: Bandwidth = None) -> Problem:
    """Minimise ‖X − M‖ over semidefinite Toeplitz matrices.

    X is Hermitian. K is n − 1 by default.
    """
    return Problem({"M": m}, {"bandwidth": bandwidth})


@_problem
def min_norm(
    n: Annotated[int, Option("--n", metavar="N", help="The order, which is even.")],
    r: Annotated[int, Option("--r", metavar="R", help="The periodic band, from 1 to N/2.")],
    beta: Annotated[str, Option(metavar="B", help="β > 0, such as 0.1 or sqrt(2).")] = "1",
) -> Problem:
    """Minimise ‖X‖ over semidefinite X with Xe = 0 and Xf = βf.

    X has periodic band r; e = (1, …, 1) and f = (1, −1, …, 1, −1).
    """
    return Problem(arguments={"n": n, "r": r, "beta": beta})
