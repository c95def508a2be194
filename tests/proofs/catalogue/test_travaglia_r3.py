"""The statements on r = 3, against the SymPy derivation and the certified solver."""

from dataclasses import replace
from itertools import product

import pytest
import sympy

from frobenius.proofs.catalogue import find_claim
from frobenius.proofs.catalogue.travaglia.r3 import agrees_with_the_solver
from frobenius.proofs.computations import compute
from frobenius.proofs.evaluation import Status, status_at
from frobenius.symbolic import formula
from frobenius.symbolic.errors import InputError

RULE = "heptadiagonal(first_root, second_root)"
UNUSED = {"a": 0, "b": 0}


def states(claim_id, row, derived, point):
    """The status of "`row` has the entries x0 … x3 of `derived`", under a claim's hypotheses."""
    entries = (sympy.Rational(sympy.N(derived.values[f"x{d}"], 40)) for d in range(4))
    text = " and ".join(f"Abs({row}[{d}] - ({x})) < 1/10**30" for d, x in enumerate(entries))
    return status_at(replace(find_claim(claim_id), text=text), point)


@pytest.mark.parametrize("n", [8, 10, 12, 16, 50])
def test_the_proved_rule_is_the_derived_one(n):
    derived = formula("min-norm-r3").subs(n=n)
    assert states("beyond:r3", RULE, derived, {"n": n, **UNUSED}) is Status.HOLDS


@pytest.mark.parametrize(
    ("case", "row", "allowed"),
    [
        ("one-zero", "heptadiagonal(a, free_root(a))", {(8, 2), (10, 3), (12, 3)}),
        ("two-zeros", "heptadiagonal(a, b)", {(12, 3), (16, 4)}),
    ],
)
def test_each_case_has_the_derived_conditions_and_entries(case, row, allowed):
    claim_id, name = f"beyond:r3-{case}", f"min-norm-r3-{case}"
    for n, j in product((8, 10, 12, 16), range(1, 8)):
        point = {"n": n, "j": j}
        if (n, j) in allowed:
            assert states(claim_id, row, formula(name).subs(**point), point) is Status.HOLDS
        else:
            assert status_at(find_claim(claim_id), point) is Status.EXCLUDED
            with pytest.raises(InputError):
                formula(name).subs(**point)


def test_the_proved_limit_is_the_derived_one():
    derived = formula("min-norm-r3-limit").subs(beta=1)
    assert states("beyond:r3-limit", RULE, derived, {"n": 10**31, **UNUSED}) is Status.HOLDS
    assert states("beyond:r3-limit", RULE, derived, {"n": 1000, **UNUSED}) is Status.FAILS


def test_the_table_holds_for_every_even_order_to_200():
    held, instances = compute(find_claim("beyond:r3-table").computation)
    assert held
    assert instances == tuple(f"n = {n}" for n in range(8, 202, 2))


@pytest.mark.parametrize(
    "roots",
    [
        ("upper", "lower"),
        ("first_root", "free_root(first_root)"),
        ("first_root", "second_root + (1/10**25 if n == 40 else 0)"),
    ],
)
def test_the_table_fails_a_wrong_rule(roots):
    assert not agrees_with_the_solver(*roots).held
