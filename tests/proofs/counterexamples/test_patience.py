"""Giving up on one point."""

import pytest

from frobenius.proofs.claims import parse_claim
from frobenius.proofs.counterexamples.patience import within
from frobenius.proofs.kernel.evaluator import Evaluator
from frobenius.proofs.kernel.normal_form import normalise
from frobenius.proofs.kernel.polynomials import heed_deadline


def test_a_long_evaluation_is_given_up():
    formula = parse_claim("Sum(Sum(j*k, (j, 1, 10**5)), (k, 1, 10**5)) > 0").statement.conclusion
    assert within(0.05, lambda: Evaluator(budget=10**12).truth(formula, {})) is None


def test_one_point_cannot_hold_up_the_search():
    assert within(0.05, lambda: any(heed_deadline() for _ in iter(int, 1))) is None
    huge = parse_claim("(sqrt(2) + pi + exp(1) + sin(1) + 3**(1/5))**400 > 0").statement.conclusion
    assert within(0.05, lambda: normalise(huge.args[1])) is None
    assert within(5, lambda: 7) == 7


def test_giving_up_while_an_inner_limit_is_being_set_does_not_hang():
    def inner_limits():
        while True:
            within(60, int)

    assert [within(0, inner_limits) for _ in range(20)] == [None] * 20


@pytest.mark.parametrize("replacement", [SystemError("not a Fraction"), None])
def test_giving_up_survives_a_library_that_replaces_or_swallows_the_interruption(replacement):
    def work():
        try:
            while True:
                heed_deadline()
        except BaseException:
            if replacement:
                raise replacement from None
            return "a value computed in part"

    assert within(0.01, work) is None


def test_a_fault_within_the_time_is_not_taken_for_giving_up():
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: 1 / 0)
