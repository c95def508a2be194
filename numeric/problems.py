"""The table of problems. Commands, pictures, reference sets, grading and `falsify` all read it.

`frobenius solve --help` reads it too, so it imports no mathematics.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import TYPE_CHECKING, Any, Literal

from .. import numeric, symbolic
from ..symbolic.errors import InputError
from ..symbolic.messages import look_up

if TYPE_CHECKING:
    from ..symbolic.matrices.result import Result


@dataclass(frozen=True)
class Input:
    """A keyword of a problem's solvers, and its place on the command line.

    A "matrix" comes from a file. A "number" is read exactly, and a "whole" one is at least `least`.
    A "structure" is a name, or a pattern file.
    """

    name: str
    kind: Literal["matrix", "structure", "whole", "number"]
    metavar: str
    help: str
    required: bool = False
    default: str | None = None
    least: int = 0


@dataclass(frozen=True)
class Objective:
    """‖left·X·right − target‖, by the names of the inputs. Any of the three may be absent."""

    target: str | None
    left: str = ""
    right: str = ""
    weighted: bool = False

    @property
    def residual(self) -> str:
        plain = f"{self.left}X{self.right} − {self.target}" if self.target else "X"
        return f"W ∘ ({plain})" if self.weighted else plain

    def shape(self, inputs: Mapping[str, Any]) -> tuple[int, int] | None:
        """The shape of X, or None if the inputs do not fit together."""
        if not self.target:
            return inputs["n"], inputs["n"]
        rows, columns = inputs[self.target].shape
        left = inputs[self.left].shape if self.left else (rows, rows)
        right = inputs[self.right].shape if self.right else (columns, columns)
        return (left[1], right[0]) if (left[0], right[1]) == (rows, columns) else None


@dataclass(frozen=True)
class Problem:
    """One row. Its solvers are `numeric.NAME`, which takes `digits`, and `symbolic.NAME`, if any.

    Every reference case holds all the `inputs`, in this order, and `options` only where given.
    """

    name: str
    summary: str
    inputs: tuple[Input, ...]
    options: tuple[Input, ...] = ()
    objective: Objective = Objective("M")
    answer: str = "{structure}"  # what X is called
    semidefinite: bool = False  # X is positive semidefinite, and has any structure given
    least_norm: bool = False  # of many minimisers in a linear structure, the least is wanted
    symbols: bool = False  # the exact solver takes symbols in its matrices
    real: bool = False  # there is no complex form
    exact_ties: bool = False  # even float64 decides ties on the exact entries
    surplus_digits: int = 0  # cheap further digits, which give small entries their own

    @property
    def keywords(self) -> dict[str, Input]:
        """The inputs and the options, by name."""
        return {given.name: given for given in (*self.inputs, *self.options)}

    @property
    def square(self) -> bool:
        """Whether M is square whatever the structure."""
        return _SQUARE in self.inputs

    def matrices(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Those of `inputs` that are matrices."""
        names = [name for name, given in self.keywords.items() if given.kind == "matrix"]
        return {name: inputs[name] for name in names if inputs.get(name) is not None}

    def solve(
        self, inputs: Mapping[str, Any], digits: int | None = None, *, exact: bool = False
    ) -> "Result":
        """The answer in float64, to `digits` digits, or `exact`."""
        solver = getattr(symbolic if exact else numeric, self.name.replace("-", "_"), None)
        if solver is None:
            raise InputError(f"{self.name} has no exact solver; ask for certified digits")
        if exact and (
            inexact := [key for key in inputs if key not in signature(solver).parameters]
        ):
            raise InputError(
                f"{self.name} with {inexact[0]} has no exact solver; ask for certified digits"
            )
        result: Result = solver(**inputs) if exact else solver(**inputs, digits=digits)
        return result


def _matrix(letter: str, shape: str) -> Input:
    help = f"A file with the {shape} matrix, or - for standard input."
    return Input(letter, "matrix", letter, help, required=True)


_SQUARE = _matrix("M", "n×n")
_STRUCTURE = Input(
    "structure",
    "structure",
    "S",
    "circulant, skew-circulant, toeplitz, symmetric-toeplitz, hermitian-toeplitz, "
    "upper-toeplitz, lower-toeplitz, hankel, symmetric, persymmetric, general, skew-symmetric, "
    "hermitian or centrosymmetric; for nearest and procrustes also orthogonal or rotation.",
    required=True,
)
_BANDWIDTH = Input("bandwidth", "whole", "K", "Keep K off-diagonals a side.")
_NEAR = Input(
    "near", "matrix", "FILE", "Of many minimisers take the nearest to this, not the least."
)
_FLOOR = Input("floor", "number", "F", "No eigenvalue of X is below F.")
_FIXED = Input("fixed", "matrix", "FILE", "A mask: X keeps M's entries where it is not 0.")
_WEIGHTS = Input("weights", "matrix", "FILE", "Positive weights W: minimise ‖W ∘ (X − M)‖.")

_ROWS = (
    Problem(
        "nearest",
        "Minimise ‖X − M‖ over a structure.",
        (_matrix("M", "m×n"), _STRUCTURE),
        (_BANDWIDTH,),
        symbols=True,
        surplus_digits=15,
    ),
    Problem(
        "procrustes",
        "Minimise ‖AX − B‖ over a structure.",
        (_matrix("A", "m×n"), _matrix("B", "m×p"), _STRUCTURE),
        (_BANDWIDTH, _NEAR),
        Objective("B", left="A"),
        least_norm=True,
        symbols=True,
        surplus_digits=15,
    ),
    Problem(
        "block-circulant",
        "Minimise ‖XZ − W‖ over block α-circulants.",
        (
            _matrix("Z", "kd₂×h"),
            _matrix("W", "kd₁×h"),
            Input("k", "whole", "K", "X has K×K blocks, each d₁×d₂.", required=True, least=1),
            Input("alpha", "whole", "A", "Each block row is the last, shifted by A.", True),
        ),
        (_NEAR,),
        Objective("W", right="Z"),
        least_norm=True,
        symbols=True,
        surplus_digits=15,
    ),
    Problem(
        "low-rank",
        "Minimise ‖X − M‖ over the matrices of rank at most K.",
        (_matrix("M", "m×n"), Input("rank", "whole", "K", "The largest rank.", required=True)),
        surplus_digits=15,
    ),
    Problem(
        "psd",
        "Minimise ‖X − M‖ over positive semidefinite matrices.",
        (_SQUARE,),
        (
            replace(_STRUCTURE, required=False),
            _BANDWIDTH,
            _FLOOR,
            Input("trace", "number", "T", "The trace of X; 1 gives a density matrix."),
            Input("diagonal", "number", "D", "Every diagonal entry of X."),
            _FIXED,
            _WEIGHTS,
        ),
        answer="positive semidefinite",
        semidefinite=True,
    ),
    Problem(
        "correlation",
        "Minimise ‖X − M‖ over correlation matrices.\n\nThis is psd with --diagonal 1.",
        (_SQUARE,),
        (_FLOOR, _FIXED, _WEIGHTS),
        answer="correlation",
        semidefinite=True,
    ),
    Problem(
        "normal-toeplitz",
        "Minimise ‖X − M‖ over real normal Toeplitz matrices.\n\n"
        "K is at most n/2, and that by default.",
        (_SQUARE, _BANDWIDTH),
        answer="normal toeplitz",
        real=True,
        exact_ties=True,
    ),
    Problem(
        "psd-toeplitz",
        "Minimise ‖X − M‖ over semidefinite Toeplitz matrices.\n\n"
        "X is Hermitian. K is n − 1 by default.",
        (_SQUARE, _BANDWIDTH),
        answer="positive semidefinite toeplitz",
        semidefinite=True,
    ),
    Problem(
        "min-norm",
        "Minimise ‖X‖ over semidefinite X with Xe = 0 and Xf = βf.\n\n"
        "X has periodic band r; e = (1, …, 1) and f = (1, −1, …, 1, −1).",
        (
            Input("n", "whole", "N", "The order, which is even.", required=True),
            Input("r", "whole", "R", "The periodic band, from 1 to N/2.", required=True),
            Input("beta", "number", "B", "β > 0, such as 0.1 or sqrt(2).", default="1"),
        ),
        objective=Objective(None),
        answer="positive semidefinite circulant",
        semidefinite=True,
        real=True,
    ),
)
PROBLEMS = {problem.name: problem for problem in _ROWS}


def find_problem(wanted: Any) -> Problem:
    """The row with that name."""
    return look_up("problem", str(wanted), PROBLEMS)
