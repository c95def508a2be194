"""A statement has one meaning, for the parser, the printer, the evaluator and the kernel."""

import json
import operator
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import prod
from pathlib import Path

import pytest
from kernel_model import Unclear, Undefined, cleaned, mp

from frobenius.proofs.claims import Claim
from frobenius.proofs.counterexamples.search import Search
from frobenius.proofs.evaluation import Status, as_terms, status_at
from frobenius.proofs.judging.engine import judge_here
from frobenius.proofs.kernel.arithmetic import entails
from frobenius.proofs.kernel.evaluator import Truth, decide
from frobenius.proofs.kernel.numbers import UndefinedError
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.domains import definedness, domain
from frobenius.proofs.language.transcript import transcript
from frobenius.symbolic.errors import InputError

OUTSIDE = Path(__file__).parents[4] / "shared" / "cases" / "outside.json"
VARIABLES = {"x": "real", "y": "real", "z": "complex", "m": "integer", "n": "integer"}
VARIABLES |= {"A": "matrix(2, 3)", "a": "sequence(real)"}
DEFINITIONS = ("first(p, q) = p", "height(M) = rows(M)")


def claim_of(text, *given):
    words = " ".join((text, *given)).translate(str.maketrans("()[],*/+-", " " * 9)).split()
    declared = tuple(f"{name}: {sort}" for name, sort in VARIABLES.items() if name in words)
    return Claim(text, declared, given, DEFINITIONS)


@pytest.mark.parametrize(
    "texts",
    [
        ("sqrt(x)**2 == x",),
        ("exp(log(x)) == x", "x != 0"),
        ("I == (-1)**(1/2) and (-8)**(1/3) == 1 + sqrt(3)*I",),
        ("binomial(z, 2) == z*(z - 1)/2 and binomial(1/2, 2) == -1/8",),
        ("floor(3/2 - I/2) == 1 - I and 0**(1 + I) == 0",),
        ("log(-1) == pi*I and log(1 + I) == log(2)/2 + I*pi/4",),
        ("log(-x) == log(x) + pi*I and sqrt(-x) == I*sqrt(x)", "x > 0"),
        ("log(z/3) == log(z) - log(3)", "z != 0"),
        ("sqrt(conjugate(z)) == conjugate(sqrt(z))", "im(z) > 0"),
        ("sin(asin(x)) == x",),
        ("cos(acos(z)) == z",),
        ("(-1)**x == exp(I*pi*x)",),
        ("Exists(log(u) == y, (u, real))",),
        ("Exists(sqrt(u + 1) == I*y, (u, real))", "y > 0"),
        ("Exists(u*x + 2 == y, (u, real))", "x != 0"),
        ("Exists(1/k == 1, (k, 0, 1))",),
        ("not Exists(0/k == 1, (k, -1, 1))",),
        ("iff(Exists(0/k == 0, (k, 0, 0)), False)",),
        ("1 == argmin(x + 1/x, (x, real), x >= 0)",),
        ("rows(A/x) == 2", "x > 0"),
        ("x == 0 or first(1, 1/x) == 1",),
        ("(2 if x == 0 else height(A/x)) == 2",),
        ("x == 4", "sqrt(x) == 2"),
    ],
    ids=lambda texts: texts[0],
)
def test_proved(texts):
    assert judge_here(claim_of(*texts)).verdict == "proved"


@pytest.mark.parametrize(
    "texts",
    [
        ("factorial(1/2) == sqrt(pi)/2",),
        ("binomial(1, 1/2) == 4/pi and binomial(-1/2, 1/2) == 0",),
        ("cos(atan(z)) == 1/sqrt(1 + z**2)", "z**2 != -1"),
    ],
    ids=lambda texts: texts[0],
)
def test_true_and_so_not_refuted(texts):
    assert judge_here(claim_of(*texts)).verdict in ("proved", "checked")


@pytest.mark.parametrize(
    "texts",
    [
        ("m >= 1", "Exists(12 % k == 0, (k, m, 5))"),
        ("m >= 1", "not Exists(1/k > 1, (k, m, 5))"),
        ("x >= 0", "sqrt(x)**2 == x"),
        ("x > 0", "log(x) != 1"),
        ("-1 <= x <= 1", "re(asin(x)) > 0"),
        ("n % 2 == 0", "binomial(n/2, 2) > 0"),
        ("sqrt(x)*sqrt(y) == sqrt(x*y)",),
        ("(-8)**(1/3) == -2",),
        ("factorial(1/2) == 1",),
        ("not Exists(sqrt(k) == I, (k, -1, 1))",),
    ],
    ids=lambda texts: texts[-1],
)
def test_false(texts):
    verdict = judge_here(replace(claim_of(*texts), expected="refuted"))
    assert (verdict.verdict, verdict.failure.undefined) == ("refuted", None)


@pytest.mark.parametrize(
    "text",
    [
        "rows(A/0) == 2",
        "cols(A/x) == 3",
        "not height(A/x) == 5",
        "rows(eye(n)) == n",
        "trace(eye(rows(A/0))) == 2",
        "Sum(rows(A/k), (k, 0, 1)) == 4",
        "Sum(1, (j, 1, rows(eye(k))), (k, 0, 1)) == 1",
        "Lambda(k, 1)[1/0] == 1",
        "Lambda(k, 1)[1/2] == 1",
        "Lambda(k, rows(eye(k)))[0] == 0",
        "first(1, 1/x) == 1",
        "first(True, 1/x > 0)",
        "first(a, 1/0)[0] == a[0]",
        "(height(A/x) if x == 0 else 2) == 2",
        "1/0 in argmin(1, (x, real))",
        "0*(1/x) == 0",
        "not ForAll(1/k > 1, (k, -1, 1))",
        "Exists(True, (k, 0, n/2)) or n < 0",
        "sqrt(x) >= 0",
        "atan(I) != 0",
        "factorial(x) != 0",
    ],
)
def test_undefined(text):
    verdict = judge_here(replace(claim_of(text), expected="refuted"))
    assert verdict.verdict == "refuted"
    assert verdict.failure.undefined


def test_what_the_language_cannot_express_is_not_refuted():
    square = ("B: matrix(2, 2)", "x: real")
    verdict = judge_here(Claim("eigenvalue(B, 0) + eigenvalue(B, 1) == trace(B)", square))
    assert (verdict.verdict, "Hermitian" in verdict.reason) == ("undecided", True)
    with pytest.raises(InputError, match="whole exponent"):
        judge_here(Claim("B**x*B**x == B**(2*x)", square, ("pd(B)",)))


@pytest.mark.parametrize(
    "given",
    [
        ("x >= 0", "sqrt(x) != y"),
        ("sqrt(x) != y", "x > 1"),
        ("log(x) + log(y) == 1",),
        ("asin(x) < 1",),
        ("ForAll(a[k] > 0, (k, 1, n))", "Sum(log(a[k]), (k, 1, n)) == 0"),
        ("Exists(n % k == 0, (k, 2, n - 1))",),
    ],
)
def test_hypotheses_that_stay_real_keep_the_narrow_reading(given):
    claim = claim_of("True", *given)
    assert claim.scope.formula(given[-1]) in claim.statement.hypotheses
    assert claim.widened


@pytest.mark.skipif(not OUTSIDE.exists(), reason="other people's statements are not at hand")
def test_no_truth_from_outside_is_refuted_at_a_glance():
    for case in json.loads(OUTSIDE.read_text()):
        claim = Claim(case["claim"], *(tuple(case[key]) for key in ("var", "given", "define")))
        if case["true"] and (found := Search(claim).glance()):
            assert found.undefined and claim.widened, case["id"]
            assert not Search(claim.widened).glance(), case["id"]


# Random statements, each as a text and as a function of the point that says what docs/claims.md
# does. The functions share nothing with the parser.

NAMES = [
    "lambda",
    "ℓ",
    "k",
    "k1",
    "x_1",
    "x1",
    "α",
    "alpha",
    "_0",
    "j",
    "sin",
    "real",
    "E",
    "\u0445",
]
VALUES = {
    "integer": ["0", "1", "-1", "2"],
    "real": ["0", "1", "-1", "-1/2", "3/2", "-2"],
    "complex": ["0", "I", "-1", "1 + I", "-2*I"],
}


def needing(condition, value=None):
    if not condition:
        raise Undefined
    return value


def real(z):
    return needing(not mp.im(z), z)


def whole(z):
    return int(needing(mp.isint(z), mp.re(z)))


def raised(z, w):
    if z:
        return mp.power(z, w)
    return needing(not w or mp.re(w) > 0, int(not w))


def choose(z, w):
    if mp.isint(w):
        return mp.binomial(z, w) if w >= 0 else 0
    return factorial(z) * mp.rgamma(w + 1) * mp.rgamma(cleaned(z - w) + 1)


def factorial(z):
    return mp.factorial(needing(not (mp.isint(z) and z < 0), z))


OPERATIONS = {
    "({}) + ({})": operator.add,
    "({}) - ({})": operator.sub,
    "({})*({})": operator.mul,
    "({})/({})": lambda z, w: z / needing(w, w),
    "({})**({})": raised,
    "({}) % ({})": lambda x, y: real(x) - real(y) * mp.floor(cleaned(x / needing(y, y))),
    "Max({}, {})": lambda x, y: max(real(x), real(y)),
    "binomial({}, {})": choose,
    "first({}, {})": lambda z, _: z,
    "Lambda(k, 2)[{}]": lambda k: 2 + 0 * whole(k),
    "rows(eye({}))": lambda n: needing(whole(n) > 0, n),
    "cols([{}, 1])": lambda _: 1,
    "log({})": lambda z: mp.log(needing(z, z)),
    "atan({})": lambda z: mp.atan(needing(z * z != -1, z)),
    "factorial({})": factorial,
    "Abs({})": abs,
    **{f"{name}({{}})": getattr(mp, name) for name in ("sqrt", "asin", "acos", "floor", "re")},
}
RELATIONS = {
    "==": lambda z, w: not cleaned(z - w),
    "!=": lambda z, w: bool(cleaned(z - w)),
    "<": lambda x, y: cleaned(real(x) - real(y)) < 0,
    ">=": lambda x, y: cleaned(real(x) - real(y)) >= 0,
}
CONNECTIVES = {
    "({}) and ({})": lambda p, q, at: p(at) and q(at),
    "({}) or ({})": lambda p, q, at: p(at) or q(at),
    "implies({}, {})": lambda p, q, at: not p(at) or q(at),
    "iff({}, {})": lambda p, q, at: p(at) == q(at),
    "not (({}) and ({}))": lambda p, q, at: not (p(at) and q(at)),
}


def holds(formula, at):
    with suppress(Undefined):
        return formula(at)
    return False


def number(source, names, depth):
    if depth == 0 or source.random() < 0.2:
        text = source.choice([*names, *names, *VALUES["real"]])
        return text, lambda at: at[text] if text in names else value_of(text)
    if source.random() < 0.15:
        (a, f), (b, g) = (number(source, names, depth - 1) for _ in range(2))
        test, p = formula(source, names, 0)
        return f"({a}) if {test} else ({b})", lambda at: f(at) if p(at) else g(at)
    form, function = source.choice(list(OPERATIONS.items()))
    texts, parts = zip(
        *(number(source, names, depth - 1) for _ in range(form.count("{}"))), strict=True
    )
    return form.format(*texts), lambda at: cleaned(function(*(part(at) for part in parts)))


def formula(source, names, depth):
    if depth == 0 or source.random() < 0.2:
        sign = source.choice(list(RELATIONS))
        (a, f), (b, g) = number(source, names, source.choice([0, 1, 2])), number(source, names, 1)
        return f"({a}) {sign} ({b})", lambda at: RELATIONS[sign](f(at), g(at))
    if source.random() < 0.45:
        form, join = source.choice(list(CONNECTIVES.items()))
        (a, p), (b, q) = (formula(source, names, depth - 1) for _ in range(2))
        return form.format(a, b), lambda at: join(p, q, at)
    index, word = source.choice(NAMES), source.choice(["ForAll", "Exists", "Exists"])
    last, end = source.choice([("1", lambda _: 1), number(source, names, 0)])
    body, p = formula(source, [*names, index, index], depth - 1)

    def quantified(at):
        points = [at | {index: mp.mpf(k)} for k in range(-1, whole(end(at)) + 1)]
        if word == "Exists":
            return any(holds(p, point) for point in points)
        return False not in [p(point) for point in points]

    return f"{word}({body}, ({index}, -1, {last}))", quantified


def value_of(text):
    if "I" in text:
        return mp.mpc({"I": 1j, "1 + I": 1 + 1j, "-2*I": -2j}[text])
    return mp.mpf(Fraction(text).numerator) / Fraction(text).denominator


def drawn(seed):
    source = random.Random(seed)
    sorts = dict(zip(source.sample(NAMES, 3), VALUES, strict=True))
    text, conclusion = formula(source, list(sorts), 2)
    given = [formula(source, list(sorts), 1)] if seed % 3 == 0 else []
    declared = tuple(f"{name}: {sort}" for name, sort in sorts.items())
    claim = Claim(text, declared, tuple(text for text, _ in given), DEFINITIONS)

    def status(point):
        at = {name: value_of(x) for name, x in point.items()}
        if not all(holds(hypothesis, at) for _, hypothesis in given):
            return Status.EXCLUDED
        with suppress(Undefined):
            return Status.HOLDS if conclusion(at) else Status.FAILS
        return Status.UNDEFINED

    points = [{v: source.choice(VALUES[sort]) for v, sort in sorts.items()} for _ in range(3)]
    return claim, points, status


def test_the_evaluator_gives_a_statement_its_documented_meaning():
    seen = Counter()
    for seed in range(300):
        claim, points, status = drawn(seed)
        for point in points:
            with suppress(Unclear):
                expected, found = status(point), status_at(claim, point)
                assert found in (expected, Status.UNKNOWN), (claim, point)
                seen[found] += 1
    assert seen.pop(Status.UNKNOWN, 0) < 0.1 * seen.total()
    assert len(seen) == 4
    assert min(seen.values()) > 50


def test_the_kernel_asks_for_just_what_the_evaluator_finds():
    seen = Counter()
    for seed in range(120):
        narrow, (point, *_), _ = drawn(seed)
        for claim in filter(None, (narrow, narrow.widened)):
            values, conclusion = as_terms(claim, point), claim.statement.conclusion
            try:
                truth = decide(conclusion, values, (128,))
            except UndefinedError:
                truth = None
            if truth not in (None, Truth.TRUE, Truth.FALSE):
                continue
            wrong = Truth.TRUE if truth is None else Truth.FALSE
            assert decide(domain(conclusion), values, (128,)) is not wrong, (claim, point)
            # What a proof must show, and its opposite, as z3 sees them at this point.
            due = t.all_of([definedness(conclusion), conclusion])
            false = t.make("not", due) if truth is Truth.TRUE else due
            pinned = tuple(t.equal(v, x) for v, x in values.items())
            assert not entails(pinned, false, "linear", 20_000), (claim, point)
            seen[truth] += 1
    assert len(seen) == 3
    assert min(seen.values()) > 20


WIDE = {"csqrt": "sqrt", "clog": "log", "cfactorial": "factorial", "rpow": "pow", "cpow": "pow"}


def factors(term, sign=1):
    if term.op in ("mul", "recip") and (sign == 1 or term.op == "mul"):
        inner = -sign if term.op == "recip" else sign
        return [pair for part in term.args for pair in factors(part, inner)]
    return [(term, sign)]


def written(term, bound):
    """A term, but for the names and brackets that print alike and the arithmetic of numerals."""
    op = WIDE.get(term.op, term.op)
    if op in ("int", "real"):
        return written(term.args[0], bound)
    if op == "var":
        return "var", len(bound) - bound[::-1].index(term), term.sort.kind
    if op == "number":
        return Fraction(int(term.data.numerator), int(term.data.denominator))
    if op in ("mul", "recip"):
        parts = [(written(x, bound), sign) for x, sign in factors(term)]
        return gathered("mul", parts)
    parts = [written(x, bound) for x in term.args[:-1]]
    parts += [written(x, (*bound, *term.bound)) for x in term.args[-1:]]
    if op == "sqrt" and isinstance(parts[0], Fraction) and parts[0] < 0:
        return gathered("mul", [(("I",), 1), (("sqrt", -parts[0]), 1)])
    if op == "pow" and {type(x) for x in parts} == {Fraction} and parts[0] and parts[1] % 1 == 0:
        return parts[0] ** parts[1]
    return gathered(op, [(x, 1) for x in parts]) if op in ("add", "and", "or") else (op, *parts)


def gathered(op, parts):
    flat = []
    for part, sign in parts:
        nested = isinstance(part, tuple) and part[0] == op
        flat += [(x, sign * inner) for x, inner in part[1:]] if nested else [(part, sign)]
    if (0, -1) in flat:  # 3/2/0 prints as 3/(2*0)
        flat = [(Fraction(0), -1), *(pair for pair in flat if not isinstance(pair[0], Fraction))]
    numerals = [x**sign for x, sign in flat if isinstance(x, Fraction) and (x or sign == 1)]
    rest = [(x, sign) for x, sign in flat if not isinstance(x, Fraction) or (x, sign) == (0, -1)]
    total, unit = (Fraction(prod(numerals)), 1) if op == "mul" else (Fraction(sum(numerals)), 0)
    rest = [(total, 1)] * (total != unit or not rest) + sorted(rest, key=lambda pair: -pair[1])
    return rest[0][0] if len(rest) == 1 and rest[0][1] == 1 else (op, *rest)


def test_printing_then_parsing_gives_the_same_term():
    for seed in range(300):
        narrow, _, _ = drawn(seed)
        for claim in filter(None, (narrow, narrow.widened)):
            statement = claim.statement
            text, declarations, given = transcript(statement)
            scope = Claim(text, declarations).scope
            terms = (statement.conclusion, *statement.hypotheses)
            for term, shown in zip(terms, (text, *given), strict=True):
                again = written(scope.formula(shown), tuple(scope.variables.values()))
                assert again == written(term, statement.variables), (claim, shown)
