"""The lines that tell a reader what the steps of a script did."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from ...language.parser import Definition, Scope
from ...language.terms import Term, subterms
from ..library import result
from ..outline import Line
from ..script_text import split_outside_brackets
from ..steps.drafts import Proof, citations

# Terms have their definitions written out, so a long one says less than its name.
_READABLE_TERM, _READABLE_TEXT = 130, 220
_SLACK = 15


def literally(words: str) -> str:
    """Words with no place for a formula in them."""
    return words.replace("{", "(").replace("}", ")")


def readable(formula: Term) -> str | None:
    if any(islice(subterms(formula), _READABLE_TERM, None)):
        return None
    text = str(formula)
    return text if len(text) <= _READABLE_TERM and not re.search(r"\b_\d", text) else None


def _as_stated(name: str, scope: Scope) -> str | None:
    """The conclusion of a result, if it is short and needs no definition that the reader lacks."""
    claim = result(name).claim
    private = {
        definition.name
        for definition in map(Definition.parse, claim.definitions)
        if definition.body.text != _body(scope, definition.name)
    }
    words = set(re.findall(r"\w+", claim.text)) - claim.variables.keys()
    return claim.text if len(claim.text) <= _READABLE_TEXT and not words & private else None


def _body(scope: Scope, name: str) -> str | None:
    return scope.definitions[name].body.text if name in scope.definitions else None


def _name_and_values(call: str) -> tuple[str, tuple[str, ...]]:
    """Of `name(arguments)`, without the arguments that are left universal."""
    name, _, rest = (part.strip() for part in call.partition("("))
    return name, tuple(x for x in split_outside_brackets(rest[:-1]) if not x.endswith("_"))


def _title(name: str) -> str:
    return f"“{literally(result(name).claim.about or name)}”"


def application(call: str, instance: Term, scope: Scope, local: bool, tag: str = "") -> Line:
    """`name(arguments)` was added: a labelled hypothesis if `local`, or else a result."""
    name, values = _name_and_values(call)
    words = f"Apply ({name})" if local else f"Apply {_title(name)}"
    words += (" at " if local else " with ") + ", ".join("{}" for _ in values) if values else ""
    shown, stated = readable(instance), None if local else _as_stated(name, scope)
    arguments = call.partition("(")[2].strip()
    if stated and (not shown or len(shown) > len(stated) + len(arguments) + _SLACK):
        shown, words = stated, words + ". It says that {}"
    elif shown:
        words += ", which gives {}"
    return Line(0, f"{words}.{tag}", (*values, *filter(None, [shown])), () if local else (name,))


def closing(proof: Proof, hints: tuple[str, ...]) -> Iterator[Line]:
    """How the search closed a goal. Hints with arguments carry the idea, so they are spelt out."""
    rules = {step.rule for step in proof if not isinstance(step, Line)}
    methods = {"identity": "By algebra", "compute": "By evaluation", "arithmetic": "By arithmetic"}
    method = next((words for rule, words in methods.items() if rule in rules), "That is the claim")
    calls = [_name_and_values(x.removeprefix("-")) for x in hints if x not in ("entries", "this")]
    names = dict.fromkeys(name for name, _ in calls)
    cited = citations(proof)
    local = [f"({name})" for name in names if name not in cited]
    yield Line(0, method + (f", with {', '.join(local)}." if local else "."), (), cited)
    for name, values in calls:
        if name in cited and values:
            places = ", ".join("{}" for _ in values)
            yield Line(1, f"This uses {_title(name)} with {places}.", values)


def with_definitions(proof: Proof, texts: list[str]) -> Proof:
    """The proof, led by those of its file's definitions that its lines use, however indirectly."""
    unused = {Definition.parse(text).name: text for text in texts}
    formulas = [x for line in proof if isinstance(line, Line) for x in line.formulas]
    for formula in formulas:
        formulas += (unused.pop(word) for word in re.findall(r"\w+", formula) if word in unused)
    used = (text for text in texts if text not in unused.values())
    return (*(Line(0, "Let {}.", (text,)) for text in used), *proof)
