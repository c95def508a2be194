"""Solvers in float64 and to certified digits, and matrix files."""

from ..symbolic.lazy import lazy_exports

_EXPORTS: dict[str, str] = {
    "nearest": "least_squares",
    "procrustes": "least_squares",
    "block_circulant": "least_squares",
    "preconditioner": "preconditioning",
    "psd": "semidefinite",
    "normal_toeplitz": "banded_toeplitz",
    "psd_toeplitz": "banded_toeplitz",
    "min_norm": "min_norm_solver",
    "read_matrix": "files.reading",
    "write_matrix": "files.writing",
    "reference": "reference_sets",
    "grade": "grading",
    "falsify": "falsification",
    "evaluate": "evaluation",
}
__all__ = list(_EXPORTS)
__getattr__ = lazy_exports(__name__, _EXPORTS)
