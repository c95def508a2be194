"""Every result of the library is proved, and holds in an independent interpreter."""

import re
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from kernel_model import Array, Model, Unclear, mp
from kernel_terms import point_at

from frobenius.proofs import library
from frobenius.proofs.claims import Claim
from frobenius.proofs.counterexamples.search import Search
from frobenius.proofs.evaluation import as_terms
from frobenius.proofs.language import terms as t
from frobenius.proofs.search.library import lemma_names, result
from frobenius.proofs.search.prover import prove_cited

FOLDER = Path(library.__file__).parent
CHAPTERS = {
    path.relative_to(FOLDER).with_suffix("").as_posix(): re.findall(
        r"^lemma (\w+)", path.read_text("utf-8"), re.MULTILINE
    )
    for path in sorted(FOLDER.rglob("*.proofs"))
}


def test_the_course_lists_every_chapter_once():
    assert sorted(library.CHAPTERS) == sorted(CHAPTERS)
    assert {name for names in CHAPTERS.values() for name in names} <= set(lemma_names())


@pytest.mark.xdist_group("library")  # each lemma is then replayed once
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_result_is_proved(chapter):
    for name in CHAPTERS[chapter]:
        assert prove_cited(name).theorem.formula is result(name).formula


def some_values(bound, point):
    """For a quantifier without a range."""
    random = Random(bound.name)

    def number(*_):
        return mp.mpc(random.randint(-3, 3), random.randint(-2, 2) * (bound.sort.kind == "complex"))

    def element():
        if not bound.sort.shape:
            return number() if bound.sort.kind == "complex" else number().real
        return Array.of(*(Model()(size, point) for size in bound.sort.shape), number)

    def sequence(cells):
        return lambda *place: cells[sum(int(k) * 3**j for j, k in enumerate(place)) % 7]

    if bound.sort.arity:
        return [sequence([element() for _ in range(7)]) for _ in range(2)]
    return [element() for _ in range(3)]


def is_finite(formula):
    return all(t.quantified_range(x) for x in t.subterms(formula) if x.op in ("forall", "exists"))


def consequences(formula):
    """The parts of a formula that samples can refute: no witness is asked for, or promised."""
    if is_finite(formula):
        return [formula]
    match formula.op, formula.args:
        case "and", parts:
            return [x for part in parts for x in consequences(part)]
        case "forall", (body,):
            return [t.for_all(formula.bound, x) for x in consequences(body)]
        case "implies", (premise, conclusion) if is_finite(premise):
            return [t.implies(premise, x) for x in consequences(conclusion)]
        case "eq", (left, right):
            return consequences(t.implies(left, right)) + consequences(t.implies(right, left))
    return []


ONES = "Lambda(k, 1)"
HALF_SPACES = {"m": 0, "N": 0, "w": ONES, "b": ONES, "A": "Lambda((k, l), 1)"}
# Hypotheses that quantify over an infinite set, which drawn points do not meet.
EXAMPLES = {
    "shortest_on_hyperplane": HALF_SPACES | {"a": ONES, "z": ONES, "c": 1},
    "one_more_constraint": HALF_SPACES | {"p": ONES},
    "convolution_nonzero": {"n": 2, "k": 1, "a": "Lambda(h, 1 if h <= 1 else 0)", "x": ONES},
    "product_rotated": {"n": 2, "a": 3, "f": "Lambda(k, 2 + k % 2)"},
    "slope_zero": {"c": 0, "h": 1},
    "psd_by_eigenvectors": {"n": 2, "A": "[[1, 2], [2, 1]]", "M": "[[5, 4], [4, 5]]"},
    "nonsingular_by_eigenvectors": {"n": 2, "A": "[[1, 2], [2, 1]]", "M": "[[2, 3], [3, 2]]"},
    "nearest_psd_distance": {"n": 1, "A": "[[-2]]", "x": 4, "r": 2},
    "det_bordered_by_powers": {"m": 3, "a": 2, "b": 3, "c": "Lambda(k, k + 1)"}
    | {"p": "Lambda(k, 2**k)", "q": "Lambda(k, 3**k)"},
    "det_of_powers": {"n": 3, "p": "Lambda((i, j), (4*i + 1)**j)", "x": "Lambda(i, 4*i + 1)"},
}


def instances(claim):
    """Points that meet the hypotheses. The product only proposes them: the interpreter judges."""
    if claim.id in EXAMPLES:
        yield as_terms(claim, EXAMPLES[claim.id])
        return
    search = Search(Claim("True", claim.declarations, claim.given, claim.definitions))
    search.glance()
    search.glance(again=True)
    yield from reversed(search.points())
    for seconds in (0.5, 5):
        if not search.held:
            search.survey(seconds)
            yield from search.points(8)


def outcome(claim):
    statement, found = claim.statement, "no instance"
    hypotheses, parts = (
        consequences(x) for x in (t.all_of(statement.hypotheses), statement.conclusion)
    )
    for values in instances(claim):
        with suppress(Unclear):
            point = point_at(values)
            if all(Model(domain=some_values)(h, point) for h in hypotheses):
                if not all(Model(domain=some_values)(part, point) for part in parts):
                    return f"fails at {values}"
                found = "holds" if parts else "asks for a witness"
    return found


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_result_holds_on_instances_of_its_hypotheses(chapter):
    outcomes = {name: outcome(result(name).claim) for name in CHAPTERS[chapter]}
    assert not {x: why for x, why in outcomes.items() if why not in ("holds", "asks for a witness")}


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        ("A*B == B*A and norm(A) == norm(B) + 1", (), "fails"),
        ("ForAll(norm(A*v) > 100*norm(v), (v, matrix(n, 1)))", ("unitary(A)",), "fails"),
        ("A == B", ("pd(A)", "pd(-A)"), "no instance"),
    ],
)
def test_a_false_or_vacuous_result_would_be_noticed(text, given, expected):
    assert outcome(Claim(text, ("A, B: matrix(n, n)",), given)).startswith(expected)
