"""Each fault that a review of the kernel found, as the smallest case that showed it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import z3
from flint import ctx
from kernel_model import value
from kernel_terms import point_at

from frobenius.proofs.claims import Claim
from frobenius.proofs.counterexamples.confirmation import examine
from frobenius.proofs.counterexamples.search import Search
from frobenius.proofs.evaluation import Status, status_at
from frobenius.proofs.judging.engine import _proved_example, judge_here
from frobenius.proofs.judging.replaying import replayed
from frobenius.proofs.kernel.arithmetic import entails
from frobenius.proofs.kernel.certificate import Certificate
from frobenius.proofs.kernel.evaluator import Truth, decide
from frobenius.proofs.kernel.normal_form import normalise
from frobenius.proofs.kernel.polynomials import TooLargeError
from frobenius.proofs.kernel.provisos import is_identity, provisos
from frobenius.proofs.kernel.rules import ProofError, Step
from frobenius.proofs.kernel.theorem import obligation, prove
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.names import told_apart
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.language.statement import Statement, declare
from frobenius.proofs.language.terms import make
from frobenius.symbolic.arithmetic.flint_precision import working_precision

SCOPE = declare(
    [
        "m, n, d: integer",
        "x: real",
        "P: boolean",
        "a: sequence(real)",
        "A: matrix(1, 2 - floor(x/x))",
        "B: matrix(2 - floor(x/x), 1)",
    ],
    Scope().defining(
        [
            "total = Sum(a[j], (j, 0, n))",
            "partial = Sum(a[j] if 0 <= j + d <= m else 0, (j, 0, n))",
            "step = 1 if n >= 0 else 0",
            "inverse = Sum(1/(step*(x + 1) + 0*k), (k, 0, n))",
            "nought(k) = x/(x + k) + k/(x + k) - 1",
        ]
    ),
)


def at(**texts):
    return {SCOPE.term(name): SCOPE.term(text) for name, text in texts.items()}


FALSE_IDENTITIES = {
    "an empty sum cancelled against a denominator that left it": (
        "Sum(a[k]/(total + 0*k), (k, 0, n)) == 1",
        at(n="-1", a="Lambda(k, 1)"),
    ),
    "the same, with every range nonempty": (
        "Sum(Sum(a[k]/(partial + j - k - d) if j == k + d else 0, (j, 0, m)), (k, 0, n)) == 1",
        at(n="0", m="0", d="5", a="Lambda(k, 1)"),
    ),
    "the same, through a square root": (
        "Sum(a[k]*sqrt(1/(total + 0*k))**2, (k, 0, n)) == 1",
        at(n="-1", a="Lambda(k, 1)"),
    ),
    "a denominator inside a denominator was cleared, though it can be 0": (
        "0/(1/(1 + inverse)) + inverse*step*(x + 1) - step*(n + 1) + 1 - step == 0",
        at(n="-1", x="1"),
    ),
    "the size of a matrix was normalised without its provisos": (
        "(A*B)[0, 0] == A[0, 0]*B[0, 0]",
        at(x="0", A="[[1, 1]]", B="[[1], [1]]"),
    ),
    "a base that is 0 stopped cancelling once its index was shifted": (
        "Sum(nought(k)**(n + 1) - nought(k)*nought(k)**n, (k, Abs(m), Abs(m))) == 0",
        at(x="1", m="0", n="-1"),
    ),
}


@pytest.mark.parametrize(("text", "values"), FALSE_IDENTITIES.values(), ids=FALSE_IDENTITIES)
def test_a_false_identity_is_refused_or_has_a_false_proviso(text, values):
    equation, point = SCOPE.formula(text), point_at(values)
    assert not value(equation, point)
    assert not (is_identity(*equation.args) and value(t.all_of(provisos(equation)), point))


def test_a_sum_known_to_be_nonzero_still_cancels():
    assert is_identity(*SCOPE.formula("Sum(a[k]/total, (k, 0, n)) == 1").args)


def test_an_interrupted_question_to_z3_leaves_no_hypothesis_behind(monkeypatch):
    def interrupted(*_):
        monkeypatch.setattr(z3.Solver, "pop", interrupted)
        raise RecursionError

    monkeypatch.setattr(z3.Solver, "check", interrupted)
    with pytest.raises(RecursionError):
        entails((SCOPE.formula("n > 12345"),), t.FALSE, "linear")
    monkeypatch.undo()
    assert not entails((), SCOPE.formula("n > 12344"), "linear")


def test_a_gap_in_a_sample_sequence_refutes_nothing():
    assert decide(SCOPE.formula("a[0] == a[0]"), at(a="Lambda(k, 1/k)")) is Truth.UNKNOWN


def test_an_empty_sum_of_matrices_without_a_size_is_not_called_undefined():
    """`definedness` asks nothing of it, so it could be proved as well as refuted."""
    formula = SCOPE.formula("norm(Sum(eye(n), (k, 1, n))) >= 0")
    assert decide(formula, at(n="0")) is Truth.UNKNOWN


def test_a_boolean_variable_has_a_value():
    assert decide(SCOPE.formula("P"), at(P="1 < 2")) is Truth.TRUE
    assert decide(SCOPE.formula("P"), at(P="False")) is Truth.FALSE


def test_huge_powers_of_0_and_of_units_have_values():
    formula = SCOPE.formula("(-1)**n == -1 and (-1)**(n + 1) == 1 and 0**n == 0 and 1**n == 1")
    assert decide(formula, at(n="10**30 + 1")) is Truth.TRUE


def test_huge_numbers_are_given_up_before_they_fill_the_memory():
    assert decide(SCOPE.formula("binomial(10**4000, 10**5) > 0"), {}) is Truth.UNKNOWN
    with pytest.raises(TooLargeError):
        normalise(SCOPE.term("((2*x)**100000 + 0*x)**100000"))


def test_normal_forms_do_not_depend_on_where_terms_lie_in_memory():
    """Else a certificate might not replay in another process."""
    assert SCOPE.term("a[n - 1]").rank != SCOPE.term("a[n - 2]").rank
    assert is_identity(*SCOPE.formula("((m % n)*(d % n)) % n == (m*d) % n").args)


def certificate(variables, hypothesis, conclusion, example):
    statement = Statement(variables, (hypothesis,), conclusion)
    theorem = prove(obligation(statement), [Step("arithmetic", (), "linear")], {})
    return Certificate("forged", statement, theorem, example)


def test_replay_shows_a_rounding_that_is_hidden_in_a_hypothesis():
    """It was printed as: given x != 1, x != 3/2."""
    x = SCOPE.term("x")
    hypothesis = make("not", t.equal(make("int", x), t.ONE))
    forged = certificate((x,), hypothesis, SCOPE.formula("x != 3/2"), at(x="0"))
    (shown,) = next(replayed(forged.to_json())).claim.given
    assert decide(SCOPE.formula(shown), at(x="3/2")) is Truth.FALSE


def test_an_example_must_give_every_matrix_a_positive_size():
    scope = declare(["C: matrix(n, n)"], Scope())
    variables, empty = tuple(scope.variables.values()), scope.formula("n == 0")
    with pytest.raises(ProofError, match="example"):
        certificate(variables, empty, empty, at(n="0"))


UNDEFINED = {
    "a minimum over nothing": Claim("not (1/0 == minimum(x, (x, real), False))"),
    "a minimiser that neither cost nor constraint reads": Claim(
        "1/0 in argmin(0, (x, real), 1 > 0 or x > 0)"
    ),
    "a minimiser that is infeasible unread": Claim(
        "not (1/0 == argmin(x, (x, real), 1 < 0 and x > 0))"
    ),
    "the same, in a definition": Claim(
        "implies(best(1/0), False)",
        definitions=("best(y) = y == argmin(x, (x, real), 1 < 0 and x > 0)",),
    ),
    "an unused argument that looks like an entry of a matrix": Claim(
        "Sum(g(1/(k + 1)) + 0*trace(M), (k, -1, -1)) == 0",
        definitions=("g(a) = 0", "M = Matrix(1/(k + 1), (k, 2), (j, 2))"),
    ),
    "an unused argument that looks like a summand": Claim(
        "Sum(h(1/k), (k, 0, 0)) == 1", definitions=("h(a) = S", "S = Sum(1/k, (k, 1, 1))")
    ),
}


@pytest.mark.parametrize("claim", UNDEFINED.values(), ids=UNDEFINED)
def test_a_part_that_is_left_unread_must_still_be_defined(claim):
    assert status_at(claim, {}) is Status.UNDEFINED
    assert judge_here(claim).verdict == "refuted"


@pytest.mark.parametrize("sign", ["", "not "])
def test_an_eigenvalue_that_the_language_cannot_name_is_not_taken_for_no_witness(sign):
    """1 is an eigenvalue. That was refuted, and its negation proved."""
    claim = Claim(f"{sign}Exists(eigenvalue([[1, 1], [0, 2]], k) == 1, (k, 0, 1))")
    assert judge_here(claim).verdict == "undecided"


def test_nor_does_such_an_eigenvalue_refute_a_sweep():
    claim = Claim("eigenvalue([[1, n], [0, 2]], 0) == 1", ("n: integer",))
    assert [status_at(claim, {"n": n}) for n in (0, 1)] == [Status.HOLDS, Status.UNKNOWN]


def test_an_open_part_does_not_hide_an_undefined_one():
    machin = "4*atan(1/5) - atan(1/239) == pi/4"  # true, but beyond exact arithmetic
    claim = Claim(f"({machin} and 1/n == 0) or True", ("n: integer",))
    assert [status_at(claim, {"n": n}) for n in (0, 1)] == [Status.UNKNOWN, Status.HOLDS]
    assert examine(claim.statement, at(n="0"), {}) is Truth.UNKNOWN


def test_a_rival_whose_constraint_is_undefined_refutes_nothing():
    """The constraint is undefined for x < 0, though a sample of y makes it seem true."""
    constraint = "x >= 0 or not ForAll(1/(y - 12345) > 0, (y, real))"
    assert judge_here(Claim(f"0 == argmin(x, (x, real), {constraint})")).verdict != "refuted"


def test_replay_refuses_a_root_that_is_not_real():
    """It was printed as: CRootOf(x**2 + 1, 0)**2 >= 0."""
    root = make("root", *map(t.number, (0, 1, 0, 1)))
    forged = certificate((), t.TRUE, make("le", t.ZERO, make("pow", root, t.number(2))), {})
    assert "misread" in next(replayed(forged.to_json()))


def test_a_name_is_never_printed_as_a_keyword():
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "not")
    assert told_apart([wide]) == {wide: "uff4e_uff4f_uff54"}


def test_a_new_fact_does_not_take_the_place_of_a_stored_lemma():
    lemma = prove(SCOPE.formula("sin(1) < 1"), [Step("compute")], {})
    steps = [Step("cite", (), "det_product"), Step("assumption")]
    assert "det_product" not in prove(lemma.formula, steps, {"det_product": lemma}).rests_on


def test_one_thread_does_not_see_the_hypotheses_of_another(monkeypatch):
    """A sweep reads its claim, and with that asks z3, in the caller's process."""
    check, asked, overtaken = z3.Solver.check, threading.Event(), threading.Event()

    def slow(solver):
        if not asked.is_set():
            asked.set()
            overtaken.wait(0.3)
        return check(solver)

    monkeypatch.setattr(z3.Solver, "check", slow)
    with ThreadPoolExecutor(1) as pool:
        false = pool.submit(entails, (), SCOPE.formula("n > 54321"), "linear")
        asked.wait()
        assert entails((SCOPE.formula("n > 54322"),), SCOPE.formula("n > 54320"), "linear")
        overtaken.set()
        assert not false.result()


def test_evaluation_waits_for_a_thread_that_has_set_the_precision():
    with ThreadPoolExecutor(1) as pool:
        with working_precision(77):
            truth = pool.submit(decide, SCOPE.formula("pi > 3"), {})
            with pytest.raises(TimeoutError):
                truth.result(0.2)
            assert ctx.prec == 77
        assert truth.result() is Truth.TRUE


@pytest.mark.parametrize(
    ("given", "status"),
    [
        ("Exists(eigenvalue(A if k == 0 else B, 0) > 0, (k, 0, 1))", Status.FAILS),
        ("Exists(k == 0 or eigenvalue(B, 0) > 0, (k, 0, 1))", Status.FAILS),
        ("A == B or Exists(eigenvalue(A + k*B, 0) > 0, (k, 0, 1))", Status.FAILS),
        ("Exists(eigenvalue(B, k) > 0, (k, 0, 1))", Status.EXCLUDED),
        ("not Exists(eigenvalue(B, k) < 0, (k, 0, 1))", Status.EXCLUDED),
    ],
)
def test_an_assumed_exists_makes_only_the_matrix_of_its_witness_hermitian(given, status):
    claim = Claim("hermitian(B)", ("A, B: real matrix(2, 2)",), (given,))
    assert status_at(claim, {"A": "eye(2)", "B": "[[0, 1], [0, 0]]"}) is status


def test_an_example_whose_size_the_kernel_cannot_match_is_passed_over():
    given = ("ForAll(x**2 + A[0, 0] >= 0, (x, real))",)
    search = Search(Claim("A[0, 0] >= 0", ("A: real matrix(n**2, 1)",), given))
    search.held[t.ONE, SCOPE.term("[[1]]")] = True
    assert _proved_example(search, fresh=False) == (None, None)
