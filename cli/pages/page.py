"""One page of results in sections, on which each lemma and each defined word stands once."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from ...proofs import faults
from ...proofs.claims import Claim
from ...proofs.evidence import Cited, Judgement
from ...proofs.notation import head
from ...proofs.presentation import account, essay, prose
from ...proofs.presentation.account import Sentence
from ...proofs.presentation.argument import argument, proof_words
from ...proofs.presentation.plain import Plain
from ...proofs.presentation.styles import MathML
from ...proofs.presentation.wording import Wording, reading
from .markup import Writer, text

_IMPLIED_END = re.compile(r"</p>\n?(?=<p[ >]|<details|<div|</div>|</details>|</article>)")
_IDS = ("findings", "claims", "lemmas", "facts", "paper", "verdict", "shown", "search", "account")


@dataclass(eq=False)
class Entry:
    """A claim, a lemma, or a display of a manuscript, which may hold several claims or none."""

    id: str
    verdict: str
    results: Sequence[Judgement]
    place: str = ""
    source: str = ""  # as the author wrote it
    remarks: Sequence[str] = ()
    correction: Entry | None = None
    citable: bool = False  # whether proofs mean this entry by its id
    anchor: str = ""

    @staticmethod
    def of(cited: Cited) -> Entry:
        word = "fact" if cited.proof is None else "proved"
        result = Judgement(cited.claim, word, proof=cited.proof or ())
        return Entry(cited.claim.id, word, [result], citable=True)


class Word(NamedTuple):
    """An entry of a section's notation."""

    definition: str
    wording: Wording
    anchor: str
    names: Iterable[str]


@dataclass(eq=False)
class Section:
    name: str  # in the filter; a section with none holds what the others cite
    title: str
    remark: str
    entries: list[Entry]
    shared: Sequence[str] = ()  # definitions that are its own, and not one claim's
    anchor: str = ""
    words: list[Word] = field(default_factory=list)


def cited_sections(entries: Iterable[Entry]) -> list[Section]:
    """The lemmas and facts that these entries use, and that are not among them."""
    entries = list(entries)
    cited = {x.claim.id: x for entry in entries for y in entry.results for x in y.cited}
    names = sorted(cited.keys() - {entry.id for entry in entries if entry.citable})
    results = [Entry.of(cited[name]) for name in names]
    lemmas, facts = ([x for x in results if x.verdict == word] for word in ("proved", "fact"))
    sections = (
        Section("", "Lemmas", "Proved once, and cited above.", lemmas, anchor="lemmas"),
        Section("", "Textbook facts", "All that is taken without proof.", facts, anchor="facts"),
    )
    return [section for section in sections if section.entries]


class Page:
    """Gives the sections their anchors and notation, and has what the template asks of them."""

    def __init__(self, sections: Sequence[Section]) -> None:
        self.sections, self._taken = sections, set(_IDS)
        self.links: dict[str, str] = {}
        for section in sections:
            for entry in section.entries:
                entry.anchor = self._anchor(entry.id if section.name else f"cited:{entry.id}")
                self.links |= {entry.id: entry.anchor} if entry.citable else {}
            section.anchor = section.anchor or self._anchor(f"section:{section.title}")
        results = [(x, y) for x in sections for entry in x.entries for y in entry.results]
        self._steps = {id(x): argument(x.claim, x.proof) for _, x in results}
        self._words: dict[tuple[str, str], Word] = {}
        used = [(section, x.claim, self._all_words(x)) for section, x in results]
        counts = Counter(_identity(word) for *_, words in used for word in words)
        for section, claim, words in used:
            for word in sorted(words, key=claim.definitions.index):
                general = word in section.shared or prose.described(word)
                if general or (head(word)[1] and counts[_identity(word)] > 1):
                    self._enter(word, claim, section)

    def _anchor(self, name: str) -> str:
        anchor = re.sub(r"[^A-Za-z0-9:._-]+", "-", name)[:80] or "claim"
        while anchor in self._taken:
            anchor += "-"
        self._taken.add(anchor)
        return anchor

    def _all_words(self, result: Judgement) -> list[str]:
        claim, steps = result.claim, self._steps[id(result)]
        return [*account.stated_words(claim), *proof_words(claim, steps, everything=True)]

    def _enter(self, definition: str, claim: Claim, section: Section) -> None:
        if _identity(definition) not in self._words:
            anchor = self._anchor(f"w:{head(definition)[0]}")
            word = Word(definition, Wording.of(claim), anchor, account.names(claim))
            self._words[_identity(definition)] = word
            section.words.append(word)

    def subjects(self) -> dict[str, list[Section]]:
        names = dict.fromkeys(section.name for section in self.sections if section.name)
        return {name: [x for x in self.sections if x.name == name] for name in names}

    def writer(self, result: Judgement) -> Writer:
        return self.writer_for(account.names(result.claim, proof=result.proof))

    def writer_for(self, names: Iterable[str]) -> Writer:
        return Writer(MathML(names), self.links)

    def exact(self, claim: Claim) -> Markup:
        """In the claim language, with the definitions that no section's notation has."""
        used = account.words_used(Wording.of(claim), account.texts_of(claim))
        own = [word for word in used if _identity(word) not in self._words]
        return Markup(text("\n".join(Plain(unicode=False).statement(claim, own))))

    def notation(self, claim: Claim, words: Iterable[str]) -> tuple[list[Sentence], list[Word]]:
        """What those of the words mean that are the claim's own, and the others, to link to."""
        wording = Wording.of(claim)
        own = [x for x in words if _identity(x) not in self._words]
        texts = (*account.texts_of(claim), *(x.partition("=")[2] for x in own))
        near = account.words_used(wording, texts, directly=True)
        stated = account.stated_words(claim)
        linked = (x for x in words if x not in own and (x in near or x not in stated))
        return [prose.meaning(x, wording) for x in own], [self._words[_identity(x)] for x in linked]

    def related(self, word: Word) -> list[Word]:
        """The entries of the notation that an entry's definition uses."""
        wording = word.wording.hiding(head(word.definition)[1])
        used = account.words_used(wording, [word.definition.partition("=")[2]], directly=True)
        return [self._words[key] for key in map(_identity, used) if key in self._words]

    def html(self, title: str, kind: str, **values: object) -> str:
        """`kind` is "claims", "manuscript" or "library"."""

        def asset(suffix: str) -> str:
            return files(__package__).joinpath(f"page.{suffix}").read_text(encoding="utf-8")

        environment = Environment(
            autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        entries = [entry for section in self.sections if section.name for entry in section.entries]
        environment.globals.update(
            page=self,
            account=account,
            prose=prose,
            faults=faults,
            essay=essay,
            replace=replace,
            proof_words=proof_words,
            steps_of=lambda result: self._steps[id(result)],
            sample=_sample,
        )
        html = environment.from_string(asset("html")).render(
            style=Markup(asset("css")),
            script=Markup(asset("js")),
            version=version("frobenius"),
            title=title,
            kind=kind,
            tally=Counter(sorted((x.verdict for x in entries), key=lambda x: (x != "proved", x))),
            **values,
        )
        return _IMPLIED_END.sub("", html)


def _identity(definition: str) -> tuple[str, str]:
    return definition, getattr(definition, "notation", "") + getattr(definition, "reads", "")


def _sample(word: Word) -> Sentence:
    """The word alone, as a link shows it."""
    name, parameters = head(word.definition)
    if words := reading(word.definition)[::2]:
        return ["…".join(words).strip("… ")]
    wording = Wording({name: word.definition}, frozenset(parameters))
    return prose.phrase(word.definition.partition("=")[0], wording)
