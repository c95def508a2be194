"""The parser: what each construct means, what is refused, and that printing loses nothing."""

import contextlib
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from frobenius.proofs.claims import Claim, parse_claim
from frobenius.proofs.evaluation import Status, status_at
from frobenius.proofs.language.printing import show
from frobenius.proofs.language.terms import make
from frobenius.symbolic.errors import InputError

VARIABLES = ["x, y: real", "n: integer", "z: complex", "A: matrix(2, 2)", "a: sequence(real)"]
POINT = {"x": Fraction(3, 2), "y": -2, "n": 7, "z": "3 + 4*I"}
POINT |= {"A": "[[1, 2*I], [0, 3]]", "a": "Lambda(k, k**2)"}


def status(text):
    return status_at(parse_claim(text, VARIABLES), POINT)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("0.1 + 0.2", "3/10"),
        ("1e-3 + 2E2 + 1_000", "1200001/1000"),
        ("-2**2", "-4"),
        ("2^3^2", "512"),
        ("1 + 2^3*2", "17"),
        ("2**-n", "1/128"),
        ("8/2/2 - 1 - 1", "0"),
        ("-n % 3", "2"),
        ("n % -3", "-2"),
        ("-n // 2", "-4"),
        ("floor(-x) + 10*ceiling(x)", "18"),
        ("4**x", "8"),
        ("Sum(k, (k, 1, n))", "28"),
        ("Sum(k, (k, 5, 2))", "0"),
        ("Product(k, (k, 5, 2))", "1"),
        ("Product(k, (k, 1, 4))", "24"),
        ("Sum(j, (j, 1, k), (k, 1, 3))", "10"),
        ("Sum(n, (n, 1, n))", "28"),
        ("binomial(n, 2) + factorial(3) + gcd(n, 21)", "34"),
        ("binomial(n, 9) + binomial(-2, 2)", "3"),
        ("Min(x, y, 0) + Max(x, y)", "-1/2"),
        ("Abs(z) + re(z) + 10*im(z)", "48"),
        ("conjugate(z) + 4j", "3"),
        ("tan(pi/4) + cot(pi/6)**2 + sec(pi/3) + csc(pi/6)", "8"),
        ("asin(1) + acos(0)", "pi"),
        ("log(8, 2) + log(exp(x))", "9/2"),
        ("cosh(x)**2 - sinh(x)**2", "1"),
        ("sqrt(-4) + sqrt(z)", "2 + 3*I"),
        ("1 if x < y else 2", "2"),
        ("a[n] - a[-2]", "45"),
        ("A[0, 1] + A.T[0, 1] + 3*A.H[1, 0]", "-4*I"),
        ("trace(A*A) + norm(A)**2", "24"),
        ("(A @ pinv(A) - eye(2))[0, 1] + (A**2)[0, 1]", "8*I"),
        ("Matrix(10*i + j, (i, 2), (j, 3))[1, 2] + rows([1, 2, 3]) + cols([1, 2, 3])", "16"),
        ("eigenvalue([[2, 1], [1, 2]], 0)", "1"),
        ("x·y − 2×3 ÷ 4", "-9/2"),
        ("x² + y⁻¹ + √4 + √(9)", "27/4"),
        ("cos(2π) + sin(π/2)", "2"),
        ("Aᵀ[1, 0] + 2*Aᴴ[1, 0]", "-2*I"),
    ],
)
def test_meaning(expression, value):
    assert status(f"({expression}) == {value}") is Status.HOLDS
    assert status(f"({expression}) == {value} + 1e-30") is Status.FAILS


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("y < x <= 3/2 < n", True),
        ("y < n < x", False),
        ("y ≤ x ≥ 0 ≠ n", True),
        ("2*x = 3", True),
        ("2*x = 4", False),
        ("not x < y and n == 7 or False", True),
        ("x < y ∨ ¬ n > 0", False),
        ("implies(x < y, 1/0 == 1)", True),
        ("iff(x < y, n < 0)", True),
        ("A - A == 0 and A != 0", True),
        ("psd(A*A.H)", True),
        ("psd(A)", False),
        ("ForAll(a[k] >= k, (k, 0, n))", True),
        ("Exists(a[k] == 50, (k, 0, n))", False),
    ],
)
def test_truth(text, truth):
    assert status(text) is (Status.HOLDS if truth else Status.FAILS)


@pytest.mark.parametrize(
    "expression",
    [
        "1/(n - 7)",
        "Max(sqrt(y), 0)",
        "Max(log(y), 0)",
        "Max(asin(x), 0)",
        "tan(pi/2)",
        "A[2, 0]",
        "Max(y**x, 0)",
        "0*(1/0)",
        "Sum(k, (k, 1, n/2))",
        "factorial(y)",
        "n % 0",
        "Max(z, 0)",
        "eigenvalue(A + A.H, 2)",
    ],
)
def test_undefined(expression):
    assert status(f"{expression} == {expression}") is Status.UNDEFINED


def test_an_eigenvalue_beyond_the_language_neither_holds_nor_refutes():
    assert status("eigenvalue(A, 0) == eigenvalue(A, 0)") is Status.UNKNOWN


def test_a_hypothesis_that_is_undefined_excludes_the_point():
    claim = parse_claim("x > 0", ["x: real"], ["1/x > 0"])
    assert status_at(claim, {"x": 0}) is Status.EXCLUDED


def test_hypotheses_on_entry_formulas_can_be_decided():
    claim = parse_claim("n > 0", ["A: matrix(n, n)"], ["Matrix(A[j, i], (i, n), (j, n)) == A"])
    assert status_at(claim, {"n": 2, "A": "eye(2)"}) is Status.HOLDS


def test_definitions_do_not_capture_variables():
    claim = Claim("Sum(f(k), (k, 1, 3)) == 14", definitions=("f(n) = Sum(n, (k, 1, n))",))
    assert status_at(claim, {}) is Status.HOLDS


@pytest.mark.parametrize(
    ("text", "cause", "marked"),
    [
        ("x + w > 0", "w is not declared", "w"),
        ("e**x > 0", "exp(1)", "e"),
        ("sinn(x) < 2", "try sin", "sinn(x)"),
        ("ln(x) < x", "try log", "ln(x)"),
        ("x(y + 1) > 0", "x*(...)", "x(y + 1)"),
        ("2x > 0", "products with *", "2"),
        ("|x| >= 0", "Abs(x)", "|"),
        ("x > 0 # or not", "no meaning", "#"),
        ("x + 1", "not a statement", "x + 1"),
        ("1 < trace(A*[1, 2, 3])", "2 × 2 matrix by a 3 × 1", "A*[1, 2, 3]"),
        ("A + 1 == A", "cannot add", "A + 1"),
        ("1/A == A", "by inv", "1/A"),
        ("A < A", "cannot order", "A < A"),
        ("sin(x, y) == 0", "1 argument", "sin(x, y)"),
        ("Sum(k, k) == 0", "(k, first, last)", "Sum(k, k)"),
        ("x.__class__ == 0", "not part of the claim language", "x.__class__"),
        ("0x10 == 16", "decimal", "0x10"),
    ],
)
def test_errors_point_at_their_cause(text, cause, marked):
    with pytest.raises(InputError) as caught:
        parse_claim(text, VARIABLES)
    complaint, shown, marks = str(caught.value).splitlines()
    assert cause in complaint
    assert shown[marks.index("^") : len(marks)] == marked


@pytest.mark.parametrize(
    ("declaration", "cause"),
    [
        ("x", "has no type"),
        ("x: float", "not a type"),
        ("x: positive real", "the type of x"),
        ("x, x: real", "twice"),
        ("pi: real", "cannot be the name"),
        ("x: matrix(0, 2)", "positive integers"),
        (", ".join(f"x{k}" for k in range(300)) + ": real", "at most 200 variables"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_declarations(declaration, cause):
    with pytest.raises(InputError, match=cause):
        parse_claim("True", [declaration])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("9**9**9**9", "exponent may be at most"),
        ("x**(10**6)", "exponent may be at most"),
        ("(9**99999)**99", "bits"),
        ("*".join(["9**99999"] * 200), "bits"),
        ("1e999999999", "digits"),
        ("7" * 5000, "digits"),
        ("(" * 5000 + "1" + ")" * 5000, "levels deep"),
        ("[" * 5000 + "1" + "]" * 5000, "levels deep"),
        ("-" * 5000 + "1", "levels deep"),
        ("x**" * 5000 + "1", "levels deep"),
        ("x+" * 20000 + "1", "characters"),
        ("tan(" * 60 + "x" + ")" * 60, "written out"),
        ("trace((((A**64)**64)**64)**64)", "written out"),
        ("Min(" + "x, " * 3000 + "y)", "nested too deeply|written out"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(text, limit):
    with pytest.raises(InputError, match=limit):
        parse_claim(f"{text} > 0", VARIABLES)


@pytest.mark.parametrize(
    "definitions",
    [("f(x) = f(x)",), ("f(x) = g(g(g(x)))", "g(x) = h(h(h(x)))", "h(x) = x*x*x*x*x*x*x*x*x")],
)
def test_definitions_cannot_expand_without_end(definitions):
    with pytest.raises(InputError, match=r"circular|written out"):
        _ = Claim("f(x) > 0", ("x: real",), (), definitions).statement


def expressions():
    def longer(parts):
        forms = ["{} + {}", "{} - {}", "{}*{}", "{}/{}", "({})/({})", "({})*({})", "-({}) - ({})"]
        forms += ["({}) % ({})", "({})**2*{}", "({})**(-n) + {}", "Max({}, {})", "-{}*-{}"]
        forms += ["({} if x < {} else 2)", "Sum(k*({}), (k, 1, 2))/{}", "sqrt(Abs({}))*{}"]
        return st.builds(str.format, st.sampled_from(forms), parts, parts)

    leaves = st.sampled_from(["x", "y", "n", "2", "-3", "1/3", "(-1/2)", "pi", "a[n]", "norm(A.H)"])
    return st.recursive(leaves, longer, max_leaves=7)


@given(st.lists(expressions(), min_size=5, max_size=5))
def test_printed_terms_read_back_with_the_same_value(texts):
    scope = parse_claim("True", VARIABLES).scope
    for text in texts:
        assert status(f"({text}) == ({show(scope.term(text))})") is status(f"({text}) == ({text})")


WORDS = (
    "x y n z A a k 0 1 2 0.5 9**9 1e9 2j pi I True + - * / ** % // @ < <= == = != , , ( ( ) ) [ ]"
)
WORDS += " and or not if else in .T .H . : lambda Sum( Product( ForAll( Exists( Matrix( Lambda("
WORDS += " argmin( minimum( sqrt( eye( zeros( Min( log( trace( rows( (k,1,n) (k,real) real ² √ π −"
WORDS = WORDS.split()
CALLS = [word for word in WORDS if word.endswith("(")] + [
    "psd(",
    "iff(",
    "gcd(",
    "eigenvalue(",
    "[",
]
ATOMS = [
    "x",
    "n",
    "z",
    "A",
    "a",
    "k",
    "0",
    "-1",
    "1/2",
    "True",
    "()",
    "[]",
    "[[]]",
    "(k,1,n)",
    "(k,n)",
    "(k,real)",
    "(k,matrix(n,1))",
    "(k,)",
    "None",
]


def well_formed():
    def call(name, args):
        return name + ", ".join(args) + ("]" if name == "[" else ")")

    def longer(parts):
        operators = st.sampled_from(["+", "*", "/", "**", "%", "//", "==", "<", "and", "in"])
        return (
            st.builds(call, st.sampled_from(CALLS), st.lists(parts, max_size=3))
            | st.builds("({} {} {})".format, parts, operators, parts)
            | st.builds(str.format, st.sampled_from(["({})[{}]", "({}).T*{}"]), parts, parts)
        )

    return st.recursive(st.sampled_from(ATOMS), longer, max_leaves=6)


nonsense = st.text() | st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join) | well_formed()


@given(st.lists(nonsense, min_size=10, max_size=10))
def test_any_text_raises_nothing_but_input_error(texts):
    for text in texts:
        for claim in (
            Claim(text, tuple(VARIABLES)),
            Claim("True", tuple(VARIABLES), (f"{text} == {text}",)),
            Claim("True", (text,)),
            Claim("True", (f"v: {text}", f"w: matrix({text}, 1)")),
            Claim("f(1) == 1", (), (), (text, f"f(x) = {text}")),
        ):
            with contextlib.suppress(InputError):
                _ = claim.statement


@pytest.mark.parametrize(("op", "exponent"), [("csqrt", ()), ("clog", ()), ("cpow", ("1/3",))])
def test_a_complex_function_of_a_real_number_is_not_printed_as_the_real_one(op, exponent):
    scope = parse_claim("True", VARIABLES).scope
    text = show(make(op, *map(scope.term, ("y", *exponent))))
    assert status(f"im({text}) > 0") is Status.HOLDS
