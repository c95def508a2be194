"""The files of a manuscript, as one run of headings, comments and formulas."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from ...numeric.files.decoding import decode, read_bytes
from ...numeric.files.options import Notify
from ...symbolic.errors import InputError
from ..latex.tex.macros import Expander
from ..latex.tex.tokens import Place, Token, tokenise, written

MAX_BYTES = 4 << 20  # of all files, each as often as it is read
MAX_FILES = 1_000
HEADINGS = (r"\part", r"\chapter", r"\section", r"\subsection", r"\subsubsection")
_DISPLAY = re.compile(
    r"\\begin(\{(?:equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray"
    r"|displaymath|dmath)\*?\})"
)
_COMMENT = re.compile(r"%[%\s]*frobenius\b:?\s*(.*)")
_INPUTS = (r"\input", r"\include", r"\subfile")
_IMPORTS = (r"\import", r"\subimport")
_PACKAGES = (r"\usepackage", r"\RequirePackage")


class Event(NamedTuple):
    """A display that is not ended has the `text` "open"."""

    kind: Literal["heading", "comment", "inline", "display", "paragraph"]
    place: Place
    text: str = ""
    tokens: tuple[Token, ...] = ()


class Sources:
    """Only files in or below the paper's folder, or one of `folders`, are read."""

    def __init__(
        self, path: Path, folders: Iterable[Path], encoding: str | None, notify: Notify
    ) -> None:
        self._home, self._encoding, self._notify = path.absolute().parent, encoding, notify
        self._allowed = [folder.resolve() for folder in (self._home, *folders)]
        self._bytes = self._files = 0
        self._packages: set[Path] = set()
        self._parents: dict[str, tuple[Path, ...]] = {path.name: (path.resolve(),)}
        self._stream = Expander(self._tokens(path, path.name))

    def tokens(self, text: str) -> list[Token]:
        """Those of a comment's formula, with the macros as they now stand."""
        return self._stream.replaced(tokenise(text, Place()))

    def _tokens(self, path: Path, name: str) -> list[Token]:
        data = read_bytes(path, MAX_BYTES)
        self._bytes, self._files = self._bytes + len(data), self._files + 1
        if self._bytes > MAX_BYTES or self._files > MAX_FILES:
            limits = f"{MAX_BYTES >> 20} MiB and {MAX_FILES} files"
            raise InputError(f"with {name}, the manuscript is past the limit of {limits}")
        text = decode(data, name, self._encoding, self._notify)
        return tokenise(text, Place(name))

    def _find(self, token: Token, names: Iterable[str]) -> Path | None:
        beside = (self._home / token.place.file).parent
        for path in (folder / name for name in names for folder in (self._home, beside)):
            try:
                real = path.resolve()
                if not any(real.is_relative_to(folder) for folder in self._allowed):
                    complaint = "is outside the paper's folder: allow its folder with --folder"
                    raise token.place.error(f"{self._name(path)} {complaint}")
                if real.is_file():
                    return path
            except (OSError, RuntimeError):  # too long a name, or a loop of links
                continue
        return None

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self._home)).as_posix()

    def _include(self, token: Token, path: Path) -> None:
        name, parents = self._name(path), self._parents[token.place.file]
        if path.resolve() in parents:
            raise token.place.error(f"{token.text} is circular: {name} is already being read")
        self._parents[name] = (*parents, path.resolve())
        try:
            self._stream.include(self._tokens(path, name))
        except InputError as error:
            placed = re.match(rf"{re.escape(name)}:\d", str(error))
            raise error if placed else token.place.error(str(error)) from None

    def _input(self, token: Token) -> None:
        stream, name = self._stream, ""
        if stream.peek() == "{":
            for _ in range(1 + (token.text in _IMPORTS)):
                name = os.path.join(name, written(stream.replaced(stream.argument(token))))
        else:
            while stream.pending and re.fullmatch(r"[^\s\\%{}]", stream.pending[-1].text):
                name += stream.pending.pop().text
        name = name.strip('"')
        path = self._find(token, [name] if name.endswith(".tex") else [f"{name}.tex", name])
        if path:
            self._include(token, path)
        elif name != "glyphtounicode":  # which comes with TeX, and has no mathematics
            raise token.place.error(f"{token.text} names {name[:100]!r}, but there is no such file")

    def _use_packages(self, token: Token) -> None:
        self._stream.optional(token)
        for name in reversed(written(self._stream.argument(token)).split(",")):
            path = self._find(token, [f"{name.strip()}.sty"])
            if path and path.resolve() not in self._packages:
                self._packages.add(path.resolve())
                self._include(token, path)

    def _expanded(self) -> Iterator[Token]:
        for token in self._stream:
            if token.text in (*_INPUTS, *_IMPORTS):
                self._input(token)
            elif token.text in _PACKAGES:
                self._use_packages(token)
            elif token.text == r"\end{document}" and len(self._parents[token.place.file]) == 1:
                return
            elif not token.place.file.endswith(".sty") or token.text[0] == "%":
                yield token

    def events(self) -> Iterator[Event]:
        opener: Token | None = None
        closing, depth, body = "", 0, list[Token]()
        for token in self._expanded():
            text, starts = token.text, _DISPLAY.fullmatch(token.text)
            if text[0] == "%":
                if comment := _COMMENT.fullmatch(text):
                    yield Event("comment", token.place, comment[1].strip())
                continue
            inline = closing in ("$", r"\)")
            if opener and (starts or text in (r"\[", *HEADINGS) or (inline and text == r"\par")):
                if not inline:
                    yield Event("display", opener.place, "open", tuple(body))
                opener = None
            if opener is None:
                opener, depth, body = token, 0, [token] if starts else []
                closing = {r"\[": r"\]", r"\(": r"\)", "$": "$"}.get(text, "")
                closing = rf"\end{starts[1]}" if starts else closing
                if not closing:
                    opener = None
                if text in (*HEADINGS, r"\par"):
                    yield Event("heading" if text in HEADINGS else "paragraph", token.place, text)
            elif closing == text == "$" and not body:
                closing = "$$"
            elif depth <= 0 and (
                text == closing
                or (closing == "$$" and text == "$" == (body or [opener])[-1].text and body)
            ):
                yield Event("inline" if inline else "display", opener.place, "", (*body, token))
                opener = None
            else:
                depth += (text == "{") - (text == "}")
                body.append(token)
        if opener and closing not in ("$", r"\)"):
            yield Event("display", opener.place, "open", tuple(body))
