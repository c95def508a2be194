"""The results that a proof may cite: facts, lemmas, and the catalogue's claims."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import groupby
from typing import Literal, NamedTuple

from ...symbolic.errors import InputError
from .. import catalogue, library
from ..claims import Claim
from ..kernel.facts import fact, fact_table
from ..kernel.theorem import obligation
from ..language.statement import Statement, parse_statement
from ..language.terms import Term
from .script_text import Command, parse_script

_CITING = re.compile(
    r"(?:\b(?:use|by|from|rewrite)|,) +-?(\w+)(?= *(?:[(,#]|as |by |$))", re.MULTILINE
)
_HEAD = re.compile(r"^(lemma|proof|define) +([^\s#]+)", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Result:
    """Something to cite. `formula` is what citing it gives; only a fact has no `script`."""

    claim: Claim
    statement: Statement
    formula: Term
    script: list[Command] | None
    labels: dict[str, str]
    kind: Literal["fact", "lemma", "paper", "user"]


@dataclass(frozen=True)
class _File:
    """A file of scripts. Only the parts that are asked for are parsed."""

    place: str
    paper: str
    text: str

    def part(self, start: int) -> str:
        """The lemma, proof or definition that starts at this character."""
        following = _HEAD.search(self.text, start + 1)
        return self.text[start : following.start() if following else None]

    def command(self, start: int) -> Command:
        lines = self.part(start)
        command, *rest = parse_script(lines, self.place, self.text.count("\n", 0, start) + 1)
        if rest or command.verb not in ("lemma", "proof", "define"):
            place = (rest[0] if rest else command).place
            raise InputError(f"{place}: a new lemma, proof or definition is needed")
        return command

    @cached_property
    def definitions(self) -> tuple[str, ...]:
        heads = _HEAD.finditer(self.text)
        return tuple(self.command(head.start()).text for head in heads if head[1] == "define")


class _Entry(NamedTuple):
    verb: str
    file: _File
    start: int
    position: int


def _library_files(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    for file in folder.iterdir():
        if file.name.endswith(".proofs"):
            yield prefix + file.name.removesuffix(".proofs"), file
        elif file.is_dir():
            yield from _library_files(file, f"{prefix}{file.name}/")


def _script_files() -> Iterator[_File]:
    found = dict(_library_files(files(library)))
    for stem in sorted(found, key=lambda stem: ((*library.CHAPTERS, stem).index(stem), stem)):
        yield _File(f"{stem}.proofs", "", found[stem].read_text(encoding="utf-8"))
    for file, paper in catalogue.script_files():
        yield _File(f"{paper}/{file.name}", paper, file.read_text(encoding="utf-8"))


@cache
def _entries() -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    for file in _script_files():
        for head in (x for x in _HEAD.finditer(file.text) if x[1] != "define"):
            name = head[2].removesuffix(":")
            if name in entries or name in fact_table():
                raise InputError(f"{file.command(head.start()).place}: the name {name} is taken")
            entries[name] = _Entry(head[1], file, head.start(), len(entries))
    return entries


@cache
def _command(name: str) -> Command:
    return _entries()[name].file.command(_entries()[name].start)


def lemma_names() -> list[str]:
    return [name for name, entry in _entries().items() if entry.verb == "lemma"]


def shelves() -> Iterator[tuple[str, list[str]]]:
    """The names of the facts and of each file of the library, with the text that states them."""
    yield repr(fact_table()), list(fact_table())
    for file, entries in groupby(_entries().items(), lambda pair: pair[1].file):
        if not file.paper:
            yield file.text, [name for name, _ in entries]


def chapters() -> Iterator[tuple[str, str, list[str]]]:
    """Each file of the library, and last the facts: its stem, its first sentence and its names."""
    for file, entries in groupby(_entries().items(), lambda pair: pair[1].file):
        if not file.paper:
            comment = " ".join(re.findall(r"^# (.*)", file.text.partition("\n\n")[0], re.MULTILINE))
            stem, title = file.place.removesuffix(".proofs"), re.split(r"\.(?: |$)|:", comment)[0]
            yield stem, title or stem, [name for name, _ in entries]
    yield "facts", "Textbook facts, which are taken without proof", list(fact_table())


def library_claim(name: str) -> Claim | None:
    """A fact or lemma, as a claim."""
    if entry := fact_table().get(name):
        given = tuple(entry.get("given", ()))
        return Claim(entry["claim"], tuple(entry["var"]), given, id=name, about=entry["about"])
    if name not in _entries() or _entries()[name].verb != "lemma":
        return None
    lemma, file = _command(name), _entries()[name].file

    def texts(verb: str) -> tuple[str, ...]:
        return tuple(c.text for c in lemma.block if c.verb == verb)

    shared = catalogue.paper(file.paper).definitions if file.paper else ()
    declarations = tuple(part.strip() for line in texts("var") for part in line.split(";"))
    definitions = shared + file.definitions + texts("define")
    about = lemma.text.partition(": ")[2]
    return Claim(
        " and ".join(texts("claim")), declarations, texts("given"), definitions, name, about
    )


def claim_result(claim: Claim) -> Result:
    """A claim with its script: its own, or the one that the catalogue keeps under its id."""
    script = parse_script(claim.script or "", f"the proof of {claim.id}")
    if claim.script is None and (entry := _entries().get(claim.id)) and entry.verb == "proof":
        proof = _command(claim.id)
        script = [Command(proof.place, "define", x) for x in entry.file.definitions] + proof.block
    labels = {f"given{k}": text for k, text in enumerate(claim.given, 1)}
    return Result(claim, claim.statement, obligation(claim.statement), script, labels, "user")


@cache
def result(name: str) -> Result:
    claim = library_claim(name)
    if claim is None:
        if (claim := catalogue.find_claim(name)) and not claim.computation:
            return replace(claim_result(claim), kind="paper")
        nearest = difflib.get_close_matches(name, [*fact_table(), *_entries()])
        advice = f": try {', '.join(nearest)}" if nearest else ""
        raise InputError(f"there is no hypothesis, fact or lemma {name}{advice}")
    if name in fact_table():
        return Result(claim, fact(name), fact(name).closed(), None, {}, "fact")
    # A lemma is only a step, so it need not be shown to be defined.
    statement = parse_statement(claim.scope, claim.given, claim.text)
    block = _command(name).block
    script = [c for c in block if c.verb not in ("var", "given", "claim", "define")]
    labels = {c.label: c.text for c in block if c.verb == "given" and c.label}
    return Result(claim, statement, statement.closed(), script, labels, "lemma")


class CircleError(InputError):
    """A proof cites, however indirectly, what it is to prove."""


_being_proved: ContextVar[tuple[str, ...]] = ContextVar("being proved", default=())


@contextmanager
def proving(name: str) -> Iterator[None]:
    if name in _being_proved.get():
        raise CircleError(f"the proof of {name} cites {name} itself")
    token = _being_proved.set((*_being_proved.get(), name))
    try:
        yield
    finally:
        _being_proved.reset(token)


@cache
def _course() -> dict[str, int]:
    """The library's lemmas in the order of its chapters, but each after those that it names."""
    lemmas = {name: entry for name, entry in _entries().items() if not entry.file.paper}
    begun: set[str] = set()
    places: dict[str, int] = {}

    def place(name: str) -> None:
        if name in lemmas and name not in begun:
            begun.add(name)
            for cited in _CITING.findall(lemmas[name].file.part(lemmas[name].start)):
                place(cited)
            places[name] = len(places)

    for name in lemmas:
        place(name)
    return places


def is_available(name: str) -> bool:
    """Whether the search may cite a fact or lemma unasked, without going round in a circle."""
    entries, current = _entries(), "".join(_being_proved.get()[-1:])
    if name not in entries:
        return name in fact_table()
    if current not in entries:
        return True
    if entries[name].file.paper or entries[current].file.paper:
        return entries[name].position < entries[current].position
    return _course()[name] < _course()[current]
