"""The report: one page of HTML that needs nothing beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from itertools import pairwise

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from ..proofs import faults
from ..proofs.claim_files import ClaimFile
from ..proofs.presentation import account
from ..proofs.presentation.account import Math, Sentence
from ..proofs.presentation.styles import MathML
from ..proofs.verdicts import Verdict

_MAX_UNBROKEN = 22
_MAX_TYPESET = 1500  # characters; a longer formula is easier to read, and to load, as text


@dataclass(eq=False)
class _Entry:
    verdict: Verdict
    anchor: str
    file: int
    correction: "_Entry | None" = None


def _formula(style: MathML, math: Math, punctuation: str = "") -> Markup:
    mathml = math.set_in(style) if len(math.text) <= _MAX_TYPESET else None
    if mathml is None:
        return Markup("<code>{}</code>{}").format(str(math), punctuation)
    if len(str(math)) <= _MAX_UNBROKEN or (math.name and math.text.startswith("Matrix([")):
        mathml = mathml.replace(MathML.BREAK, "")
    *pieces, last = (f"<math>{piece}</math>" for piece in mathml.split(MathML.BREAK) if piece)
    if punctuation:
        last = f'<span class="unbroken">{last}{escape(punctuation)}</span>'
    return Markup("<wbr>".join([*pieces, last]))


def _sentence(style: MathML, parts: Sentence) -> Markup:
    html, taken = [], ""
    for part, following in pairwise([*parts, ""]):
        if isinstance(part, Math):
            taken = following[:1] if isinstance(following, str) and following[:1] in ".,:;" else ""
            html.append(_formula(style, part, taken))
        else:
            html.append(escape(part.removeprefix(taken)))
            taken = ""
    return Markup().join(html)


def _anchor(name: str, taken: set[str]) -> str:
    anchor = re.sub(r"[^A-Za-z0-9:._-]+", "-", name)[:80] or "claim"
    while anchor in taken:
        anchor += "-"
    taken.add(anchor)
    return anchor


def report(claim_files: Sequence[ClaimFile], verdicts: Sequence[Sequence[Verdict]]) -> str:
    """The page for these verdicts, which are given file by file."""
    taken = {"findings", "claims", "lemmas", "facts", "paper", "verdict", "shown"}
    sections = []
    links = {}
    for place, (file, part) in enumerate(zip(claim_files, verdicts, strict=True)):
        entries = {v.id: _Entry(v, _anchor(v.id, taken), place) for v in part}
        for entry in entries.values():
            entry.correction = entries.get(entry.verdict.claim.correction or "")
            if file.built_in:
                links[entry.verdict.id] = entry.anchor
        sections.append((file, list(entries.values())))
    everything = [entry for _, entries in sections for entry in entries]
    cited = {
        result.claim.id: result
        for entry in everything
        for result in entry.verdict.cited
        if result.claim.id not in links
    }
    links |= {name: _anchor(f"cited:{name}", taken) for name in cited}
    findings = [x for x in everything if x.verdict.failure or not x.verdict.as_expected]
    findings.sort(key=lambda x: (not x.verdict.failure, faults.gravity(x.verdict.claim)))
    uncounted = [
        x
        for x in findings
        if x.verdict.failure and x.verdict.claim.fault and not faults.is_counted(x.verdict.claim)
    ]

    def asset(name: str) -> str:
        return files(__package__).joinpath(f"report.{name}").read_text(encoding="utf-8")

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    style = MathML(account.names(*(entry.verdict.claim for entry in everything)))
    environment.filters.update(sentence=partial(_sentence, style), formula=partial(_formula, style))
    return environment.from_string(asset("html")).render(
        style=Markup(asset("css")),
        script=Markup(asset("js")),
        version=version("frobenius"),
        account=account,
        Math=Math,
        sections=sections,
        verdicts=[entry.verdict for entry in everything],
        faults=faults,
        findings=[x for x in findings if x not in uncounted],
        uncounted=uncounted,
        results=[cited[name] for name in sorted(cited)],
        links=links,
    )
