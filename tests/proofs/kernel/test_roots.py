"""Real algebraic numbers, held against SymPy's."""

import pytest
import sympy as sp

from frobenius.proofs.claims import parse_claim
from frobenius.proofs.kernel.evaluator import Truth, decide
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.printing import show_for_sympy


def root(index, *coefficients):
    return t.make("root", t.number(index), *map(t.number, coefficients))


def truth(text, value):
    statement = parse_claim(text, ["x: real"]).statement
    return decide(statement.conclusion, {statement.variables[0]: value})


@pytest.mark.parametrize("index", range(3))
def test_roots_are_numbered_and_printed_as_in_sympy(index):
    ours, theirs = root(index, 1, -11, 0, 1, 0, 1), sp.CRootOf("x**5 + x**3 - 11*x + 1", index)
    assert sp.sympify(show_for_sympy(ours)) == theirs
    assert truth(f"Abs(x - ({theirs.n(30)})) < 10**-25", ours) is Truth.TRUE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x**3 == x + 1", Truth.TRUE),
        ("1/x == x**2 - 1", Truth.TRUE),
        ("x**5 < x**4 + 1", Truth.FALSE),
        ("x**3 == x + 1 + 10**-100", Truth.FALSE),
        ("x**3 == x + 1 + 10**-3000", Truth.LIKELY),
    ],
)
def test_equations_at_a_root_are_settled_exactly(text, expected):
    assert truth(text, root(0, -1, -1, 0, 1)) is expected


@pytest.mark.parametrize("value", [root(0, -1, 0, 1), root(2, -2, 0, 1), root(-1, -2, 0, 1)])
def test_a_root_that_is_not_well_named_settles_nothing(value):
    assert truth("x < 5", value) is Truth.UNKNOWN
