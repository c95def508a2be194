"""Structures, exact solutions and derived closed forms."""

from .lazy import lazy_exports

_EXPORTS: dict[str, str] = {
    "nearest": "least_squares",
    "procrustes": "least_squares",
    "block_circulant": "least_squares",
    "psd": "semidefinite",
    "normal_toeplitz": "normality",
    "psd_toeplitz": "toeplitz_cone",
    "min_norm": "min_norm_exact",
    "formula": "closed_forms.registry",
    "formulas": "closed_forms.registry",
}
__all__ = list(_EXPORTS)
__getattr__ = lazy_exports(__name__, _EXPORTS)
