"""The variables, definitions and hypotheses that are in force, as texts of the claim language."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language.parser import Definition, Scope
from ..language.statement import declare
from ..language.syntax import read
from .tex.vocabulary import GREEK

_MAX_REMOTE = 12  # letters
_BINDERS = ("Sum", "Product", "ForAll", "Exists", "Matrix", "argmin", "minimum")
_TYPE_WORDS = {"integer", "real", "complex", "boolean", "sequence"}
_TYPE_WORDS |= {"matrix", "real_matrix", "complex_matrix"}


def _as_typed(name: str) -> str:
    return "lambda" if name == "lambda_" else name


def _free(node: ast.AST, calls: bool) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id}
    if not isinstance(node, ast.Call):
        return {name for child in ast.iter_child_nodes(node) for name in _free(child, calls)}
    head, names = getattr(node.func, "id", ""), set()
    ranges = [x.elts for x in node.args[1:] if isinstance(x, ast.Tuple) and x.elts]
    for part in node.args:
        names |= _free(part, calls)
    if head == "Lambda" and node.args:
        names -= _free(node.args[0], calls)
    elif head in _BINDERS and ranges:
        names -= {name for index, *_ in ranges for name in _free(index, calls)}
        for place, (_, *limits) in enumerate(ranges):
            others = {getattr(x[0], "id", "") for x in ranges[:place] + ranges[place + 1 :]}
            names |= {name for limit in limits for name in _free(limit, calls)} - others
    return names | ({head} if calls and head != "Lambda" else set())


@lru_cache(maxsize=4096)
def free_names(text: str, calls: bool = True) -> frozenset[str]:
    """The names that a text leaves unbound, with those of its functions if `calls`."""
    names = _free(read(text).tree, calls) - _TYPE_WORDS
    return frozenset(map(_as_typed, names))


@lru_cache(maxsize=4096)
def loosely(name: str) -> str:
    """One spelling for α1, alpha1 and alpha_1."""
    name = "".join(GREEK.get(letter, letter) for letter in name)
    return re.sub(r"(?<=[^\W\d])_(?=\d)|(?<=^lambda)_$", "", name)


def renamed(text: str, old: str, new: str) -> str:
    return re.sub(rf"(?<![\w.]){re.escape(old)}(?!\w)", new, text)


@dataclass(frozen=True)
class Entry:
    """A variable with its type as `text`, or, if it has `parameters`, a definition's body."""

    name: str
    text: str
    parameters: tuple[str, ...] | None = None
    origin: Literal["stated", "size", "inferred"] = "stated"
    font: str = ""
    doubts: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.parameters is None:
            return f"{self.name}: {self.text}"
        listed = f"({', '.join(self.parameters)})" if self.parameters else ""
        return f"{self.name}{listed} = {self.text}"

    @cached_property
    def uses(self) -> frozenset[str]:
        return free_names(self.text) - set(self.parameters or ())

    @cached_property
    def sizes(self) -> list[str]:
        if self.parameters is not None:
            return []
        calls = (x for x in ast.walk(read(self.text).tree) if isinstance(x, ast.Call))
        matrices = (x for x in calls if getattr(x.func, "id", "").endswith("matrix"))
        return [ast.unparse(size) for call in matrices for size in call.args]

    @staticmethod
    def defined_by(text: str) -> Entry:
        found = Definition.parse(text)
        name, *names = map(_as_typed, (found.name, *found.parameters))
        return Entry(name, text.partition("=")[2].strip(), tuple(names))


@lru_cache(maxsize=1024)
def _scope(declarations: tuple[str, ...], definitions: tuple[str, ...]) -> Scope:
    return declare(declarations, Scope().defining(definitions))


@dataclass(frozen=True)
class Setting:
    """`doubts` are reasons why a claim that fails here may still be what its author means."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    given: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    forgets: bool = True  # whether a name may be stated again, as in a manuscript

    @cached_property
    def _loose(self) -> dict[str, str]:
        return {loosely(name): name for name in self.entries}

    @property
    def defined(self) -> set[str]:
        return {name for name, entry in self.entries.items() if entry.parameters is not None}

    def find(self, spelling: str) -> Entry | None:
        return self.entries.get(spelling) or self.entries.get(
            self._loose.get(loosely(spelling), "")
        )

    def adding(self, *entries: Entry) -> Setting:
        """Sizes need no declaration."""
        known = {**self.entries, **{entry.name: entry for entry in entries}}
        for entry in (x for x in entries if x.parameters is None):
            for size in sorted(free_names(entry.text, calls=False) - known.keys()):
                origin = "inferred" if entry.origin == "inferred" else "size"
                known[size] = Entry(size, "integer", origin=origin)  # type: ignore[arg-type]
        return replace(self, entries=known)

    def stating(self, entry: Entry) -> Setting:
        """With this entry in place of its namesake, and of all that stood on that one."""
        if entry.name == "Λ" and "Lambda" in self.entries and self.forgets:
            return self.without(["Lambda"]).stating(entry)
        if entry.parameters is None and entry.origin == "stated":
            for size in filter(None, map(self.entries.get, entry.uses)):
                if size.origin == "inferred":
                    return self.stating(Entry(size.name, "integer", origin="size")).stating(entry)
        old = self.entries.get(entry.name)
        if old is None:
            return self.adding(entry)
        if old.font != entry.font and old.origin == entry.origin == "stated":
            if entry.font:
                return self.stating(replace(entry, name=f"{entry.name}_{entry.font}", font=""))
            return self._renaming(old.name, f"{old.name}_{old.font}").adding(entry)
        if not self.forgets:
            if old.origin == "stated" and old.parameters is entry.parameters is None:
                raise InputError(f"{entry.name} is declared twice")
            return self.adding(entry)
        same = (old.text, old.parameters) == (entry.text, entry.parameters)
        if same and old.origin != "stated":
            return self.adding(entry)
        still_a_size = old.text == "integer" and (entry.text == "integer" or entry.parameters == ())
        return self.without([entry.name], still_a_size).adding(entry)

    def without(self, names: Iterable[str], keep_variables: bool = False) -> Setting:
        """These entries are gone, with all that stood on them."""
        gone, kept = set(names), dict(self.entries)
        lost = list(gone)
        while lost:
            gone.update(lost)
            kept = {name: x for name, x in kept.items() if name not in gone}
            leaning = (x for x in kept.values() if x.uses & gone)
            lost = [x.name for x in leaning if x.parameters is not None or not keep_variables]
        given = tuple(text for text in self.given if not free_names(text) & gone)
        return replace(self, entries=kept, given=given)

    def _renaming(self, old: str, new: str) -> Setting:
        entries = (
            replace(x, name=new, font="") if x.name == old else x for x in self.entries.values()
        )
        changed = {
            x.name: replace(x, text=renamed(x.text, old, new)) if old in x.uses else x
            for x in entries
        }
        return replace(self, entries=changed, given=tuple(renamed(x, old, new) for x in self.given))

    def needed(self, names: Iterable[str]) -> list[Entry]:
        """The entries of these names, and those that they stand on."""
        found: dict[str, Entry] = {}
        pending = sorted(names, reverse=True)
        while pending:
            entry = self.entries.get(pending.pop())
            if entry and entry.name not in found:
                found[entry.name] = entry
                pending += sorted(entry.uses, reverse=True)
        return list(found.values())

    def scope(self, names: Iterable[str]) -> Scope:
        return _scope(*texts_of(self.needed(names)))

    def claim(self, text: str) -> tuple[Claim, list[Entry], bool]:
        """With the hypotheses that bear on it, however indirectly, and the entries that it uses.

        Those that share only a size with it are left out if they are many: it is then not whole.
        """
        names = {entry.name for entry in self.needed(free_names(text))}
        reach = {x: {entry.name for entry in self.needed(free_names(x))} for x in self.given}
        shapes = {x for entry in self.entries.values() for x in entry.sizes if x.isidentifier()}
        names = _connected(names, reach.values(), apart_from=shapes)
        wider = _connected(names, reach.values(), apart_from=set())
        whole = len(wider - names) <= _MAX_REMOTE
        names = wider if whole else names
        entries = self.needed(names)
        given = [x for x, used in reach.items() if used <= names]
        # A size is positive even where the matrix that has it is left out.
        sizes = {x for entry in entries for x in entry.sizes}
        given += dict.fromkeys(
            f"{size} >= 1"
            for entry in self.entries.values()
            for size in entry.sizes
            if size not in sizes and free_names(size) and free_names(size) <= names
        )
        counts = (x.name for x in entries if x.origin == "inferred" and x.text == "integer")
        given += (
            f"{x} >= 1"
            for x in counts
            if x in "mnN" and x not in sizes and f"{x} >= 1" not in given
        )
        declarations, definitions = texts_of(entries)
        return Claim(text, declarations, tuple(given), definitions), entries, whole


def _connected(names: set[str], groups: Collection[set[str]], apart_from: set[str]) -> set[str]:
    while more := {x for group in groups if (group & names) - apart_from for x in group} - names:
        names = names | more
    return names


def texts_of(entries: Iterable[Entry]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Declarations, with the names of one type together, and definitions."""
    types: dict[str, list[str]] = {}
    definitions = []
    entries = list(entries)
    sizes = {x for entry in entries for size in entry.sizes for x in free_names(size)}
    for entry in entries:
        if entry.parameters is not None:
            definitions.append(str(entry))
        elif entry.origin == "stated" or entry.name not in sizes:
            types.setdefault(entry.text, []).append(entry.name)
    return tuple(f"{', '.join(x)}: {text}" for text, x in types.items()), tuple(definitions)
