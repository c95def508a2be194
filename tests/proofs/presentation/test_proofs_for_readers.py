"""Proofs as a textbook gives them: as text, as LaTeX, and on the papers' report."""

import re
import shutil
import subprocess

import pytest

from frobenius.cli.pages.report import report
from frobenius.proofs.claims import Claim
from frobenius.proofs.evidence import Failure, ProofLine
from frobenius.proofs.judging.engine import judge_here
from frobenius.proofs.judging.selection import select
from frobenius.proofs.judging.verifying import judge_files
from frobenius.proofs.notation import word
from frobenius.proofs.presentation.article import document
from frobenius.proofs.presentation.chains import comparison, route
from frobenius.proofs.presentation.essay import essay
from frobenius.proofs.presentation.textbook import textbook_lines
from frobenius.proofs.verdicts import Verdict

pytestmark = pytest.mark.xdist_group("readers")

SCRIPT = """
assume as positive
say The square is `x*x`.
have x != 0
have x*x > 0 as square
calc x**2 + sin(x)**2 + cos(x)**2
  == x**2 + 1 by sin_cos_circle(x=x)
  > 1 by square
"""


def test_a_script_reads_as_an_argument_with_its_routine_folded():
    claim = Claim("implies(x > 0, x**2 + sin(x)**2 + cos(x)**2 > 1)", ("x: real",), script=SCRIPT)
    proof = judge_here(claim).proof
    brief, full = ("\n".join(textbook_lines(claim, proof, x)) for x in (False, True))
    assert brief.startswith("  Assume that x > 0.\n  The square is x·x.")
    assert re.search(r"x·x > 0\.  \(a\)\n(.*\n){3} +> 1 +\(\(a\)\)", brief)
    assert "x ≠ 0" not in brief
    assert "x ≠ 0" in full


@pytest.mark.parametrize("words", ["", "Let {}.", "Apply “it”.", "{}", "Suppose {}."])
def test_an_author_may_say_anything(words):
    claim = Claim("1 < 2", script=f"say {words}")
    assert next(textbook_lines(claim, judge_here(claim).proof)).strip() == words


def test_comparisons_that_the_search_found_make_a_chain_only_in_one_direction():
    def lines(*formulas):
        proof = [
            ProofLine(0, "By “a law”, {}.", (x,), (f"law{k}",)) for k, x in enumerate(formulas)
        ]
        return [line.split() for line in textbook_lines(Claim("a <= c"), proof)]

    assert [line[:2] for line in lines("a <= b", "b == c")[1:4]] == [["a"], ["≤", "b"], ["=", "c"]]
    assert all(line[0] == "By" for line in lines("a <= b", "b >= c")[:2])


@pytest.mark.parametrize(
    ("goal", "facts", "terms"),
    [
        ("f(x) <= b + c", ["a <= b", "f(x) <= c + a"], ["c + a", "c + b"]),
        ("b*c*d >= f(x)", ["f(x) == a*d", "a == b*c"], ["a*d", "(b*c)*d"]),
        ("f(x) <= c - b", ["f(x) <= c - a", "a <= b"], []),
        ("f(x) <= c*b", ["f(x) <= c*a", "a <= b"], []),
        ("f(x) == Sum(b, (a, 1, 2))", ["f(x) == Sum(a, (a, 1, 2))", "a == b"], []),
    ],
)
def test_a_fact_is_put_into_a_chain_only_where_the_link_is_true(goal, facts, terms):
    links = route(comparison(goal), list(map(comparison, facts)))
    assert [link.right for _, link in links] == terms


def test_an_estimate_that_the_search_finds_is_a_chain():
    claim = Claim("norm(A + B + C) <= norm(A) + norm(B) + norm(C)", ("A, B, C: matrix(n, n)",))
    lines = textbook_lines(claim, judge_here(claim).proof)
    links = [line for line in lines if line.lstrip().startswith("≤")]
    assert len(links) == 2
    assert all("triangle inequality" in link for link in links)


def compiled(latex, folder):
    if not shutil.which("pdflatex"):
        pytest.skip("pdfLaTeX is not installed")
    (folder / "all.tex").write_text(latex, encoding="ascii")
    command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "-draftmode", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=600, check=False)
    log = (folder / "all.log").read_text(encoding="latin-1")
    return done.returncode, re.findall(r"^!.*\n.*|Missing character.*", log, re.MULTILINE)


def test_users_text_stays_text_in_latex(tmp_path):
    odd = r"50% of $a_b^c$ & #1 \undefined{x} ] } ~ é ł 中 λ₁ ≤ ∞"
    defined = word("good(x) = x > 0", reads=r"$#1$ is 100% \undefined", about=odd)
    claim = Claim(
        "(1 if good(é) else 中_1) > 0 and good(é)", ("é, 中_1: real",), (), (defined,), about=odd
    )
    proved = Verdict(claim, "proved", proof=(ProofLine(0, odd, (), ()),))
    refuted = Verdict(claim, "refuted", failure=Failure({"é": "0"}), reason=odd)
    assert compiled(document([proved, refuted]), tmp_path) == (0, [])
    assert r"\begin{theorem}" not in document([refuted, Verdict(claim, "checked")])


@pytest.fixture(scope="module")
def papers():
    files = select([])
    return files, judge_files(files, jobs=1, timeout=600, citations=True)


@pytest.mark.parametrize("everything", [False, True])
def test_the_latex_of_every_proof_of_the_catalogue_compiles(papers, tmp_path, everything):
    verdicts = [verdict for part in papers[1] for verdict in part]
    lemmas = {cited.claim.id: cited for verdict in verdicts for cited in verdict.cited}
    latex = document([*verdicts, *lemmas.values()], everything)
    assert latex.count(r"\begin{proof}") >= sum(map(bool, verdicts))
    assert r"\ttfamily" not in latex  # every formula was typeset
    assert compiled(latex, tmp_path) == (0, [])


def test_the_report_on_the_papers_is_small_and_whole(papers):
    page = report(*papers)
    anchors = re.findall(' id="(.*?)"', page)
    assert len(page.encode()) < 2_000_000
    assert len(set(anchors)) == len(anchors)
    assert set(re.findall(' href="#(.*?)"', page)) <= set(anchors)
    account = re.search('<section id="account">.*?</section>', page, re.DOTALL)[0]
    linked = {name.removeprefix("cited:") for name in re.findall(' href="#(.*?)"', account)}
    assert linked == essay().cited
    assert page.index('id="findings"') < page.index("<article")
