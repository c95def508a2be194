"""Macros are replaced by their text. TeX is never run: one that computes is left as it is."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from .tokens import Stream, Token, written

MAX_EXPANSION = 100_000  # tokens, from one use of a macro
MAX_EXPANSIONS = 2_000_000  # from all uses
_COMPUTING = re.compile(
    r"\\(if(?!f$).*|.*@.*|csname|expandafter|futurelet|loop|catcode|noexpand|If[A-Z].*)"
)
_COMMANDS = ("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand")
_DOCUMENT_COMMANDS = tuple(f"{x}DocumentCommand" for x in ("New", "Renew", "Declare", "Provide"))
_CONDITIONALS = re.compile(r"\\if(x|num|dim|case|cat|odd|defined|csname|[mvh]mode|pdf|@.*)?")


class Macro(NamedTuple):
    """Without a `body`, it is too clever to be replaced."""

    body: tuple[Token, ...] | None
    arity: int = 0
    default: tuple[Token, ...] | None = None  # of a first argument in square brackets
    sized: bool = False  # whether a star or a size may come first, as for a paired delimiter


def _made(owner: Token, *texts: str) -> list[Token]:
    return [Token(text, owner.place, final=True) for text in texts]


class Expander(Stream):
    """Yields tokens with the macros replaced, and learns the definitions that it meets.

    The start and the end of an environment become one token each, such as `\\begin{align}`.
    """

    def __init__(self, tokens: Iterable[Token], macros: Mapping[str, Macro] | None = None) -> None:
        super().__init__(tokens)
        self.macros = dict(macros or {})
        self._hidden: list[dict[str, Macro | None]] = []  # by each open group's definitions
        self._switches = {r"\iffalse": False, r"\iftrue": True}
        self._branches: list[bool] = []  # for each open conditional, whether its value is known
        self._source = len(self.pending)  # tokens above this many came from macros
        self._recent = self._total = 0

    def include(self, tokens: list[Token]) -> None:
        self.push(tokens)
        self._source = len(self.pending)

    def replaced(self, tokens: Iterable[Token]) -> list[Token]:
        """Other tokens, with the macros as they now stand."""
        inner = Expander(tokens)
        inner.macros, inner._total = self.macros, self._total
        result = list(inner)
        self._total = inner._total
        return result

    def __iter__(self) -> Iterator[Token]:
        while self.pending:
            if len(self.pending) <= self._source:
                self._source, self._recent = len(self.pending) - 1, 0
            token = self.pending.pop()
            text = token.text
            if text in ("{", "}"):
                self._group(text == "{")
                yield token
            elif text[0] != "\\":
                yield token
            elif text in self.macros and not token.final:
                yield from self._expand(token)
            elif text in (r"\begin", r"\end") and self.peek() == "{":
                self._group(text == r"\begin")
                self.push([Token(f"{text}{{{written(self.argument(token))}}}", token.place)])
            elif not (self._conditional(token) or self._define(token)):
                yield token

    def _group(self, opens: bool) -> None:
        if opens:
            self._hidden.append({})
        elif self._hidden:
            for name, macro in self._hidden.pop().items():
                self.macros.pop(name, None)
                if macro:
                    self.macros[name] = macro

    def _expand(self, token: Token) -> Iterator[Token]:
        macro = self.macros[token.text]
        if macro.body is None or (macro.arity and self.peek() in ("", "}")):
            # The space keeps it from being taken for the standard command of its name.
            yield Token(token.text + " ", token.place)
            return
        if macro.sized and not self.accept("*"):
            self.optional(token)
        arguments = []
        if macro.default is not None:
            given = self.optional(token)
            arguments.append(list(macro.default) if given is None else given)
        arguments += [self.argument(token) for _ in range(macro.arity - len(arguments))]
        self._source = min(self._source, len(self.pending))
        result: list[Token] = []
        body = iter(macro.body)
        for part in body:
            if part.text == "#" and (part := next(body, part)).text in list("123456789"):
                result += arguments[int(part.text) - 1] if int(part.text) <= macro.arity else ()
            else:
                result.append(Token(part.text, token.place, part.final))
            if self._recent + len(result) > MAX_EXPANSION:
                limit = f"{MAX_EXPANSION} tokens"
                raise token.place.error(f"{token.text} expands for ever, or to more than {limit}")
        self._recent += len(result)
        self._total += len(result)
        if self._total > MAX_EXPANSIONS:
            raise token.place.error(f"the macros expand to more than {MAX_EXPANSIONS} tokens")
        self.push(result)

    def _conditional(self, token: Token) -> bool:
        """Plain switches are followed. Of any other conditional, both branches are read."""
        text = token.text
        setting = re.fullmatch(r"\\(.+)(true|false)", text)
        if text == r"\newif":
            self._switches[written(self.argument(token))] = False
        elif text in self._switches:
            if self._switches[text] or self._skip(r"\else"):
                self._branches.append(True)
        elif setting and rf"\if{setting[1]}" in self._switches:
            self._switches[rf"\if{setting[1]}"] = setting[2] == "true"
        elif text in (r"\else", r"\fi") and self._branches[-1:] == [True]:
            self._branches.pop()
            if text == r"\else":
                self._skip(r"\fi")
        else:
            if _CONDITIONALS.fullmatch(text):
                self._branches.append(False)
            elif text == r"\fi":
                del self._branches[-1:]
            return False
        return True

    def _skip(self, until: str) -> bool:
        """Whether `until` came before the end of the conditional."""
        depth = 0
        while self.pending and depth >= 0:
            text = self.pending.pop().text
            if text == until and not depth:
                return True
            opens = text in self._switches or bool(_CONDITIONALS.fullmatch(text))
            depth += opens - (text == r"\fi")
        return False

    def _keep(self, name: str, macro: Macro, local: bool = True) -> None:
        body = tuple(x for x in macro.body or () if x.text[0] != "%")
        clever = macro.body is None or any(_COMPUTING.fullmatch(x.text) for x in body)
        if re.fullmatch(r"\\(begin|end|input|include|(sub)*section|chapter|label)", name):
            return  # they are only ever restyled
        if self._hidden and local:
            self._hidden[-1].setdefault(name, self.macros.get(name))
        self.macros[name] = macro._replace(body=None if clever else body)

    def _with_parameters(self, token: Token) -> Macro:
        count, default = written(self.optional(token) or ()) or "0", self.optional(token)
        if count not in list("0123456789"):
            raise token.place.error("a macro has from 0 to 9 arguments")
        body = tuple(self.argument(token))
        return Macro(body, int(count), None if default is None else tuple(default))

    def _define(self, token: Token) -> bool:
        word = token.text[1:]
        if not re.fullmatch("[gex]?def|let|.*(ommand|nvironment)|Declare(MathOp|Paired).*", word):
            return False
        self.accept("*")
        if self.peek() in ("", "}", r"\csname"):
            return False
        name = written(self.argument(token))
        if word in _COMMANDS:
            macro = self._with_parameters(token)
            if word == "providecommand" and name in self.macros:
                return True
        elif word in ("newenvironment", "renewenvironment"):
            self._keep(rf"\begin{{{name}}}", self._with_parameters(token))
            name, macro = rf"\end{{{name}}}", Macro(tuple(self.argument(token)))
        elif word in _DOCUMENT_COMMANDS:
            kinds, body = written(self.argument(token)).replace(" ", ""), self.argument(token)
            macro = Macro(None if kinds.strip("m") else tuple(body), len(kinds))
        elif word == "DeclareMathOperator":
            head = _made(token, r"\operatorname", "{")
            macro = Macro((*head, *self.argument(token), *_made(token, "}")))
        elif word in ("DeclarePairedDelimiter", "DeclarePairedDelimiterX"):
            macro = self._paired(token)
        elif word == "let":
            self.accept("=")
            other = written(self.argument(token)) if self.peek() not in ("", "{", "}") else " "
            macro = self.macros.get(other) or Macro(tuple(_made(token, other or " ")))
        elif word.endswith("def"):
            pattern = written(self.until("{", token)).replace(" ", "")
            body = self.until("}", token)
            plain = "#1#2#3#4#5#6#7#8#9".startswith(pattern) and word in ("def", "gdef")
            macro = Macro(tuple(body) if plain else None, len(pattern) // 2)
        else:
            macro = Macro(None)
        if name.startswith("\\"):
            self._keep(name, macro, local=word not in ("gdef", "xdef"))
        return True

    def _paired(self, token: Token) -> Macro:
        count = written(self.optional(token) or ())
        left, right = (self.argument(token) or _made(token, ".") for _ in range(2))
        inner = self.argument(token) if token.text.endswith("X") else _made(token, "#", "1")
        body = (*_made(token, r"\left"), *left, *inner, *_made(token, r"\right"), *right)
        return Macro(body, int(count) if count in list("123456789") else 1, sized=True)
