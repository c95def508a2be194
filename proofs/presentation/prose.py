"""Statements as a paper prints them: "Let n ≥ 4 be an even integer. Then …".

Every sentence is made from the syntax tree of the text that is judged, and leaves none of it out.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language.syntax import Source, python_name, read
from ..notation import Word, head
from . import account
from .account import Math, Sentence
from .wording import Wording, bound_names, reading

# How far a phrase reaches. An open one would swallow what follows it.
_CONDITIONAL, _OPEN, _LIST, _RANGED, _CLOSED = range(5)
_ADJECTIVES = {"psd": "positive semidefinite", "pd": "positive definite", "hermitian": "Hermitian"}
_ADJECTIVES |= {"unitary": "unitary", "normal": "normal", "is_circulant": "circulant"}
_ADJECTIVES |= {"is_toeplitz": "Toeplitz", "is_hankel": "Hankel"}
_NOUNS = {"integer": "integer", "real": "real number", "complex": "complex number"}
_LOGIC = ("implies", "iff", "ForAll", "Exists")
_NUMERALS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MAX_INLINE = 60  # characters of a conclusion of several parts
Phrase = tuple[Sentence, int]


def joined(items: Iterable[Sentence], word: str = "and", comma: bool = False) -> Sentence:
    """A, B and C. With `comma`, the last item too has one before it."""
    *most, last = [*items] or [[]]
    if not most:
        return last
    start: Sentence = [part for item in most for part in (", ", *item)][1:]
    return [*start, f"{',' * comma} {word} ", *last]


def phrase(text: str, wording: Wording) -> Sentence:
    """A formula with its logic in words. A term, or text that is no formula, is one `Math`."""
    try:
        source = read(text)
        return _Speaker(source, wording).say(source.tree)[0]
    except (InputError, RecursionError):
        return [Math(text)]


@dataclass(frozen=True)
class _Speaker:
    source: Source
    wording: Wording

    def math(self, node: ast.expr) -> Math:
        return Math(self.source.segment(node), wording=self.wording)

    def at(self, level: int, node: ast.expr) -> Sentence:
        sentence, reach = self.say(node)
        return sentence if reach >= level else ["(", *sentence, ")"]

    def say(self, node: ast.expr) -> Phrase:
        if found := self.wording.definition(node):
            parts = enumerate(reading(found[0]))
            said: Sentence = [self.math(node)._replace(part=k) if k % 2 else x for k, x in parts]
            return [x for x in said if x] or [self.math(node)], _CLOSED
        match node:
            case ast.BoolOp(op, values):
                return self.listed(values, "and" if isinstance(op, ast.And) else "or")
            case ast.UnaryOp(ast.Not(), operand):
                match self.at(_CLOSED, operand):
                    case [Math() as subject, str(verb), *rest] if verb.startswith(" is "):
                        return [subject, verb.replace(" is ", " is not ", 1), *rest], _CLOSED
                    case denied:
                        return ["it is false that ", *denied], _OPEN
            case ast.Call(ast.Name("implies"), [premise, conclusion]):
                then = self.at(_CONDITIONAL, conclusion)
                return ["if ", *self.at(_OPEN, premise), ", then ", *then], _CONDITIONAL
            case ast.Call(ast.Name("iff"), [left, right]):
                sides = [*self.at(_LIST, left), " if and only if ", *self.at(_OPEN, right)]
                return sides, _CONDITIONAL
            case ast.Call(ast.Name("ForAll" | "Exists" as word), [body, *ranges]) if ranges:
                inner = _Speaker(self.source, self.wording.hiding(bound_names(node)))
                return inner.quantified(word, body, ranges)
            case ast.Call(ast.Name(name), [x]) if adjective := _adjective(name, self.wording):
                return [self.math(x), f" is {adjective}"], _CLOSED
            case ast.Compare(
                x, [ast.Eq() | ast.In() as op], [ast.Call(ast.Name(name)) as call]
            ) if name in ("argmin", "minimum") and call.args[1:]:
                words = " is the unique minimiser of " if isinstance(op, ast.Eq) else " minimises "
                inner = _Speaker(self.source, self.wording.hiding(bound_names(call)))
                problem, reach = inner.problem(*call.args)
                words = words if name == "argmin" else " is the minimum of "
                return [self.math(x), words, *problem], reach
        if found_parity := _parity(node):
            return [self.math(found_parity[0]), f" is {found_parity[1]}"], _CLOSED
        return [self.math(node)], _CLOSED

    def listed(self, nodes: Sequence[ast.expr], word: str) -> Phrase:
        phrases = [self.say(node) for node in nodes]
        opened = phrases[-1][1] == _OPEN
        items = [
            sentence if reach >= _RANGED or (opened and k == len(nodes)) else ["(", *sentence, ")"]
            for k, (sentence, reach) in enumerate(phrases, 1)
        ]
        comma = any(reach == _RANGED for _, reach in phrases)
        return joined(items, word, comma), _OPEN if opened else _LIST

    def range(self, node: ast.expr) -> Math:
        match node:
            case ast.Tuple([name, sort]):
                return Math(self.source.segment(sort), self.source.segment(name), "", self.wording)
            case ast.Tuple([name, first, last]):
                ends = ", ".join(map(self.source.segment, (first, last)))
                return Math(ends, self.source.segment(name), "in", self.wording)
        raise InputError("this is not a range")

    def quantified(self, word: str, body: ast.expr, ranges: list[ast.expr]) -> Phrase:
        variables = joined([self.range(x)] for x in ranges)
        sentence, reach = self.say(body)
        if word == "Exists":
            return [
                f"there {'are' if ranges[1:] else 'is'} ",
                *variables,
                " such that ",
                *sentence,
            ], (min(reach, _OPEN))
        if reach == _CLOSED:
            return [*sentence, " for all ", *variables], _RANGED
        return ["for all ", *variables, ", ", *sentence], min(reach, _OPEN)

    def problem(self, cost: ast.expr, variable: ast.expr, *constraints: ast.expr) -> Phrase:
        sentence: Sentence = [self.math(cost), " over all ", self.range(variable)]
        if not constraints:
            return sentence, _RANGED
        rest = self.listed(constraints, "and") if constraints[1:] else self.say(constraints[0])
        return [*sentence, " such that ", *rest[0]], _OPEN


def _adjective(name: str, wording: Wording) -> str:
    return _ADJECTIVES.get(name, "") if wording.is_built_in(name) else ""


def _parity(node: ast.expr) -> tuple[ast.expr, str] | None:
    match node:
        case ast.Compare(ast.BinOp(x, ast.Mod(), ast.Constant(k)), [ast.Eq()], [ast.Constant(r)]):
            if type(k) is type(r) is int and k >= 2 and (r == 0 or (k, r) == (2, 1)):
                return x, f"divisible by {k}" if k > 2 else "odd" if r else "even"
    return None


def _conjuncts(text: str) -> list[str]:
    source = read(text)
    if isinstance(source.tree, ast.BoolOp) and isinstance(source.tree.op, ast.And):
        return [x for node in source.tree.values for x in _conjuncts(source.segment(node))]
    return [text]


@dataclass
class _Variable:
    """A variable, with the hypotheses that are said as it is introduced."""

    name: str
    sort: str
    adjectives: list[str] = field(default_factory=list)
    bound: str = ""  # such as "n >= 4"
    between: str = ""  # such as "1 <= r <= n/2"

    def takes(self, text: str, wording: Wording, later: set[str]) -> bool:
        tree, name = read(text).tree, python_name(self.name)
        parity = _parity(tree)
        match tree:
            case ast.Call(ast.Name(word), [ast.Name(x)]) if x == name and _adjective(word, wording):
                self.adjectives.append(_ADJECTIVES[word])
            case _ if self.sort not in ("integer", "real"):
                return False
            case _ if parity and getattr(parity[0], "id", "") == name and " " not in parity[1]:
                if self.sort != "integer":
                    return False
                self.adjectives.append(parity[1])
            case ast.Compare(ast.Name(x), [ast.Gt() | ast.GtE()], [ast.Constant()]) if (
                x == name and not self.bound
            ):
                self.bound = text
            case ast.Compare(_, [_, _], [ast.Name(x), _]) if x == name and not self.between:
                if any(getattr(node, "id", "") in later for node in ast.walk(tree)):
                    return False
                self.between = text
            case _:
                return False
        return True


def _introduced(group: list[_Variable], wording: Wording) -> Sentence:
    first, several = group[0], len(group) > 1
    if first.sort not in _NOUNS:
        declared = Math(first.sort, ", ".join(x.name for x in group), "", wording)
        adjectives = joined([x] for x in first.adjectives)
        if first.sort.startswith("sequence"):
            return [declared, " be sequences" if several else " be a sequence"]
        return [declared, " be ", *adjectives] if adjectives else [declared]
    noun = " ".join([*first.adjectives, _NOUNS[first.sort]])
    noun = f"{noun}s" if several else f"{'an' if noun[0] in 'eio' else 'a'} {noun}"
    names = joined([Math(x.bound or x.name, wording=wording)] for x in group)
    between: Sentence = [" with ", Math(first.between, wording=wording)] if first.between else []
    return [*names, f" be {noun}", *between]


def _setting(claim: Claim, wording: Wording) -> Sentence:
    variables = [
        _Variable(name.strip(), line.partition(":")[2].strip())
        for line in claim.declarations
        for name in line.partition(":")[0].split(",")
    ]
    given = [part for text in claim.given for part in _conjuncts(text)]
    sizes = {
        node.id
        for sort in (read(x.sort).tree for x in variables)
        if isinstance(sort, ast.Call) and getattr(sort.func, "id", "").endswith("matrix")
        for node in sort.args
        if isinstance(node, ast.Name)
    }
    for k, variable in enumerate(variables):
        later = {python_name(x.name) for x in variables[k + 1 :]}
        given = [text for text in given if not variable.takes(text, wording, later)]
        if variable.name in sizes and not (variable.bound or variable.between):
            variable.adjectives.insert(0, "positive")
    groups = groupby(variables, lambda x: (x.sort, x.adjectives, x.between, bool(x.bound)))
    lets: list[Sentence] = [["let ", *_introduced(list(group), wording)] for _, group in groups]
    sentence: Sentence = ["Let ", *joined(lets, comma=True)[1:], ". "] if lets else []
    if given:
        whole = " and ".join(f"({text})" for text in given)
        sentence += ["Suppose that ", *phrase(whole, wording), ". "]
    return sentence


class Statement(NamedTuple):
    """`opening` runs into the conclusion, which has several parts only if they are long."""

    opening: Sentence
    parts: list[Sentence]

    def numbered(self) -> Iterator[tuple[str, Sentence]]:
        """Each part with its number, if there are several, and its closing punctuation."""
        for k, part in enumerate(self.parts, 1):
            number = f"({'x' * (k // 10)}{_NUMERALS[k % 10]})" if len(self.parts) > 1 else ""
            yield number, [*part, "." if k == len(self.parts) else ";"]


def statement(claim: Claim) -> Statement:
    if claim.computation:
        return Statement([], [[claim.text]] if claim.text else [])
    wording = Wording.of(claim)
    try:
        setting, parts = _setting(claim, wording), _conjuncts(claim.text)
    except (InputError, RecursionError):  # the time ran out before it was even read
        return Statement(account.setting(claim), [[Math(claim.text)]])
    if len(claim.text) <= _MAX_INLINE:
        parts = [claim.text]
    return Statement(setting and [*setting, "Then"], [phrase(x, wording) for x in parts])


def _is_statement(node: ast.expr, wording: Wording, depth: int = 0) -> bool:
    if (found := wording.definition(node)) and depth < len(wording.definitions):
        return _is_statement(read(found[0].partition("=")[2]).tree, wording, depth + 1)
    match node:
        case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()):
            return True
        case ast.Call(ast.Name(name)):
            return name in _LOGIC or name in _ADJECTIVES
    return False


def meaning(definition: str, wording: Wording) -> Sentence:
    """A definition, with no full stop."""
    name, parameters = head(definition)
    call, _, body = (part.strip() for part in definition.partition("="))
    inner = wording.defining([definition]).hiding(parameters)
    shown = Wording(inner.definitions, inner.variables - {name})
    try:
        is_statement = _is_statement(read(body).tree, inner)
    except InputError:
        is_statement = False
    if is_statement:
        sentence: Sentence = ["“", *phrase(call, shown), "” means that ", *phrase(body, inner)]
    else:
        sentence = [Math(body, call, ":=", inner)]
    return [*sentence, f" ({about})"] if (about := described(definition)) else sentence


def described(definition: str) -> str:
    return definition.about if isinstance(definition, Word) else ""
