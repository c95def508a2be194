"""Statements in words, and notation."""

import pytest

from frobenius.proofs.claim_files import parse_claim_file
from frobenius.proofs.claims import Claim
from frobenius.proofs.notation import word
from frobenius.proofs.presentation import prose
from frobenius.proofs.presentation.essay import manual_page
from frobenius.proofs.presentation.plain import Plain
from frobenius.proofs.presentation.wording import Wording
from frobenius.symbolic.errors import InputError

WORDS = (
    word("power(x, k) = x**k + 1", "#1^{#2}"),
    word("c = 2", r"\gamma_0"),
    word("small(x) = x < 1", reads="$#1$ is small"),
)


def said(text, definitions=WORDS):
    return Plain().sentence(prose.phrase(text, Wording().defining(definitions)))


@pytest.mark.parametrize(
    ("var", "given", "opening"),
    [
        (["n: integer"], ["n >= 4 and n % 2 == 0"], "Let n ≥ 4 be an even integer. Then"),
        (["x: real"], ["x % 2 == 0"], "Let x be a real number. Suppose that x is even. Then"),
        (["x: real"], ["x > 0", "x > 1"], "Let x > 0 be a real number. Suppose that x > 1. Then"),
        (
            ["k, n: integer"],
            ["0 <= k < n"],
            "Let k and n be integers. Suppose that 0 ≤ k < n. Then",
        ),
        (
            ["A, B: matrix(2, 2)"],
            ["pd(A)"],
            "Let A ∈ ℂ^(2×2) be positive definite, and let B ∈ ℂ^(2×2). Then",
        ),
        (
            ["x: real"],
            ["x > 0 or x < -1", "x != 3"],
            "Let x be a real number. Suppose that (x > 0 or x < −1) and x ≠ 3. Then",
        ),
    ],
)
def test_every_hypothesis_is_said(var, given, opening):
    assert next(Plain().statement(Claim("True", tuple(var), tuple(given)))) == opening


@pytest.mark.parametrize(
    "texts",
    [
        ("implies(implies(p, q), r)", "implies(p, implies(q, r))"),
        ("implies(p, q) and r", "implies(p, q and r)"),
        ("(p and q) or r", "p and (q or r)"),
        ("not (p and q)", "not p and q"),
        ("not (small(a) and q)", "not small(a) and q"),
        ("not ForAll(small(k), (k, 1, n))", "ForAll(not small(k), (k, 1, n))"),
        ("iff(implies(p, q), r)", "implies(p, iff(q, r))"),
        ("iff(Exists(p, (k, 1, n)), q)", "Exists(iff(p, q), (k, 1, n))"),
        ("Exists(p, (k, 1, n)) and q", "Exists(p and q, (k, 1, n))"),
        ("p and ForAll(q, (k, 1, n))", "ForAll(p and q, (k, 1, n))"),
        ("ForAll(Exists(p, (j, 1, n)), (k, 1, n))", "Exists(ForAll(p, (k, 1, n)), (j, 1, n))"),
        ("x == argmin(y, (y, real), p) and q", "x == argmin(y, (y, real), p and q)"),
        ("x == argmin(y, (y, real))", "x in argmin(y, (y, real))"),
        ("power(a + b, 2)", "a + power(b, 2)"),
        ("power(a, b + 1)", "power(a, b) + 1"),
        ("power(power(a, b), d)", "power(a, power(b, d))"),
    ],
)
def test_two_meanings_are_two_sentences(texts):
    assert said(texts[0]) != said(texts[1])


def test_a_variable_hides_a_notation():
    assert said("c + Sum(c, (c, 1, 3)) > 0") == "γ₀ + ∑[c = 1 … 3] c > 0"
    assert "γ" not in "".join(Plain().statement(Claim("c > 0", ("c: real",), (), WORDS)))


def test_a_users_word_is_not_read_as_the_built_in_one():
    assert said("pd(x)", ["pd(x) = x > 1"]) == "pd(x)"


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ("notation = 'F'", "must have #1"),
        ("notation = 'F_{#2}'", "must have #1"),
        ("notation = 'F_{#1'", "lacks a brace"),
        ("notation = '^#1'", "lacks a brace"),
        (r"notation = '\input{#1}'", "cannot have"),
        (r"notation = '\mathbf{#1}'", "takes one letter"),
        ("reads = '$#1 is'", "dollar"),
        ("reads = '#1 is odd'", "must have #1"),
        ("notaton = '#1'", "try notation"),
    ],
)
def test_a_faulty_notation_is_named(table, complaint):
    text = f"define = [{{is = 'f(x) = x', {table}}}]\n[[claim]]\nclaim = 'f(1) == 1'"
    with pytest.raises(InputError, match=complaint):
        parse_claim_file(text, "a.toml")


def test_the_account_in_the_manual_is_current(request):
    page = request.config.rootpath / "docs" / "conjecture.md"
    assert page.read_text(encoding="utf-8") == manual_page(), "run `make errata`"
