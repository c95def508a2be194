"""Claims and verdicts as lines of text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..claims import Claim
from ..evidence import Judgement, ProofLine
from . import account, prose
from .account import Math, Sentence
from .styles import Unicode
from .wording import Wording


@dataclass(frozen=True)
class Plain:
    """With `unicode` it reads as a paper does; without it, all stays in the claim language."""

    unicode: bool = True

    def sentence(self, parts: Sentence, names: Iterable[str] = ()) -> str:
        style = Unicode(names)
        return "".join(
            (self.unicode and isinstance(part, Math) and part.set_in(style)) or str(part)
            for part in parts
        )

    def statement(self, claim: Claim, words: Sequence[str] | None = None) -> Iterator[str]:
        """With the definitions `words`: by default, all that it uses."""
        if not self.unicode:
            yield from self._exact_statement(claim, words)
            return
        names, stated = account.names(claim), prose.statement(claim)
        if stated.opening:
            yield self.sentence(stated.opening, names)
        for number, part in stated.numbered():
            yield self.sentence(["    ", number and f"{number} ", *part], names)
        words = account.stated_words(claim) if words is None else words
        yield from ["Here"] if words else []
        for word in words:
            yield self.sentence(["    ", *prose.meaning(word, Wording.of(claim))], names)

    def _exact_statement(self, claim: Claim, words: Sequence[str] | None) -> Iterator[str]:
        names = account.names(claim)
        if setting := account.setting(claim):
            yield self.sentence(setting, names)
        if claim.text:
            conclusion = claim.text if claim.computation else Math(claim.text)
            yield self.sentence(["    ", conclusion], names)
        typed = account.definitions(claim) if words is None else map(account.as_typed, words)
        if definitions := list(typed):
            yield "where"
            yield from (self.sentence(["    ", definition], names) for definition in definitions)

    def evidence(self, verdict: Judgement) -> Iterator[str]:
        names = account.names(verdict.claim)
        yield from (self.sentence(parts, names) for parts in account.evidence(verdict))
        if verdict.verdict == "proved":
            yield f"Rests on: {', '.join(verdict.rests_on) or 'the rules of the kernel alone'}."

    def proof(self, claim: Claim, proof: Sequence[ProofLine]) -> Iterator[str]:
        """The outline as the search gave it, in numbered steps."""
        names = account.names(claim, proof=proof)
        for definition in account.proof_definitions(claim, proof):
            yield self.sentence(["  Let ", definition, "."], names)
        for step in account.steps(proof):
            text = self.sentence(step.sentence, names)
            unsaid = ", ".join(name for name in step.cites if name not in text)
            yield f"{'  ' * (step.depth + 1)}{step.number}. {text}{unsaid and f' [{unsaid}]'}"

    def brief(self, verdict: Judgement) -> Iterator[str]:
        yield verdict.verdict
        if verdict.claim.latex is not None:
            yield f"Read as: {verdict.claim.text}"
        yield from self.statement(verdict.claim)
        yield from self.evidence(verdict)


def brief(verdict: Judgement) -> str:
    return "\n".join(Plain().brief(verdict))
