"""From text to theorem: no generated claim is both proved and false at a point."""

import signal
from contextlib import contextmanager
from fractions import Fraction

from hypothesis import settings
from kernel_model import Array, cleaned, is_defined, mp, value
from kernel_terms import Terms, sampled

from frobenius.proofs.claims import Claim
from frobenius.proofs.kernel import polynomials as p
from frobenius.proofs.kernel.normal_form import normalise
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.printing import show
from frobenius.proofs.language.terms import make
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.search.prover import prove_claim

DECLARATIONS = {
    "n": "integer",
    "m": "integer",
    "x": "real",
    "y": "real",
    "z": "complex",
    "f": "sequence(real)",
    "A": "matrix(2, 2)",
    "B": "matrix(2, 2)",
}
# True for all whole numbers a from 1 up.
FAMILIES = [
    ("Sum({a}*k + 2, (k, 1, n)) == {a}*n*(n + 1)/2 + 2*n", "n >= 0"),
    ("Sum(f[k + 1] - f[k], (k, {a}, n)) == f[n + 1] - f[{a}]", "n >= {a} - 1"),
    ("Sum(f[k] if k == m else 0, (k, {a}, n)) == f[m]", "{a} <= m <= n"),
    ("Sum(f[k]/x, (k, 0, n))*x == Sum(f[k - {a}], (k, {a}, n + {a}))", "x != 0"),
    ("Sum(cos(2*pi*k/n), (k, 0, n - 1)) == 0", "n >= 2"),
    ("Sum(x**k, (k, 0, n))*(x - 1) == x**(n + 1) - 1", "n >= 0", "x > 0"),
    ("(x**2 - {a}**2)/(x - {a}) == x + {a}", "x != {a}"),
    ("x + {a}**2/x >= 2*{a}", "x > 0"),
    ("{a}*(x**2 + y**2) >= 2*{a}*x*y",),
    ("sqrt({a}*x)**2 == {a}*x", "x >= 0"),
    ("sqrt(x**2) == x", "x >= 0"),
    ("log(x*exp({a}*y)) == log(x) + {a}*y", "x > 0"),
    ("x**(n + {a}) == x**n*x**{a}", "x != 0"),
    ("sin({a}*x + y) == sin({a}*x)*cos(y) + cos({a}*x)*sin(y)",),
    ("cos(pi*(n + 2*{a})) == (-1)**n",),
    ("(m + {a}*n) % n == m % n", "n != 0"),
    ("0 <= m % n < n", "n >= 1"),
    ("x - 1 < floor(x + {a}) - {a} <= x",),
    ("Abs(z + {a})**2 == (z + {a})*conjugate(z + {a})",),
    ("re({a}/z) == {a}*re(z)/Abs(z)**2", "z != 0"),
    ("trace(A*B + {a}*A) == trace(B*A) + {a}*trace(A.T)",),
    ("(A*B + z*A).H == B.H*A.H + conjugate(z)*A.H",),
    ("norm({a}*A + B)**2 == {a}**2*norm(A)**2 + norm(B)**2", "trace(A.H*B) == 0"),
    ("A*pinv(A)*A*B == A*B",),
]


def claim_of(text, given):
    every = [f"{name}: {sort}" for name, sort in DECLARATIONS.items()]
    parsed = Claim(text, tuple(every), tuple(given)).statement
    used = {v.name for v in t.all_of([*parsed.hypotheses, parsed.conclusion]).free}
    return Claim(text, tuple(x for x in every if x[0] in used), tuple(given))


def generated(random):
    """A true claim; or one with a changed conclusion, or a changed or dropped hypothesis."""
    terms, a = Terms(random), random.randint(1, 3)
    text, *given = (part.format(a=a) for part in random.choice(FAMILIES))
    scope = claim_of(text, given).scope
    conclusion = scope.formula(text)
    change = random.choice(["none", "none", "conclusion", "conclusion", "hypothesis", "expanded"])
    if change == "hypothesis" and given:
        dropped = scope.formula(given.pop(random.randrange(len(given))))
        given += [show(terms.near_miss(dropped))] * random.randint(0, 1)
    elif change == "expanded" and conclusion.op == "eq":
        left, right = conclusion.args
        text, given = show(make("eq", left, p.written(normalise(right), right.sort.shape))), []
    elif change != "none":
        text = show(terms.near_miss(conclusion))
    return claim_of(text, given)


def random_value(random, sort):
    def real():
        x = random.choice([*range(-2, 4), 0, 1, Fraction(1, 2), Fraction(-4, 3)])
        return mp.mpf(x.numerator) / x.denominator

    if sort.arity:
        shift = real()
        return lambda k: k**3 + shift
    if sort.shape:
        sparse = random.random() < 0.5
        return Array.of(2, 2, lambda *_: random.choice([mp.mpc(real(), real()), *[0] * 3 * sparse]))
    if sort.kind == "integer":
        return mp.mpf(random.randint(-2, 5))
    return cleaned(mp.mpc(real(), real() if sort.kind == "complex" else 0))


def holds(formula, point):
    return is_defined(formula, point) and value(formula, point)


def counterexample(random, claim):
    """A point where the hypotheses as typed hold, and the conclusion is false or undefined."""
    hypotheses, conclusion = map(claim.scope.formula, claim.given), claim.statement.conclusion
    allowed = t.all_of(hypotheses)
    for _ in range(25):
        point = {v: random_value(random, v.sort) for v in claim.statement.variables}
        if holds(allowed, point) and not holds(conclusion, point):
            return point
    return None


class OutOfTime(BaseException):
    """No handler of the search may swallow it."""


@contextmanager
def cpu_limit(seconds):
    def stop(_, frame):
        if frame.f_globals["__name__"].startswith("frobenius."):  # never inside z3's bindings
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise OutOfTime

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.01)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_no_claim_is_both_proved_and_false_at_a_point():
    def check(random):
        claim = generated(random)
        point = counterexample(random, claim)
        try:
            # Without a limit the search would try everything it knows on each false claim.
            with cpu_limit(5 if point is None else settings().max_examples / 100):
                prove_claim(claim)
        except (NoProofError, OutOfTime):
            return "false" if point is not None else "open"
        assert point is None, (claim, point)
        return "proved"

    shares = sampled(check, 3)
    assert shares["proved"] > 0.25
    assert shares["false"] > 0.25
