"""The search, in this process. Each counterexample is confirmed again with SymPy."""

import subprocess
import sys
from dataclasses import replace

import pytest
import sympy as sp
from sympy import Matrix, eye

from frobenius.proofs.claims import Claim, parse_claim
from frobenius.proofs.counterexamples.description import describe
from frobenius.proofs.counterexamples.search import Search, find_counterexample
from frobenius.proofs.judging.mending import mended_claim


def claim_of(text):
    """ "variables | claim | hypotheses", with ; between variables and between hypotheses."""
    variables, statement, *given = (part.strip() for part in text.split("|"))
    return parse_claim(statement, variables.split(";"), given[0].split(";") if given else [])


def counterexample(claim):
    values, _ = describe(claim, find_counterexample(claim, 10))
    return {name: sp.sympify(value) for name, value in values.items()}


def cosines(multiple, least):
    return f"n: integer | Sum(cos(2*pi*{multiple}*k/n), (k, 0, n - 1)) == 0 | n >= {least}"


SYMMETRIC = "A, B: real matrix(n, n) | {} | A.T == A; B.T == B"
LEAST_SQUARES = (
    "A: matrix(m, n); B: matrix(m, 1) | pinv(A)*B {} argmin(norm(A*X - B), (X, matrix(n, 1)))"
)
FALSE_CLAIMS = {
    cosines(37, 2): lambda n: n == 37,
    cosines(1009, 2): lambda n: n == 1009,
    cosines(202, 3): lambda n: n in (101, 202),
    cosines(997, 1).replace("/n", "/(2*n + 1)").replace("n - 1", "2*n"): lambda n: n == 498,
    "n: integer | Sum(cos(106*pi*k/n)*cos(88*pi*k/n), (k, 1, n)) == 0 | n > 9": lambda n: n == 97,
    "t: real | sin(t)/sin(t/2) == 2*cos(t/2) | 100 < t < 101": lambda t: t == 32 * sp.pi,
    "t: real | sin(t + 1)/sin(t + 1) == 1 | 0 < t < 3": lambda t: t == sp.pi - 1,
    "x: real | 3*sin(x) + 4*cos(x) <= 4.99999": lambda x: 3 * sp.sin(x) + 4 * sp.cos(x) > 4.99999,
    "n: integer; z: complex | re(z) > -1 | n >= 7; z**n == 1": lambda n, z: z == -1 and n % 2 == 0,
    "n: integer | n % 37 != 5 | n >= 1000": lambda n: n >= 1000 and n % 37 == 5,
    "n, p: integer | sin(2*pi*p/n) != 0 | n >= 1000; 1 <= p < n": lambda n, p: 2 * p == n >= 1000,
    "n: integer | 2**n <= n**10 | n >= 2": lambda n: 2**n > n**10,
    "x: real | x**3 - x != 1": lambda x: x == sp.CRootOf("x**3 - x - 1", 0),
    "x: real | 2*x**5 - 6*x != 1 | x > 0": lambda x: x == sp.CRootOf("2*x**5 - 6*x - 1", 2),
    "x: real | 1/(x**3 + x + 1) != 0": lambda x: x == sp.CRootOf("x**3 + x + 1", 0),
    "x: real | 3*sin(x) + 4*cos(x) < 5": lambda x: sp.simplify(3 * sp.sin(x) + 4 * sp.cos(x)) == 5,
    "x: real | 5*sin(2*x) - 12*cos(2*x) > -13 | x > 2": lambda x: (
        x > 2 and abs((5 * sp.sin(2 * x) - 12 * sp.cos(2 * x) + 13).n(60)) < 1e-50
    ),
    "x: real | sin(x) + 2*cos(x) != 1/3": lambda x: (
        abs((3 * sp.sin(x) + 6 * sp.cos(x) - 1).n(60)) < 1e-50
    ),
    "x: real | exp(x) + 9*exp(-x) > 6": lambda x: x == sp.log(3),
    "x: real | log(x)/x**2 < 1/(2*exp(1)) | x > 0": lambda x: x == sp.sqrt(sp.E),
    "x: real | Exists(y*x == 1, (y, real))": lambda x: x == 0,
    "x: real | Exists(y**2 + x*y + 1 == 0, (y, real))": lambda x: abs(x) < 2,
    "x: real | Exists(exp(y) == x, (y, real))": lambda x: x <= 0,
    "n: integer | Exists(2*k + 6*j == n, (k, integer), (j, integer))": lambda n: n % 2 == 1,
    "A: matrix(m, n) | Exists(A*X == eye(m), (X, matrix(n, m))) | A != 0": lambda m, n, A: (
        0 < A.rank() < m
    ),
    "a: real | 0 == minimum(x**2 + a**2, (x, real))": lambda a: a != 0,
    "a: real | a > 0 | ForAll(a*x**2 >= 0, (x, real))": lambda a: a == 0,
    "x: real | x**2 != 2 | x > 0": lambda x: x == sp.sqrt(2),
    "x: real | sin(x) < 0.8415 | 1.00001 < x < 1.0001": lambda x: (
        sp.sin(x) >= 0.8415 and 1.00001 < x < 1.0001
    ),
    "x: real | tan(x)*cos(x) == sin(x)": lambda x: sp.cos(x) == 0,
    "x: real | 1/(x**2 - 3*x + 1) != 0": lambda x: sp.expand(x**2 - 3 * x + 1) == 0,
    "x, y: real | x*y < 1/2 | x**2 + y**2 == 1": lambda x, y: x == y and 2 * x**2 == 1,
    "z: complex | z**2 == 1 | Abs(z) == 1": lambda z: abs(z) == 1 and z not in (1, -1),
    SYMMETRIC.format("A*B == B*A"): lambda n, A, B: A == A.T and B == B.T and A * B != B * A,
    "Q: real matrix(n, n) | Q.T == Q | Q.T*Q == eye(n)": lambda n, Q: (
        eye(n) == Q.T * Q and Q != Q.T
    ),
    "P: matrix(n, n) | P.H == P | P*P == P": lambda n, P: (P * P).expand() == P != P.H,
    "A: matrix(n, n) | norm(A)**2 == trace(A.T*A)": lambda n, A: A.conjugate() != A,
    "H, U: matrix(n, n) | H == 0 | H*U == 0; U != 0": lambda n, H, U: (
        (H * U).expand().is_zero_matrix and H.norm() * U.norm() != 0
    ),
    "A, X: real matrix(n, n) | A*X == eye(n) | X == pinv(A)": lambda n, A, X: (
        A.det() == 0 and A.pinv() == X
    ),
    LEAST_SQUARES.format("=="): lambda m, n, A, B, X: (
        (A.H * (A * X - B)).expand().is_zero_matrix and A.rank() < n
    ),
    "A: real matrix(n, n) | (A + A.T)/2.001 in argmin(norm(X - A), (X, real matrix(n, n)), X.T == X)": (  # noqa: E501
        lambda n, A, X: X == X.T and (X - A).norm() < ((A + A.T) * 1000 / 2001 - A).norm()
    ),
    "n: integer; a: sequence(real) | Sum(a[k]**3, (k, 1, n)) == 0 | Sum(a[k], (k, 1, n)) == 0": (
        lambda n, a: sum(map(a, range(1, n + 1))) == 0 != sum(a(k) ** 3 for k in range(1, n + 1))
    ),
    "A: sequence(matrix(2, 2)) | A[1]*A[2] == A[2]*A[1]": lambda A: A(1) * A(2) != A(2) * A(1),
    "A: real matrix(n, n) | ForAll(A[i, 0] == A[0, i], (i, 0, n - 1))": lambda n, A, i: (
        A[i, 0] != A[0, i]
    ),
}


@pytest.mark.parametrize("text", FALSE_CLAIMS)
def test_counterexamples_are_found(text):
    assert FALSE_CLAIMS[text](**counterexample(claim_of(text)))


@pytest.mark.parametrize(
    "text",
    [
        "x, y: real | x*y <= 1/2 | x**2 + y**2 == 1",
        "k, a, p, q: integer | k % p == 0 | k >= 2; gcd(a, k) == q; p*q == k",
        "A: matrix(m, n) | pinv(A) == pinv(A.H*A)*A.H",
        "Q, A: matrix(n, n) | norm(Q*A) == norm(A) | Q.H*Q == eye(n); n >= 2",
        SYMMETRIC.format("(A*B).T == A*B") + "; A*B == B*A; n >= 2",
        LEAST_SQUARES.format("in"),
        "x: real | Exists(y*x == 1, (y, real)) | x != 0",
        "x: real | x**3 - x != 1 | x < 1.3247",
    ],
)
def test_true_claims_hold_at_many_points(text):
    search = Search(claim_of(text))
    assert search.quick(1) is None
    assert len(search.held) >= 8


def test_counterexamples_are_shrunk():
    found = counterexample(claim_of(SYMMETRIC.format("A*B == B*A")))
    assert found["n"] == 2
    assert set(found["A"]) | set(found["B"]) <= {0, 1, -1}


def test_a_sample_that_cannot_be_decided_is_no_pass():
    search = Search(claim_of("x: real | Exists(y**5 + y == x + pi, (y, real))"))
    assert search.quick(0.1) is None
    assert not search.held
    assert search.unwitnessed


@pytest.mark.parametrize(
    "point", [{"A": "[[0, 12345], [0, 0]]"}, {"A": "eye(3) + 12344*[0, 1, 0]*[[0, 1, 0]]"}]
)
def test_partial_points_on_record_come_first(point):
    claim = claim_of(
        "A: real matrix(n, n); x: real | ForAll(A[i, 1] != 12345, (i, 0, n - 1)) | n >= 2"
    )
    found = counterexample(replace(claim, points=({"n": "5", "A": "eye(2)"}, point)))
    assert 12345 in Matrix(found["A"])


def test_a_beaten_minimiser_is_shown_with_both_objectives():
    claim = claim_of("a: real | 0 in argmin((x - a)**2, (x, real)) | a == 3")
    values, failure = describe(claim, find_counterexample(claim))
    claimed, rival = failure.sides.items()
    assert "claimed" in claimed[0]
    assert (claimed[1].exact, sp.sympify(rival[1].exact)) == (
        "9",
        (sp.sympify(values["x"]) - 3) ** 2,
    )


def test_the_sides_are_given_as_the_claim_has_them():
    claim = claim_of("n: integer | n >= n**2 + 1/2 | n == 3")
    sides = describe(claim, find_counterexample(claim))[1].sides
    assert (sides["left side"].exact, sides["right side"].exact) == ("3", "19/2")


def failure_of(text, *definitions):
    variables, statement, *given = (part.strip() for part in text.split("|"))
    claim = Claim(statement, (variables,), tuple(given), definitions)
    return describe(claim, find_counterexample(claim))[1]


@pytest.mark.parametrize(
    ("statement", "left", "right", "part"),
    [
        ("not (x > 1)", "5", "1", None),
        ("not (1 < x)", "1", "5", None),
        ("big(x)", "5", "7", None),
        ("Exists(k >= x, (k, 2, 3))", "2", "5", None),
        ("x < 6 and 2 ≥ x", "2", "5", "2 >= x"),
        ("9 > x > 8", "5", "8", "x > 8"),
        ("x > 0 and not x > 1", "5", "1", "not x > 1"),
    ],
)
def test_the_sides_are_as_typed_wherever_the_comparison_stands(statement, left, right, part):
    failure = failure_of(f"x: real | {statement} | x == 5", "big(y) = y > 7")
    assert [side.exact for side in failure.sides.values()] == [left, right]
    assert failure.part == part


@pytest.mark.parametrize("limits", ["3, 1", "n + 1, n - 1"])
def test_an_empty_range_has_no_values_to_show(limits):
    sides = failure_of(f"n: integer | Exists(k == 5, (k, {limits})) | n == 2").sides
    assert "empty" in next(iter(sides))
    assert [side.exact for side in sides.values()] == ["3", "1"]


@pytest.mark.parametrize(
    ("statement", "caption"),
    [
        ("ForAll(y**2 <= x**2, (x, real))", "left side"),
        ("ForAll(x**2 >= y**2, (x, real)) and 0 in argmin(x**2, (x, real))", "left side"),
        ("0 in argmin(x**2, (x, real)) and ForAll(x == y, (x, real))", "left side"),
        ("y == minimum(x**2, (x, real))", "the claimed minimum"),
        ("y in argmin(x, (x, real), x >= 0)", "the objective at the claimed minimiser"),
        ("y == argmin((x**2 - 1)**2, (x, real))", "x, which is as good,"),
    ],
)
def test_only_argmin_has_a_claimed_minimiser(statement, caption):
    assert next(iter(failure_of(f"y: real | {statement} | y == 1").sides)) == caption


@pytest.mark.parametrize(
    ("text", "hypothesis"),
    [
        ("n: integer | Sum(cos(2*pi*k/n)**2, (k, 0, n - 1)) == n/2 | n >= 1", "n >= 3"),
        (cosines(37, 2), "n != 37"),
        ("x: real | sqrt(x**2) == x", "x >= 0"),
        ("t: real | sin(t)/(2*sin(t/2)) == cos(t/2)", "sin(t/2) != 0"),
        ("x, y: real | (x**2 - y**2)/(x - y) == x + y", "x - y != 0"),
        ("x: real | sin(x) == x", None),
        ("A, B: matrix(n, n) | A*B == B*A", None),
    ],
)
def test_the_hypothesis_that_mends_a_claim(text, hypothesis):
    search = Search(claim_of(text))
    assert search.quick(2)
    mended = mended_claim(search)
    assert (mended and mended.claim.given[-1]) == hypothesis


def test_the_search_leaves_nothing_behind(tmp_path):
    script = (
        "from frobenius.proofs.claims import parse_claim\n"
        "from frobenius.proofs.counterexamples.search import find_counterexample\n"
        "print(*find_counterexample(parse_claim('Abs(x) == x', ['x: real'])).values.values())\n"
        "import sys; assert 'hypothesis' not in sys.modules"
    )
    command = [sys.executable, "-W", "error", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == ("-1\n", "", [])
