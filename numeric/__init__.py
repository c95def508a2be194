"""Solvers in float64 and to certified digits, and matrix files."""

from typing import TYPE_CHECKING, Any

from ..symbolic.lazy import export_lazily

_EXPORTS: dict[str, str] = {
    "nearest": "least_squares.solvers",
    "procrustes": "least_squares.solvers",
    "block_circulant": "least_squares.solvers",
    "low_rank": "singular_values.solvers",
    "preconditioner": "least_squares.preconditioning",
    "psd": "semidefinite.solvers",
    "correlation": "semidefinite.solvers",
    "normal_toeplitz": "semidefinite.solvers",
    "psd_toeplitz": "semidefinite.solvers",
    "min_norm": "min_norm.solvers",
    "read_matrix": "files.reading",
    "write_matrix": "files.writing",
    "reference": "reference.sets",
    "grade": "reference.grading",
    "falsify": "reference.falsification",
    "evaluate": "evaluation",
}
__all__ = list(_EXPORTS)
export_lazily(__name__, _EXPORTS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
