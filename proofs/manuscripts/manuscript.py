"""A manuscript, read from top to bottom into its displays."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...numeric.files.options import Notify, warn
from ...symbolic.errors import InputError
from ..latex.layout import parts_of
from ..latex.setting import Setting
from ..latex.tex.atoms import UnreadError, atoms_of
from ..latex.tex.tokens import written
from .comments import after_comment, after_prose
from .displays import Link, read_part, unread_link
from .sources import HEADINGS, Event, Sources

_WORDS = ("var", "given", "define", "assume", "skip")


@dataclass(frozen=True)
class Display:
    id: str
    label: str | None
    source: str  # with the paper's macros replaced
    links: tuple[Link, ...]


@dataclass(frozen=True)
class Manuscript:
    name: str
    displays: tuple[Display, ...]
    comments: int

    @property
    def claims(self) -> int:
        return sum(bool(link.claim) for display in self.displays for link in display.links)


@dataclass
class _Walk:
    sources: Sources
    notify: Notify
    setting: Setting = field(default_factory=Setting)
    outer: list[tuple[int, Setting]] = field(default_factory=list)  # at each open heading
    displays: list[Display] = field(default_factory=list)
    comments: int = 0
    marked: str = ""  # "assume" or "skip", for the next display
    # A display waits for the end of its paragraph, which may say "where A ∈ …".
    waiting: tuple[Event, str] | None = None

    def take(self, event: Event) -> None:
        if event.kind == "inline":
            self.setting = after_prose(self.setting, event.tokens, only_new=bool(self.waiting))
            return
        self.flush()
        if event.kind == "display":
            self.waiting, self.marked = (event, self.marked), ""
        elif event.kind == "comment":
            self._comment(event)
        elif event.kind == "heading":
            level = HEADINGS.index(event.text)
            while self.outer and self.outer[-1][0] >= level:
                self.setting = self.outer.pop()[1]
            self.outer.append((level, self.setting))

    def _comment(self, event: Event) -> None:
        word, text = (*event.text.split(None, 1), "", "")[:2]
        word = word.rstrip(":")
        if word not in _WORDS:
            complaint = f"after `% frobenius` comes one of: {', '.join(_WORDS)}"
            if difflib.get_close_matches(word, _WORDS) or re.search("[:=<>$]", text):
                raise event.place.error(complaint)
            self.notify(f"{event.place}: this comment is passed over; {complaint}")
            return
        self.comments += 1
        if word in ("assume", "skip"):
            self.marked = word
            return
        try:
            self.setting = after_comment(self.setting, word, text, self.sources.tokens)
        except InputError as error:
            # What is only beyond us, or stands on a display that is, does not stop the rest.
            beyond = any(x.verdict == "unread" for y in self.displays[-1:] for x in y.links)
            if not (type(error) is UnreadError or (beyond and "not declared" in str(error))):
                raise event.place.error(str(error)) from None
            self.notify(f"{event.place}: this comment is not read: {str(error).splitlines()[0]}")
            self._doubt(f"the comment at {event.place} was not read")

    def _doubt(self, reason: str) -> None:
        self.setting = replace(self.setting, doubts=(*self.setting.doubts, reason))

    def flush(self) -> None:
        if self.waiting is None:
            return
        (event, marked), self.waiting = self.waiting, None
        source, line = written(event.tokens), event.place.line
        label = re.search(r"\\label ?\{([^{}]*)\}", source)
        links = [Link(line, verdict="skipped")] if marked == "skip" else self._links(event, marked)
        if marked == "assume" and any(link.verdict == "unread" for link in links):
            self._doubt(f"the hypothesis at {event.place} was not read")
        source = source.removesuffix(r"\]").removesuffix("$$").strip()
        self.displays.append(Display(str(event.place), label and label[1], source, tuple(links)))

    def _links(self, event: Event, marked: str) -> list[Link]:
        links: list[Link] = []
        try:
            if event.text == "open":
                raise UnreadError("this display is never ended")
            row = atoms_of(list(event.tokens))
            for part in parts_of(row, self.setting.defined, marked == "assume"):
                self.setting, more = read_part(self.setting, part, marked == "assume")
                links += more
        except InputError as error:
            links.append(unread_link(event.place.line, error))
        return links


def read_manuscript(
    path: str | os.PathLike[str],
    folders: Iterable[str | os.PathLike[str]] = (),
    encoding: str | None = None,
    notify: Notify = warn,
) -> Manuscript:
    """Raises InputError, with the file and line, for what stops TeX too, and for a bad comment."""
    walk = _Walk(Sources(Path(path), map(Path, folders), encoding, notify), notify)
    for event in walk.sources.events():
        walk.take(event)
    walk.flush()
    return Manuscript(Path(path).name, tuple(walk.displays), walk.comments)
