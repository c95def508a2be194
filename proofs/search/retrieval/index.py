"""The laws of the library by their shape. A search parses only the results that it retrieves."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from ....symbolic.errors import InputError
from ...cache import keep, recall
from ...language import terms as t
from ...language.terms import Term
from ..library import is_available, result, shelves
from ..steps.deciding import is_simple
from .forms import CONSTRUCTIONS, has_matrices, letters, most_letters, size, words
from .laws import Law, atoms, is_matrix_equation, laws_of

_VERSION = 2  # of the keys and of the numbering of laws: a stale index would cost proofs
_ORDER_WORDS = frozenset({"psd", "pd", "det", "abs", "sqrt"})  # that any goal may come to need


class _Card(NamedTuple):
    """What a pattern asks of a term, so that most laws are passed over unread."""

    name: str
    law: int
    term: int  # the place of the pattern among the law's terms
    letters: int
    words: frozenset[str]
    brings: frozenset[str]  # the words of the rest of the law
    needs: frozenset[str]  # those of them that are in its premises only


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


def _drawers_of(law: Law) -> Iterator[tuple[str, Term]]:
    """The drawers that a law is filed in, each with the pattern that is looked up there."""
    shown = law.conclusion
    if shown.op == "at" or (is_simple(shown) and all(map(is_simple, law.premises))):
        return
    yield f"shows {_kind(shown)} {max(words(shown), default='')}", shown
    for term in law.terms if shown.op not in ("exists", "psd", "pd") else ():
        main = term in (law.leading or law.terms) and size(term) == max(map(size, law.terms))
        role = "factor" if law.is_about_matrices else "main" if main else "minor"
        yield f"{role} {term.op}", term
    if _goes_forwards(law):
        given = [x for x in law.premises if has_matrices(x)]
        yield f"from {_kind(max(given, key=size))}", t.all_of(given)


def _cards(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        try:
            laws = laws_of(result(name).formula, name)
        except InputError:  # a lemma that cannot be read says so when it is cited
            continue
        for number, law in enumerate(laws):
            for drawer, pattern in _drawers_of(law):
                place = law.terms.index(pattern) if pattern in law.terms else 0
                sets = words(pattern), words(law.conclusion) | law.needs, law.needs
                yield [drawer, name, number, place, letters(pattern), *map(sorted, sets)]


@cache
def _drawers() -> dict[str, list[_Card]]:
    drawers: dict[str, list[_Card]] = {}
    for text, names in shelves():
        key = ["index", _VERSION, text]
        if (cards := recall(key)) is None:
            keep(key, cards := list(_cards(names)))
        for drawer, name, number, place, count, *sets in cards:
            card = _Card(name, number, place, count, *map(frozenset, sets))
            drawers.setdefault(drawer, []).append(card)
    return drawers


def _filed(drawer: str, term: Term, wanted: Callable[[_Card], bool]) -> Iterator[tuple[Law, int]]:
    for card in _drawers().get(drawer, ()):
        fits = card.words <= words(term) and card.letters <= most_letters(term)
        if fits and wanted(card) and is_available(card.name):
            laws = laws_of(result(card.name).formula, card.name)
            yield from ((law, card.term) for law in laws[card.law : card.law + 1])


def concluding(formula: Term, in_sight: frozenset[str] | None = None) -> list[Law]:
    """The laws whose conclusion may match the formula, with premises in the words `in_sight`."""

    def wanted(card: _Card) -> bool:
        return in_sight is None or card.needs <= in_sight | _ORDER_WORDS

    drawers = (f"shows {_kind(formula)} {word}" for word in (*sorted(words(formula)), ""))
    return [law for drawer in drawers for law, _ in _filed(drawer, formula, wanted)]


def speaking_of(term: Term, in_sight: frozenset[str], far: bool = False) -> list[tuple[Law, Term]]:
    """Laws, each with a term of its own that may match this one; for a matrix, its equations.

    Unless `far`, it is their largest term, and they bring no words but those `in_sight`.
    """
    known = in_sight | words(term) | _ORDER_WORDS

    def wanted(card: _Card) -> bool:
        foreign = card.brings - known
        if term.sort.shape or not foreign:
            return card.needs <= known
        return far and card.needs <= known and foreign.isdisjoint(CONSTRUCTIONS)

    roles = ["factor"] if term.sort.shape else ["main", "minor"][: 1 + far]
    found = (pair for role in roles for pair in _filed(f"{role} {term.op}", term, wanted))
    return [(law, x) for law, k in found for x in law.terms[k : k + 1]]


def following_from(hypotheses: list[Term]) -> list[Law]:
    """The laws that may draw a property or an equation from the hypotheses."""
    drawers = dict.fromkeys(f"from {_kind(h)}" for h in hypotheses)
    given = t.all_of(hypotheses)
    return [law for drawer in drawers for law, _ in _filed(drawer, given, lambda _: True)]
