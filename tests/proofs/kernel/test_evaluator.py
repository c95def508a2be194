"""The evaluator and `definedness`, against an interpreter in mpmath."""

import pytest
from flint import acb, arb, ctx
from kernel_model import is_defined, mp, value
from kernel_terms import Terms, point_at, random_values, sampled

from frobenius.proofs.kernel.evaluator import Evaluator, Truth, decide, point_of
from frobenius.proofs.kernel.numbers import UndefinedError, UnsettledError, enclosure
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.domains import definedness
from frobenius.proofs.language.parser import Scope


def radius_around(found, expected):
    """The radius of the ball found, which must contain the value expected."""
    parts = (arb(mp.nstr(x, 100), "1e-65") for x in (mp.re(expected), mp.im(expected)))
    ball = enclosure(found)
    assert ball.overlaps(acb(*parts)), (ball, expected)
    return float(ball.rad())


def test_values_enclose_those_of_mpmath():
    def check(random):
        term = Terms(random).term()
        values = random_values(random, term.free)
        point = point_at(values)
        defined, expected = is_defined(term, point), value(term, point)
        with ctx.workprec(128):
            evaluator = Evaluator()
            try:
                found = evaluator.value(term, point_of(values, evaluator))
            except UnsettledError:
                return "unsettled"
            except UndefinedError:
                assert not defined, (term, values)
                return "undefined"
            # Only a quantifier may stop at its answer, before it meets an undefined instance.
            assert defined or any(x.op in ("forall", "exists") for x in t.subterms(term)), term
            pairs = [(found, expected)]
            if term.sort.shape:
                assert found.shape == (expected.height, expected.width)
                pairs = zip(found.entries, expected.cells.values(), strict=True)
            widest = max(radius_around(*pair) for pair in pairs)
            return "narrow" if widest < 1e-10 else "wide"

    shares = sampled(check, 25)
    assert shares["narrow"] > 0.5
    assert shares["undefined"] > 0.05
    assert shares["wide"] + shares["unsettled"] < 0.05


def test_certain_truth_values_are_right():
    def check(random):
        formula = Terms(random).formula(2)
        values = random_values(random, formula.free)
        point = point_at(values)
        defined, expected = is_defined(formula, point), value(formula, point)
        try:
            truth = decide(formula, values, (64, 256))
        except UndefinedError:
            assert not defined, (formula, values)
            return "undefined"
        assert truth is not (Truth.FALSE if expected else Truth.TRUE), (formula, values)
        return truth

    shares = sampled(check, 20)
    assert min(shares[Truth.TRUE], shares[Truth.FALSE]) > 0.2


def test_definedness_says_where_a_term_has_a_value():
    def check(random):
        terms = Terms(random)
        term = terms.term() if random.random() < 0.6 else terms.formula(3)
        point = point_at(random_values(random, term.free, 0))
        defined = is_defined(term, point)
        assert value(definedness(term), point) == defined, (term, point)
        return defined

    shares = sampled(check, 15)
    assert min(shares[True], shares[False]) > 0.1


@pytest.mark.parametrize(
    "text",
    [
        "floor(sqrt(2)**2) == 2 and floor(sqrt(2)**2 - 10**-60) == 1",
        "floor(-sqrt(3)*sqrt(3)) == -3 and floor(exp(pi*sqrt(163))) == 262537412640768743",
        "im(log(-1 - I*10**-60)) < 0 < im(log(-1 + I*10**-60))",
        "im(sqrt(-4 - I*10**-60)) < 0 < im(sqrt(-4 + 0*I))",
        "sqrt(2) + sqrt(3) == sqrt(5 + 2*sqrt(6))",
        "sqrt(2) + sqrt(3) != sqrt(5 + 2*sqrt(6) + 10**-70)",
        "16*cos(pi/17)*cos(2*pi/17)*cos(4*pi/17)*cos(8*pi/17) == 1",
        "(-7) % 3 == 2 and 7 % (-3) == -2 and sqrt(8) % sqrt(2) == 0",
        "binomial(-2, 3) == -4 and binomial(2, 3) == 0 and binomial(-2, -3) == 0",
        "eigenvalue([[1, 10**-50], [10**-50, 1]], 0) < 1 < eigenvalue([[1, 0], [0, 2]], 1)",
        "eigenvalue([[sqrt(2), I], [-I, sqrt(2)]], 0) < 1/2",
        "psd([[2, sqrt(2)], [sqrt(2), 1]]) and not psd([[2, sqrt(2)], [sqrt(2), 1 - 10**-60]])",
        "not psd([[0, 1], [1, 5]]) and not psd([[1, 1], [0, 1]])",
        "pinv([[1, sqrt(2)], [sqrt(2), 2]]) == [[1, sqrt(2)], [sqrt(2), 2]]/9",
    ],
)
def test_edges_are_decided(text):
    assert decide(Scope().formula(text), {}) is Truth.TRUE


@pytest.mark.parametrize(
    "text",
    [
        "im(log(exp(I*pi))) > 0",
        "im(sqrt(exp(I*pi))) > 0",
        "4*atan(1) == pi",
        "floor(4*atan(1)/pi) == 1",
        "exp(exp(exp(100))) > 1",
        "sin(exp(exp(100))) < 2",
        "0 < exp(-exp(exp(100)))",
        "eigenvalue([[sqrt(2), 0], [0, sqrt(2)]], 0) == sqrt(2)",
        "ForAll(x*x >= 0, (x, real))",
    ],
)
def test_what_balls_cannot_settle_is_never_called_false(text):
    formula = Scope().formula(text)
    assert decide(formula, {}, (64, 256)) is not Truth.FALSE
    assert decide(t.make("not", formula), {}, (64, 256)) is not Truth.TRUE
