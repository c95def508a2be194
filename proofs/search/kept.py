"""Proofs in the cache, each under its statement and script. Only the kernel's replay counts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ..cache import keep, recall
from ..kernel.certificate import TermTable, read_terms
from ..kernel.rules import Step
from .library import Result, result
from .outline import FoundProof, Line
from .script_text import Command

_WORD = re.compile(r"\w+")


def _flat(script: Iterable[Command], depth: int = 0) -> Iterator[str]:
    for command in script:
        yield f"{depth} {command.verb} {command.text} as {command.label} by {command.hints}"
        yield from _flat(command.block, depth + 1)


def _key(target: Result) -> object:
    """Without the definitions that go unused, so that adding one to a file loses no proof."""
    claim, script = target.claim, target.script or []
    texts = [claim.text, *claim.declarations, *claim.given, *target.labels]
    texts += _flat(x for x in script if x.verb != "define")
    unused: dict[str, list[str]] = {}
    for text in (*claim.definitions, *(x.text for x in script if x.verb == "define")):
        unused.setdefault("".join(_WORD.findall(text)[:1]), []).append(text)
    for text in texts:
        texts += (x for word in _WORD.findall(text) for x in unused.pop(word, ()))
    return "proof", target.formula.rank, texts


def _as_cited(name: str) -> list[object]:
    """What a proof and its outline take from a result that they cite."""
    cited = result(name)
    return [cited.formula.rank, cited.claim.text, cited.claim.about]


def keep_proof(target: Result, proof: FoundProof) -> None:
    table, steps = TermTable(), proof.theorem.steps
    content = {
        "steps": [[x.rule, x.label, *map(table.add, x.terms)] for x in steps],
        "terms": table.rows,
        "outline": [[x.depth, x.words, x.formulas, x.cites] for x in proof.outline],
        "cites": {x.label: _as_cited(x.label) for x in steps if x.rule == "cite"},
    }
    keep(_key(target), content)


def kept_proof(target: Result) -> tuple[Step | Line, ...] | None:
    """Unchecked steps and their outline. A malformed entry may raise any Exception."""
    content = recall(_key(target))
    if content is None or any(_as_cited(name) != x for name, x in content["cites"].items()):
        return None
    terms = read_terms(content["terms"])
    steps = (
        Step(rule, tuple(terms[k] for k in ks), label) for rule, label, *ks in content["steps"]
    )
    outline = (
        Line(abs(int(depth)), str(words), tuple(map(str, formulas)), tuple(map(str, cites)))
        for depth, words, formulas, cites in content["outline"]
    )
    return (*steps, *outline)
