"""The results that a proof may cite: facts, lemmas, and the catalogue's claims."""

from __future__ import annotations

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from ...symbolic.errors import InputError
from .. import catalogue
from ..claims import Claim
from ..kernel.facts import fact, fact_table
from ..kernel.theorem import obligation
from ..language.statement import Statement, parse_statement
from ..language.terms import Term
from .script_text import Command, parse_script

# The search itself cites lemmas of these files, so each may use only what comes before it.
_FOUNDATIONS = ("sums", "functions", "roots", "matrices")


@dataclass(frozen=True, eq=False)
class Result:
    """Something to cite. `formula` is what citing it gives; only a fact has no `script`."""

    claim: Claim
    statement: Statement
    formula: Term
    script: list[Command] | None
    labels: dict[str, str]


@dataclass(frozen=True)
class _Entry:
    command: Command
    definitions: tuple[str, ...]
    paper: str
    position: int


def _script_files() -> Iterator[tuple[Traversable, str]]:
    def in_order(file: Traversable) -> tuple[int, str]:
        stem = file.name.removesuffix(".proofs")
        return (*_FOUNDATIONS, stem).index(stem), stem

    package = files(catalogue.__name__.rpartition(".")[0])
    for file in sorted(package.joinpath("library").iterdir(), key=in_order):
        if file.name.endswith(".proofs"):
            yield file, ""
    yield from catalogue.script_files()


@cache
def _entries() -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    for file, paper in _script_files():
        place = f"{paper}/{file.name}" if paper else file.name
        commands = parse_script(file.read_text(encoding="utf-8"), place)
        definitions = tuple(c.text for c in commands if c.verb == "define")
        for command in (c for c in commands if c.verb != "define"):
            name = command.text.partition(": ")[0]
            if command.verb not in ("lemma", "proof") or name in entries or name in fact_table():
                raise InputError(f"{command.place}: a new lemma, proof or definition is needed")
            entries[name] = _Entry(command, definitions, paper, len(entries))
    return entries


def lemma_names() -> list[str]:
    return [name for name, entry in _entries().items() if entry.command.verb == "lemma"]


def library_claim(name: str) -> Claim | None:
    """A fact or lemma, as a claim."""
    if entry := fact_table().get(name):
        given = tuple(entry.get("given", ()))
        return Claim(entry["claim"], tuple(entry["var"]), given, id=name, about=entry["about"])
    if name not in lemma_names():
        return None
    lemma = _entries()[name]

    def texts(verb: str) -> tuple[str, ...]:
        return tuple(c.text for c in lemma.command.block if c.verb == verb)

    shared = catalogue.paper(lemma.paper).definitions if lemma.paper else ()
    declarations = tuple(part.strip() for line in texts("var") for part in line.split(";"))
    definitions = shared + lemma.definitions + texts("define")
    about = lemma.command.text.partition(": ")[2]
    return Claim(
        " and ".join(texts("claim")), declarations, texts("given"), definitions, name, about
    )


def claim_result(claim: Claim) -> Result:
    """A claim with its script: its own, or the one that the catalogue keeps under its id."""
    script = parse_script(claim.script or "", f"the proof of {claim.id}")
    if claim.script is None and (entry := _entries().get(claim.id)):
        extra = [Command(entry.command.place, "define", text) for text in entry.definitions]
        script = extra + entry.command.block if entry.command.verb == "proof" else []
    labels = {f"given{k}": text for k, text in enumerate(claim.given, 1)}
    return Result(claim, claim.statement, obligation(claim.statement), script, labels)


@cache
def result(name: str) -> Result:
    claim = library_claim(name)
    if claim is None:
        if (claim := catalogue.find_claim(name)) and not claim.computation:
            return claim_result(claim)
        nearest = difflib.get_close_matches(name, [*fact_table(), *_entries()])
        advice = f": try {', '.join(nearest)}" if nearest else ""
        raise InputError(f"there is no hypothesis, fact or lemma {name}{advice}")
    if name in fact_table():
        return Result(claim, fact(name), fact(name).closed(), None, {})
    # A lemma is only a step, so it need not be shown to be defined.
    statement = parse_statement(claim.scope, claim.given, claim.text)
    block = _entries()[name].command.block
    script = [c for c in block if c.verb not in ("var", "given", "claim", "define")]
    labels = {c.label: c.text for c in block if c.verb == "given" and c.label}
    return Result(claim, statement, statement.closed(), script, labels)


_being_proved: ContextVar[tuple[str, ...]] = ContextVar("being proved", default=())


@contextmanager
def proving(name: str) -> Iterator[None]:
    if name in _being_proved.get():
        raise InputError(f"the proof of {name} cites {name} itself")
    token = _being_proved.set((*_being_proved.get(), name))
    try:
        yield
    finally:
        _being_proved.reset(token)


def is_available(name: str) -> bool:
    """Whether the search may cite a lemma unasked, without going round in a circle."""
    entries, current = _entries(), _being_proved.get()[-1:]
    before = (
        all(entries[name].position < entries[x].position for x in current if x in entries)
        if name in entries
        else False
    )
    return before or name in fact_table()
