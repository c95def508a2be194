"""The laws of the library by their shape. A search parses only the results that it retrieves."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from ....symbolic.errors import InputError
from ...cache import keep, recall
from ...language import terms as t
from ...language.terms import Term
from ..library import is_available, result, shelves
from ..steps.deciding import is_simple
from .forms import has_matrices, size, words
from .laws import Law, atoms, is_matrix_equation, laws_of

_VERSION = 1  # of the keys and of the numbering of laws: a stale index would cost proofs
Card = tuple[str, int, frozenset[str]]  # a result, the number of its law, the words that it needs


def _kind(formula: Term) -> str:
    if formula.op == "not":
        return f"not {_kind(formula.args[0])}"
    if formula.op == "eq" and not formula.args[0].sort.is_number:
        return "same" if is_matrix_equation(formula) else "iff"
    return formula.op


def is_property(formula: Term) -> bool:
    singular = formula.args[0] if formula.op == "not" else t.TRUE
    invertible = singular.op == "eq" and singular.args[0].op == "det"
    return invertible or formula.op in ("psd", "pd")


def _goes_forwards(law: Law) -> bool:
    """Whether it says more of what its premises speak of, and brings in nothing new."""
    given = [x for x in law.premises if has_matrices(x)]
    shown, mentioned = law.conclusion, set(t.subterms(*given))
    if is_property(shown):
        return atoms(shown)[0].args[0] in mentioned
    return bool(given) and is_matrix_equation(shown) and set(law.terms) <= mentioned


def _keys(law: Law) -> Iterator[tuple[str, frozenset[str]]]:
    """The drawers that a law is filed in, each with the words that a term must have to match."""
    shown = law.conclusion
    if shown.op == "at" or (is_simple(shown) and all(map(is_simple, law.premises))):
        return
    yield f"shows {_kind(shown)} {max(words(shown), default='')}", words(shown)
    role = "factor" if law.is_about_matrices else "quantity"
    for term in law.terms if shown.op != "exists" and shown.op not in ("psd", "pd") else ():
        yield f"{role} {term.op}", words(term)
    if _goes_forwards(law):
        given = max(
            (x for x in law.premises if has_matrices(x)), key=lambda x: (len(words(x)), size(x))
        )
        yield f"from {_kind(given)}", frozenset().union(*map(words, law.premises))


def _cards(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        try:
            laws = laws_of(result(name).formula, name)
        except InputError:  # a lemma that cannot be read says so when it is cited
            continue
        for number, law in enumerate(laws):
            yield from ([key, name, number, sorted(needs)] for key, needs in _keys(law))


@cache
def _drawers() -> dict[str, list[Card]]:
    drawers: dict[str, list[Card]] = {}
    for text, names in shelves():
        key = ["index", _VERSION, text]
        if (cards := recall(key)) is None:
            keep(key, cards := list(_cards(names)))
        for drawer, name, number, needs in cards:
            drawers.setdefault(drawer, []).append((name, number, frozenset(needs)))
    return drawers


def _filed(drawer: str, in_sight: frozenset[str]) -> list[Law]:
    cards = (card for card in _drawers().get(drawer, ()) if card[2] <= in_sight)
    chosen = dict.fromkeys(card[:2] for card in cards if is_available(card[0]))
    return [law for name, k in chosen for law in laws_of(result(name).formula, name)[k : k + 1]]


def concluding(formula: Term) -> list[Law]:
    """The laws whose conclusion may match the formula."""
    drawers = (f"shows {_kind(formula)} {word}" for word in (*sorted(words(formula)), ""))
    return [law for drawer in drawers for law in _filed(drawer, words(formula))]


def speaking_of(term: Term) -> list[Law]:
    """The laws with a term that may match this one: for a matrix, the equations of matrices."""
    return _filed(f"{'factor' if term.sort.shape else 'quantity'} {term.op}", words(term))


def following_from(hypotheses: list[Term]) -> list[Law]:
    """The laws that may draw a property or an equation from the hypotheses."""
    in_sight = frozenset().union(*map(words, hypotheses))
    kinds = dict.fromkeys(map(_kind, hypotheses))
    return [law for kind in kinds for law in _filed(f"from {kind}", in_sight)]
