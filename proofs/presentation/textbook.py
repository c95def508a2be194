"""A proof as lines of text, at the level of a textbook."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..claims import Claim
from ..evidence import ProofLine
from . import account, prose
from .argument import Step, argument, proof_words, shown
from .plain import Plain
from .wording import Wording

_MAX_ALIGNED = 56  # columns before the reasons of a chain


def textbook_lines(
    claim: Claim, proof: Sequence[ProofLine], everything: bool = False
) -> Iterator[str]:
    """With `everything`, the routine steps too."""
    said = partial(Plain().sentence, names=account.names(claim, proof=proof))

    def lines(steps: list[Step], indent: str) -> Iterator[str]:
        for step in shown(steps, everything):
            yield f"{indent}{said(step.sentence)}{step.label and '  '}{step.label}"
            terms = [said([f"{x.relation:1} ", x.term]) for x in step.chain]
            width = max((len(x) for x in terms[1:] if len(x) <= _MAX_ALIGNED), default=0)
            for term, link in zip(terms, step.chain, strict=True):
                reason = said(["   (", *link.reason, ")"]) if link.reason else ""
                yield f"{indent}    {term:{width}}{reason}".rstrip()
            yield from lines(step.below, indent + "  ")

    steps = argument(claim, proof)
    yield from lines(steps, "  ")
    words = proof_words(claim, steps, everything)
    yield from ["  Here"] if words else []
    yield from (said(["      ", *prose.meaning(word, Wording.of(claim))]) for word in words)
