import re
from xml.etree import ElementTree

import pytest

from frobenius.proofs.catalogue import PAPERS, paper
from frobenius.proofs.claims import Claim
from frobenius.proofs.presentation import account
from frobenius.proofs.presentation.account import Math
from frobenius.proofs.presentation.errata import errata
from frobenius.proofs.presentation.styles import Latex, MathML, Unicode
from frobenius.proofs.verdicts import Failure, ProofLine, Verdict


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a - (b - c) + -d", "a − (b − c) + (−d)"),
        ("a/(b*c) + a/b*c + a/(b/c)", "a/(b·c) + a/b·c + a/(b/c)"),
        ("(-a)**2 - a**(b + 1) + (a**2)**3 + a**-1", "(−a)² − a^(b + 1) + (a²)³ + a⁻¹"),
        ("-(a + b)*c", "−(a + b)·c"),
        ("Sum(k + 1, (k, 1, n))*x", "(∑[k = 1 … n] (k + 1))·x"),
        ("Sum(j, (j, 1, k), (k, 1, n))", "∑[k = 1 … n] ∑[j = 1 … k] j"),
        ("(a + b) % n + 1", "((a + b) mod n) + 1"),
        ("pinv(A*B).H == A.T", "((A·B)†)ᴴ = Aᵀ"),
        ("norm(A)**2 <= Abs(alpha + x0)", "‖A‖² ≤ |α + x₀|"),
        ("(p or q) and not (r and s)", "(p or q) and not (r and s)"),
        ("ForAll(p, (k, 0, n)) and q", "(∀ k = 0, …, n: p) and q"),
        ("implies(implies(p, q), r)", "(p ⇒ q) ⇒ r"),
        ("1.5e-20*x", "1.5×10⁻²⁰·x"),
    ],
)
def test_brackets_keep_the_meaning(text, line):
    assert Math(text).set_in(Unicode()) == line


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("(a + b)/2/c", r"\frac{\frac{a + b}{2}}{c}"),
        ("2*3*x", r"2 \cdot  3\,x"),
        ("(a/b)**(n - 1)", r"{\left(\frac{a}{b}\right)}^{n - 1}"),
        ("sigma_max + my_name", r"{\sigma }_{\mathrm{max}} + \mathrm{my\_name}"),
    ],
)
def test_latex(text, latex):
    assert Math(text).set_in(Latex()) == latex


@pytest.mark.parametrize("text", ["<script>", "Sum(k, 1, 2", "x.y", "'a'", "{1}", ""])
def test_what_is_no_formula_is_not_typeset(text):
    assert Math(text).set_in(MathML()) is None


@pytest.mark.parametrize("style", [Unicode, Latex, MathML])
@pytest.mark.parametrize(
    "pair",
    [
        ("x_1", "x1"),
        ("alpha", "α"),
        ("alpha2", "α_2"),
        ("x_beta", "x_β"),
        ("x", "x\u034f"),
        ("x", "\u0445"),  # Cyrillic
        ("A", "\u0391"),  # Greek
    ],
)
def test_two_names_are_never_set_alike(style, pair):
    claim = Claim(" == ".join(pair), (f"{', '.join(pair)}: real",))
    one, other = (Math(name).set_in(style(account.names(claim))) for name in pair)
    assert one != other
    assert not set("\u034f\u0445\u0391") & set(one + other)


def test_a_verdict_tells_names_apart_wherever_it_shows_them():
    claim = Claim("x_1 == x1 + y_1", ("x_1, x1, y_1: real",))
    verdict = Verdict(claim, "refuted", failure=Failure({"x_1": "0", "x1": "1"}))
    assert "x_1 = x1 + y₁" in repr(verdict)
    assert "x_1 = 0; x1 = 1" in repr(verdict)
    assert r"\mathrm{x\_1} = \mathrm{x1}" in verdict._repr_latex_()


def formulas_of(claim):
    parts = [*account.setting(claim), *account.definitions(claim), Math(claim.text)]
    return [part for part in parts if isinstance(part, Math) and not claim.computation]


@pytest.mark.parametrize("name", PAPERS)
def test_every_formula_of_the_catalogue_is_set_well_formed(name):
    for formula in {part for claim in paper(name).claims for part in formulas_of(claim)}:
        assert formula.set_in(Unicode())
        latex = re.sub(r"\\[{}]", "", formula.set_in(Latex()))
        assert latex.count("{") == latex.count("}")
        assert latex.count(r"\left") == latex.count(r"\right")
        for piece in formula.set_in(MathML()).split(MathML.BREAK):
            ElementTree.fromstring(f"<math>{piece}</math>")


def test_only_the_definitions_in_use_are_shown():
    claim = Claim("f(1) == A.T", definitions=("g = 1", "T = 2", "unused = g", "f(x) = x + g"))
    assert [definition.name for definition in account.definitions(claim)] == ["f(x)", "g"]


def test_steps_are_numbered_by_depth():
    lines = [ProofLine(depth, "{} holds.", ("x > 0",), ()) for depth in (0, 1, 1, 2, 0, 1)]
    assert [step.number for step in account.steps(lines)] == [
        "1",
        "1.1",
        "1.2",
        "1.2.1",
        "2",
        "2.1",
    ]


def test_a_verdict_shows_as_mathematics_in_jupyter():
    claim = Claim("sqrt(x**2) == x", ("x: real",))
    latex = Verdict(claim, "refuted", failure=Failure({"x": "-1"}), reason="$a_b$")._repr_latex_()
    assert r"\sqrt{{x}^{2}} = x" in latex
    assert "x = -1" in latex
    assert len(re.findall(r"(?<!\\)\$", latex)) == 2


def test_the_errata_page_is_current(request):
    page = request.config.rootpath / "docs" / "errata.md"
    assert page.read_text(encoding="utf-8") == errata(), "run `make errata`"
