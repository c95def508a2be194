"""An answer beside its input, in float64, for a picture."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..symbolic.matrices.entries import Array, is_sparse
from ..symbolic.matrices.result import Result
from ..symbolic.matrices.structured_matrix import StructuredMatrix
from .arithmetic.accuracy import float_numbers
from .arithmetic.inputs import float_matrix, float_sparse
from .problems import Problem

_WHOLE_SIDE, _CORNER_SIDE = 1_000, 200


class Comparison(NamedTuple):
    """Named matrices and spectra. Of large matrices only the top left corner is kept."""

    matrices: dict[str, Array]
    spectra: dict[str, Array]
    spectrum_name: str
    is_corner: bool


def compare(problem: Problem, inputs: Mapping[str, Any], result: Result) -> Comparison:
    """The input, the answer X, what is left between them, and their spectra."""
    structured = result.structured
    generators = float_numbers(structured.generators.tolist())
    answer = StructuredMatrix(structured.layout, structured.shape, generators)
    objective = problem.objective
    given = {
        key: float_sparse(matrix, key).tocsr() if is_sparse(matrix) else float_matrix(matrix, key)
        for key, matrix in inputs.items()
        if key in (objective.left, objective.right, objective.target)
    }
    is_corner = max(max(matrix.shape) for matrix in (answer, *given.values())) > _WHOLE_SIDE
    side = _CORNER_SIDE if is_corner else _WHOLE_SIDE
    shown = {key: _dense(matrix[:side, :side]) for key, matrix in (given | {"X": answer}).items()}
    x = shown["X"]
    if not objective.target:
        eigenvalues = float_matrix([list(result.details()["eigenvalues"])], "eigenvalues")[0]
        return Comparison({"X": x}, {"X": eigenvalues}, "eigenvalues, by frequency", is_corner)
    fitted = x
    if objective.left:
        fitted = _dense(given[objective.left][:side]) @ answer[:, :side]
    elif objective.right:
        fitted = (answer @ _dense(given[objective.right][:, :side]))[:side]
    matrices = shown | {objective.residual: fitted - shown[objective.target]}
    if problem.semidefinite or all(np.array_equal(m, m.conj().T) for m in shown.values()):
        spectra = {k: np.linalg.eigvalsh(m / 2 + m.conj().T / 2)[::-1] for k, m in shown.items()}
        return Comparison(matrices, spectra, "eigenvalues of the Hermitian part", is_corner)
    spectra = {key: np.linalg.svdvals(matrix) for key, matrix in shown.items()}
    return Comparison(matrices, spectra, "singular values", is_corner)


def _dense(matrix: Any) -> Array:
    return np.asarray(matrix.toarray() if is_sparse(matrix) else matrix)
