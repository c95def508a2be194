"""The results of the library that some words name, or that have the shape of a formula."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

from ....symbolic.errors import InputError
from ...claims import Claim
from ...language import terms as t
from ...language.parser import CONSTANTS, Scope
from ...language.statement import declare
from ...language.terms import Term
from ..library import library_claim, shelves
from ..steps.deciding import is_simple
from .forms import size, words
from .index import concluding, speaking_of
from .laws import Law, atoms, compound_factors
from .matching import Matcher, identical

_STEM = 6  # letters in which two forms of a word agree


def look_for(query: str, declarations: Sequence[str] = ()) -> list[Claim]:
    """Facts and lemmas, the best first. A query with a bracket or an operator is a formula."""
    if not query.strip():
        raise InputError("give some words, such as 'Schur complement', or a formula")
    is_formula = declarations or re.search(r"[(\[=<>*+]", query)
    names = _by_shape(_read(query, declarations)) if is_formula else _by_words(query)
    return list(filter(None, map(library_claim, dict.fromkeys(names))))


def _stems(text: str) -> set[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    found = re.findall(r"[^\W_]+", re.sub("['’]s\\b", "", plain.lower()))
    return {x.removesuffix("s")[:_STEM] for x in found}


def _by_words(query: str) -> list[str]:
    """Those that have the most of the words, if that is more than half; short titles first."""
    wanted, rated = _stems(query), {}
    for claim in filter(None, (library_claim(name) for _, names in shelves() for name in names)):
        title = _stems(f"{claim.id} {claim.about}")
        own = len(wanted & (title | {x for x in _stems(claim.text) if len(x) > 2}))
        rated[claim.id] = (-own, claim.id != query, -len(wanted & title), len(title))
    best = min(rated.values())[0]
    return sorted(
        (x for x in rated if rated[x][0] == best < -len(wanted) / 2), key=rated.__getitem__
    )


def _read(query: str, declarations: Sequence[str]) -> Term:
    """An undeclared capital is a square matrix, and i to r are integers. Other letters are real
    numbers, or if that fails, those from u on are columns."""
    declared = {*declare(declarations, Scope()).variables, *CONSTANTS}
    pattern = r"(?<![\w.'\"])([^\W\d]\d?)\b(\[)?(?!\()"
    letters = {
        x: bool(bracket) for x, bracket in sorted(re.findall(pattern, query)) if x not in declared
    }

    def sort(name: str, columns: bool) -> str:
        if name[0].isupper():
            return "matrix(n, n)"
        if letters[name]:
            return "sequence(real)"
        if name[0] in "ijklmnpqr":
            return "integer"
        return "matrix(n, 1)" if columns and name[0] in "buvwxy" else "real"

    def reading(columns: bool) -> Term:
        guessed = (f"{name}: {sort(name, columns)}" for name in letters)
        return declare([*declarations, *guessed], Scope()).term(query)

    try:
        return reading(columns=False)
    except InputError:
        return reading(columns=True)


def _burden(law: Law) -> int:
    """How much a reader must take in; hypotheses count double."""
    return size(law.conclusion) + 2 * sum(size(x) for x in law.premises if not is_simple(x))


def _by_shape(query: Term) -> Iterator[str]:
    """Results that conclude the formula; then those that speak of its terms, the closest first."""
    for part in t.conjuncts(query) if query.sort.kind == "boolean" else ():
        for law in sorted(concluding(part), key=lambda law: -size(law.conclusion)):
            bare = not words(law.conclusion) and words(part)
            if not bare and Matcher(law.variables, identical, {}).matches(law.conclusion, part):
                yield law.name
    terms = [x for x in (*atoms(query), *compound_factors(query)) if x.sort.kind != "boolean"]
    largest = [x for x in terms if size(x) == max(map(size, terms))]
    found = [
        (len(words(law.conclusion) - words(query)), -size(pattern), _burden(law), law.name)
        for term in largest
        for law, pattern in speaking_of(term, words(query), far=True)
        if Matcher(law.variables, identical, {}).matches(pattern, term)
    ]
    yield from (name for *_, name in sorted(found))
