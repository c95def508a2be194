from dataclasses import replace

import pytest

from frobenius.proofs.catalogue import PAPERS, paper
from frobenius.proofs.claims import Claim
from frobenius.proofs.kernel.facts import fact_table
from frobenius.proofs.language import terms as t
from frobenius.proofs.latex.formulas import typed
from frobenius.proofs.presentation import account
from frobenius.proofs.presentation.styles import Latex, MathML, Unicode
from frobenius.proofs.presentation.typesetting import typeset
from frobenius.proofs.search.library import lemma_names, library_claim


def misread(claim):
    """The hypotheses and the conclusion whose LaTeX reads back as another term."""
    style = Latex(account.names(claim))
    for text in (*claim.given, claim.text):
        back = typed(replace(claim, text=typeset(text, style), given=()), force=True).text
        if back != text and not t.same(claim.scope.formula(text), claim.scope.formula(back)):
            yield claim.id, text, back


@pytest.mark.parametrize("name", PAPERS)
def test_the_catalogue_reads_back(name):
    claims = [claim for claim in paper(name).claims if not claim.computation]
    assert [fault for claim in claims for fault in misread(claim)] == []


def test_the_library_reads_back():
    claims = map(library_claim, [*fact_table(), *lemma_names()])
    assert [fault for claim in claims for fault in misread(claim)] == []


@pytest.mark.parametrize(
    "text",
    [
        "cos(k + 1)*x == sin(x + y)*y",
        "Sum(a[k], (k, 0, n)) + k == Product(a[k]*x, (k, 0, n))",
        "trace(A*B)**2 == x*(y*k) - (x/y)*(-(x*y))",
        "v[k] + A[0, k] == a[k]*norm(A*v, 2)",
        "singular_value(A, n - 1) <= sigma*cond(A) + eigenvalue(A, k - 2)",
        "x*kron(A, B) + kron(B, A) == kron(hadamard(A, B), inv(A*B))",
    ],
)
def test_what_could_be_set_ambiguously_reads_back(text):
    numbers = ("x, y, sigma: real", "k: integer", "a: sequence(real)")
    assert not list(misread(Claim(text, (*numbers, "A, B: matrix(n, n)", "v: matrix(n, 1)"))))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("inv(A*B) == kron(A, B) + hadamard(A, B.T)", "(A·B)⁻¹ = A ⊗ B + A ∘ Bᵀ"),
        ("norm(A, 2) <= norm(A, oo)*norm(A, 'nuc')", "‖A‖₂ ≤ ‖A‖_∞·‖A‖_*"),
        ("cond(A)*singular_value(A, n - 1) == singular_value(A, 0)", "κ₂(A)·σ_n(A) = σ₁(A)"),
        ("pd(block([[A, 0], [0, B]]))", "[A, 0; 0, B] ≻ 0"),
    ],
)
def test_the_words_of_matrix_analysis_have_their_usual_notation(text, line):
    assert typeset(text, Unicode()) == line
    assert not any(word in typeset(text, MathML()) for word in ("inv", "kron", "cond", "block"))


def test_an_authors_own_function_keeps_its_name():
    claim = Claim("inv(2) == 1/2", definitions=("inv(x) = 1/x",))
    assert typeset(claim.text, Unicode(account.names(claim))) == "inv(2) = 1/2"
