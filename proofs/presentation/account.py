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
from .styles import Role, Unicode
from .typesetting import names_in, typeset, typeset_declaration

_NAMED_INSTANCES = 6


class Math(NamedTuple):
    """A formula, "name relation text" if it has a name. With no relation it declares a type."""

    text: str
    name: str = ""
    relation: str = "="

    def __str__(self) -> str:
        if not self.relation:
            return f"{self.name}: {self.text}"
        return f"{self.name} {self.relation} {self.text}" if self.name else self.text

    def set_in(self, style: Unicode) -> str | None:
        """None for text that is no formula, or too large a one. It is then shown as it is."""
        try:
            if not self.relation:
                return typeset_declaration(str(self), style)
            head = self.name and typeset(self.name, style) + style.between(self.relation)
            return head + typeset(self.text, style)
        except (InputError, RecursionError):
            return None


Sentence = list[str | Math]


def _listed(items: Iterable[Math | str], separator: str = ", ") -> Sentence:
    return [part for item in items for part in (separator, item)][1:]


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


def definitions(claim: Claim, formulas: Iterable[str] = ()) -> list[Math]:
    """Those that the claim or the formulas use, however indirectly, in the order of first use."""
    known = {}
    for text in claim.definitions:
        definition = Math(*_split(text, "="), ":=")
        known[definition.name.partition("(")[0].strip()] = definition
    used: dict[str, Math] = {}
    texts = [claim.text, *claim.given, *claim.declarations, *formulas]
    variables = {name.strip() for x in claim.declarations for name in _split(x, ":")[1].split(",")}
    for text in texts:
        for word, call in re.findall(r"(?<![\w.])(\w+) *(\(?)", text):
            if word in known and word not in used:
                plain_name = word not in variables and "(" not in known[word].name
                if call or plain_name:
                    used[word] = known[word]
                    texts.append(known[word].text)
    return list(used.values())


def differing_definitions(claim: Claim, other: Claim) -> list[Math]:
    """Those of a claim that the other one, such as its correction, has otherwise or not at all."""
    shared = definitions(other)
    return [definition for definition in definitions(claim) if definition not in shared]


def proof_definitions(claim: Claim, proof: Iterable[ProofLine]) -> list[Math]:
    """Those that only the proof uses."""
    stated = definitions(claim)
    used = definitions(claim, (_formula(x).text for line in proof for x in line.formulas))
    return [definition for definition in used if definition not in stated]


def evidence(verdict: Judgement) -> Iterator[Sentence]:
    """Why the verdict is what it is, short of the steps of a proof."""
    if failure := verdict.failure:
        yield from _refutation(failure)
    if mend := verdict.mend:
        outcome = "it is proved" if mend.verdict == "proved" else "it is checked, but not proved"
        yield ["With the further hypothesis ", Math(mend.given), f" {outcome}."]
    if verdict.verdict == "checked":
        yield from _instances(verdict)
    if verdict.reason:
        lead = "No proof" if verdict.verdict == "checked" else "Neither proved nor refuted"
        yield [f"{lead}: {verdict.reason.splitlines()[0][:300].rstrip('.')}."]


def _refutation(failure: Failure) -> Iterator[Sentence]:
    if failure.values:
        point = (Math(value, name) for name, value in failure.values.items())
        yield ["Counterexample: ", *_listed(point, "; ")]
    there = "There" if failure.values else "As it stands"
    subject: Sentence = [Math(failure.part)] if failure.part else ["the statement"]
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
        pairs = zip_longest(words, map(_formula, line.formulas[: len(words) - 1]))
        sentence: Sentence = [part for pair in pairs for part in pair if part]
        yield Step(".".join(map(str, counters)), depth, sentence, line.cites)


def _formula(text: str) -> Math:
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
