"""The tokens of TeX, each with its place."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from ....symbolic.errors import InputError

_VERBATIM = re.compile(
    r"\\begin\s*\{((?:[vV]erbatim|lstlisting|minted|comment|alltt|filecontents)\*?)\}"
    r"|\\(?:url|href|path|nolinkurl|lstinline)\{[^{}\n]*\}"
    r"|\\(?:verb\*?|lstinline)([^a-zA-Z\s\[{])[^\n]*?\2"
)
_WITH_AT = re.compile(r"\\[a-zA-Z@]+")


class Place(NamedTuple):
    """A formula that was typed alone has no file."""

    file: str = ""
    line: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self}: {complaint}" if self.file else complaint)


class Token(NamedTuple):
    """A character, a command with its backslash, a comment with its %, or " " for any space."""

    text: str
    place: Place
    final: bool = False  # it keeps its standard meaning, whatever is defined later


def written(tokens: Iterable[Token]) -> str:
    text = "".join(x.text + "\0" * x.text[1:].isalpha() for x in tokens if x.text[0] != "%")
    return " ".join(re.sub(r"\0(?=[a-zA-Z])", " ", text).replace("\0", "").split())


def tokenise(text: str, start: Place) -> list[Token]:
    """Verbatim text is left out. Raises InputError unless the braces balance."""
    tokens, opened = list(_tokens(text, start)), []
    for token in tokens:
        if token.text == "{":
            opened.append(token)
        elif token.text == "}":
            if not opened:
                raise token.place.error("unbalanced braces: this } closes nothing")
            opened.pop()
    if opened:
        raise opened[-1].place.error("unbalanced braces: a { is never closed")
    return tokens


def _tokens(text: str, place: Place) -> Iterator[Token]:
    walker = LatexWalker(text, latex_context=LatexContextDb())
    state, position, counted = walker.make_parsing_state(), 0, 0
    at_is_letter = place.file.endswith((".sty", ".cls"))
    while True:
        try:
            # Its search for an environment's name copies the rest of the text each time.
            found = walker.get_token(position, environments=False, parsing_state=state)
        except LatexWalkerEndOfStream:
            return
        if lines := text.count("\n", counted, found.pos):
            place = Place(place.file, place.line + lines)
        counted, position = found.pos, found.pos + found.len
        if found.pre_space:
            yield Token(" ", place)
        if found.tok == "comment":
            yield Token("%" + found.arg, place)
        elif found.tok != "macro":
            for piece in "$$" if found.arg == "$$" else [found.arg.replace("\n\n", r"\par")]:
                yield Token(piece, place)
        elif verbatim := _VERBATIM.match(text, found.pos):
            position = verbatim.end()
            if verbatim[1]:
                end = text.find(closing := rf"\end{{{verbatim[1]}}}", position)
                if end < 0:
                    raise place.error(f"{verbatim[1]} is never ended")
                position = end + len(closing)
        else:
            name = "\\" + (found.arg if found.arg.strip() else " ")
            if at_is_letter and (longer := _WITH_AT.match(text, found.pos)) and "@" in longer[0]:
                name, position = longer[0], longer.end()
            at_is_letter = name == r"\makeatletter" or (at_is_letter and name != r"\makeatother")
            yield Token(name, place)
            if name == r"\endinput" and text[found.pos - 1 : found.pos] in "\n":
                return


class Stream:
    """Tokens that are taken from the front, where others may be put."""

    def __init__(self, tokens: Iterable[Token] = ()) -> None:
        self.pending = list(tokens)[::-1]

    def push(self, tokens: list[Token]) -> None:
        self.pending += reversed(tokens)

    def peek(self) -> str:
        """The next token that is no space or comment, or "" at the end."""
        return next((x.text for x in reversed(self.pending) if x.text[0] not in " %"), "")

    def _skip_spaces(self) -> None:
        while self.pending and self.pending[-1].text[0] in " %":
            self.pending.pop()

    def accept(self, text: str) -> bool:
        if found := self.peek() == text:
            self._skip_spaces()
            self.pending.pop()
        return found

    def until(self, closing: str, owner: Token) -> list[Token]:
        """The tokens before `closing`, which is dropped. In braces it does not count."""
        tokens: list[Token] = []
        depth = 0
        while self.pending and depth >= 0:
            token = self.pending.pop()
            if token.text == closing and not depth:
                return tokens
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        raise owner.place.error(f"{owner.text} lacks its {closing}")

    def argument(self, owner: Token) -> list[Token]:
        if self.peek() in ("", "}"):
            raise owner.place.error(f"{owner.text} lacks an argument")
        self._skip_spaces()
        token = self.pending.pop()
        return self.until("}", owner) if token.text == "{" else [token]

    def optional(self, owner: Token) -> list[Token] | None:
        return self.until("]", owner) if self.accept("[") else None
