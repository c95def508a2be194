"""A data frame in gives a data frame out, for every problem and arithmetic."""

import numpy as np
import pytest

from frobenius import numeric, symbolic
from frobenius.numeric.problems import PROBLEMS

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")
NAMES = ["gold", "oil"]
FRAME = pd.DataFrame([[1, 2], [2, 1]], pd.Index(NAMES, name="asset"), NAMES)
OTHERS = {"structure": "toeplitz", "whole": 1, "number": 1}


@pytest.mark.parametrize("arithmetic", [{}, {"digits": 10}, {"exact": True}], ids=str)
@pytest.mark.parametrize("name", [name for name, row in PROBLEMS.items() if row.objective.target])
def test_every_problem_keeps_the_labels_and_the_answer(name, arithmetic):
    row = PROBLEMS[name]
    if "exact" in arithmetic and not hasattr(symbolic, name.replace("-", "_")):
        pytest.skip("it has no exact solver")

    def solve(matrix):
        inputs = {i.name: OTHERS.get(i.kind, matrix) for i in row.inputs if i.required}
        return row.solve(inputs, **arithmetic)

    labelled, plain = solve(FRAME), solve(FRAME.to_numpy())
    frame = labelled.to_frame()
    assert list(frame.index) == list(frame.columns) == NAMES
    assert frame.to_numpy().tolist() == plain.matrix.tolist()
    assert (type(labelled.matrix), repr(labelled)) == (type(plain.matrix), repr(plain))
    assert list(plain.to_frame().index) == [0, 1]


def test_each_axis_of_the_answer_takes_the_labels_that_belong_to_it():
    a = pd.DataFrame(np.eye(3, 2), list("pqr"), ["slope", "offset"])
    fitted = numeric.procrustes(a, pd.Series([1, 2, 3], list("pqr"), name="y"), "general")
    assert fitted.to_frame().to_dict() == {"y": {"slope": 1, "offset": 2}}
    z, w = pd.DataFrame([[1], [0]], list("uv")), pd.DataFrame([[1], [2], [3], [4]], list("abcd"))
    frame = numeric.block_circulant(z, w, 2, 1).to_frame()
    assert (list(frame.index), list(frame.columns)) == (list("abcd"), list("uv"))
    assert numeric.nearest(FRAME, "hankel").to_frame().index.name == "asset"


def test_labels_in_different_orders_get_a_warning():
    with pytest.warns(
        UserWarning, match="rows of M and the columns of M.*'gold' and 'oil'"
    ) as said:
        result = numeric.nearest(FRAME[NAMES[::-1]], "symmetric")
    assert said[0].filename == __file__ and result.matrix[0, 0] == 2
    with pytest.warns(UserWarning, match="rows of A and the rows of B"):
        numeric.procrustes(FRAME, FRAME.iloc[::-1], "general")
