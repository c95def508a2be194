"""The translation to z3 forgets, and never invents."""

import pytest
from kernel_model import value
from kernel_terms import Terms, point_at, random_values, sampled

from frobenius.proofs.kernel.arithmetic import entails
from frobenius.proofs.kernel.translation import EFFORTS
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.terms import make


@pytest.mark.parametrize("effort", EFFORTS)
def test_nothing_that_is_false_at_a_point_follows_from_what_is_true_there(effort):
    def check(random):
        terms = Terms(random)
        formulas = [terms.formula(random.choice([1, 1, 2])) for _ in range(6)]
        values = random_values(random, t.all_of(formulas).free, -1)
        point = point_at(values)
        *known, goal = (f if value(f, point) else make("not", f) for f in formulas)
        # With the variables pinned, z3 has to agree with every value that it can work out.
        known += [t.equal(v, x) for v, x in values.items() if v.sort.is_number]
        assert not entails(tuple(known), make("not", goal), effort, 50_000), (known, goal)
        return entails(tuple(known), goal, effort, 50_000)

    assert sampled(check, 3)[True] > 0.2
