"""Structures, exact solutions and derived closed forms."""

from typing import TYPE_CHECKING, Any

from .lazy import export_lazily

_EXPORTS: dict[str, str] = {
    "nearest": "least_squares.exact",
    "procrustes": "least_squares.exact",
    "block_circulant": "least_squares.exact",
    "psd": "semidefinite.exact",
    "normal_toeplitz": "semidefinite.normality",
    "psd_toeplitz": "semidefinite.toeplitz_cone",
    "low_rank": "singular_values.exact",
    "min_norm": "min_norm.exact",
    "formula": "closed_forms.registry",
    "formulas": "closed_forms.registry",
}
__all__ = list(_EXPORTS)
export_lazily(__name__, _EXPORTS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
