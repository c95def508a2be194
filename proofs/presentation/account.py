"""What is said about a claim and its verdict, as words and formulas that any style can set."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ...symbolic.errors import InputError
from ..claim_files import VERDICTS
from ..claims import Claim
from ..evidence import Failure, Judgement, ProofLine
from ..language.syntax import read
from ..notation import head
from .styles import Role, Unicode
from .typesetting import names_in, typeset, typeset_declaration
from .wording import Wording

_NAMED_INSTANCES = 6


class Math(NamedTuple):
    """A formula, "name relation text" if it has a name.

    With no relation it declares a type, and with "in" the text is the two ends of a range.
    """

    text: str
    name: str = ""
    relation: str = "="
    wording: Wording = Wording()
    part: int | None = None  # of the reading of the word that `text` applies

    def __str__(self) -> str:
        if not self.relation:
            return f"{self.name}: {self.text}"
        return f"{self.name} {self.relation} {self.text}" if self.name else self.text

    def set_in(self, style: Unicode) -> str | None:
        """None for text that is no formula, or too large a one. It is then shown as it is."""
        try:
            if not self.relation:
                return typeset_declaration(str(self), style)
            if self.relation == "in":
                return typeset(self.name, style) + style.between("∈") + self._range(style)
            # Only a definition gives its name a notation.
            named = self.wording if self.relation == ":=" else Wording()
            start = self.name and named.typeset(self.name, style) + style.between(self.relation)
            return start + self.wording.typeset(self.text, style, self.part)
        except (InputError, RecursionError):
            return None

    def _range(self, style: Unicode) -> str:
        source = read(self.text)
        ends = (source.segment(x) for x in getattr(source.tree, "elts", ()))
        first, last = (self.wording.typeset(x, style) for x in ends)
        return style.fenced("{", style.between(",").join([first, style.symbol("…"), last]), "}")


class Citation(NamedTuple):
    """A fact, lemma or claim, by its title."""

    name: str
    title: str
    quoted: bool = True  # false for words of a sentence that link to it

    def __str__(self) -> str:
        return f"“{self.title}” [{self.name}]"


Sentence = list[str | Math | Citation]


def _listed(items: Iterable[Math | str], separator: str = ", ") -> Sentence:
    parts: Sentence = [part for item in items for part in (separator, item)]
    return parts[1:]


def _split(text: str, sign: str) -> tuple[str, str]:
    name, _, rest = text.partition(sign)
    return rest.strip(), name.strip()


def names(*claims: Claim, proof: Iterable[ProofLine] = ()) -> dict[str, Role]:
    """The words of claims and of a proof, which a style must tell apart, with their roles."""
    texts = [formula for line in proof for formula in line.formulas]
    roles: dict[str, Role] = {}
    for claim in claims:
        texts += (claim.text, *claim.declarations, *claim.given)
        texts += map(str, definitions(claim))
        for sort, listed in (_split(x, ":") for x in claim.declarations):
            role: Role = "vector" if re.search(r"\( *1 *,|, *1 *\)", sort) else "own"
            roles |= dict.fromkeys(names_in(listed), "sequence" if "sequence" in sort else role)
        for definition in definitions(claim):  # a parameter may hide a sequence
            roles |= dict.fromkeys(names_in(definition.name), "own")
    return {name: roles.get(name, "other") for text in texts for name in names_in(text)}


def setting(claim: Claim) -> Sentence:
    """ "For all … with …:", or nothing for a claim about constants."""
    variables = _listed((Math(*_split(x, ":"), "") for x in claim.declarations), "; ")
    given = _listed(map(Math, claim.given), "; ")
    if not variables:
        return ["If ", *given, ":"] if given else []
    return ["For all ", *variables, *([" with ", *given] if given else []), ":"]


def words_used(wording: Wording, texts: Iterable[str], directly: bool = False) -> list[str]:
    """The definitions that the texts use, in the order of first use.

    `directly` leaves out those that only other definitions use, unless a notation shows them.
    """
    used: dict[str, str] = {}
    pending = [(text, wording) for text in texts]
    for text, scope in pending:
        for definition in scope.used_in(text):
            name, parameters = head(definition)
            if name not in used and not (directly and wording.needs_saying(definition)):
                pending.append((definition.partition("=")[2], wording.hiding(parameters)))
            used[name] = definition
    return list(used.values())


def texts_of(claim: Claim) -> list[str]:
    return [claim.text, *claim.given, *(x.partition(":")[2] for x in claim.declarations)]


def stated_words(claim: Claim, directly: bool = False) -> list[str]:
    """The definitions that a reader of the claim needs."""
    wording = Wording.of(claim)
    return list(filter(wording.needs_saying, words_used(wording, texts_of(claim), directly)))


def definitions(claim: Claim, formulas: Iterable[str] = ()) -> list[Math]:
    """All that the claim or the formulas use, as they are typed."""
    used = words_used(Wording.of(claim), [*texts_of(claim), *formulas])
    return list(map(as_typed, used))


def as_typed(definition: str) -> Math:
    return Math(*_split(definition, "="), ":=")


def proof_definitions(claim: Claim, proof: Iterable[ProofLine]) -> list[Math]:
    """Those that only the proof uses."""
    stated = definitions(claim)
    used = definitions(claim, (equation(x).text for line in proof for x in line.formulas))
    return [definition for definition in used if definition not in stated]


def evidence(verdict: Judgement) -> Iterator[Sentence]:
    """Why the verdict is what it is, short of the steps of a proof."""
    if failure := verdict.failure:
        yield from _refutation(failure, Wording.of(verdict.claim))
    if mend := verdict.mend:
        outcome = "it is proved" if mend.verdict == "proved" else "it is checked, but not proved"
        yield ["With the further hypothesis ", Math(mend.given), f" {outcome}."]
    if verdict.verdict == "checked":
        yield from _instances(verdict)
    if verdict.reason:
        lead = "No proof" if verdict.verdict == "checked" else "Neither proved nor refuted"
        yield [f"{lead}: {verdict.reason.splitlines()[0][:300].rstrip('.')}."]


def _refutation(failure: Failure, wording: Wording) -> Iterator[Sentence]:
    if failure.values:
        point = (Math(value, name) for name, value in failure.values.items())
        yield ["Counterexample: ", *_listed(point, "; ")]
    there = "There" if failure.values else "As it stands"
    subject: Sentence = [Math(failure.part, wording=wording)] if failure.part else ["the statement"]
    if failure.part == "":
        subject = ["a part of the statement"]
    if failure.undefined:
        yield [f"{there} ", *subject, f" is undefined: {failure.undefined}."]
    elif failure.part is not None:
        yield [f"{there} ", *subject, " fails."]
    for caption, (exact, decimal) in failure.sides.items():
        parts: Sentence = [" = ", Math(exact)] if exact else []
        if decimal:
            parts += (" ≈ ", Math(decimal))
        yield [caption[0].upper() + caption[1:], *parts]


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _instances(verdict: Judgement) -> Iterator[Sentence]:
    total, exact = len(verdict.instances), verdict.exact_instances
    nearly = "against sampled values" if verdict.sampled else "to many digits in ball arithmetic"
    if verdict.claim.computation:
        manner = ""
    elif exact in (0, total):
        manner = ", exactly" if exact else f", {nearly}"
    else:
        manner = f": {exact} exactly, and {total - exact} {nearly}"
    yield [f"It held on {count(total, 'instance')}{manner}."]
    names = list(dict.fromkeys(filter(None, verdict.instances)))
    shown = len(names) if verdict.claim.computation else _NAMED_INSTANCES
    if len(names) > shown:
        names = [names[k * (len(names) - 1) // (shown - 1)] for k in range(shown)]
    if names:
        yield [f"{'They are' if len(names) == total else 'Among them'}: {'; '.join(names)}."]


class Step(NamedTuple):
    number: str
    depth: int
    sentence: Sentence
    cites: tuple[str, ...]


def steps(proof: Iterable[ProofLine]) -> Iterator[Step]:
    """The lines of a proof, numbered 1, 1.1, 1.2, 2, …"""
    counters: list[int] = []
    for line in proof:
        depth = min(line.depth, len(counters))
        counters = [*counters[:depth], (counters[depth] if depth < len(counters) else 0) + 1]
        words = line.words.split("{}", len(line.formulas))
        pairs = zip_longest(words, map(equation, line.formulas[: len(words) - 1]))
        sentence: Sentence = [part for pair in pairs for part in pair if part]
        yield Step(".".join(map(str, counters)), depth, sentence, line.cites)


def equation(text: str) -> Math:
    """`f(x) = a if b else c` defines f: it does not compare f(x) with a."""
    named = re.fullmatch(r"(\w+(?:\([\w, ]*\))?) *=(?!=)(.*)", text, re.DOTALL)
    return Math(named[2].strip(), named[1]) if named else Math(text)


def tally(verdicts: Iterable[Judgement]) -> dict[str, int]:
    found = [verdict.verdict for verdict in verdicts]
    return {word: found.count(word) for word in VERDICTS if word in found}


def summary(verdicts: Sequence[Judgement]) -> str:
    """One line on many verdicts."""
    counts = ", ".join(f"{number} {word}" for word, number in tally(verdicts).items())
    surprises = sum(not verdict.as_expected for verdict in verdicts)
    outcome = f"{surprises} not as expected" if surprises else "all as expected"
    return f"{count(len(verdicts), 'claim')}: {counts}; {outcome}."
