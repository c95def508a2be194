"""Sentences and proofs as little HTML as will show them.

A formula runs as text, which wraps like any other. Only its tall parts are MathML.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise, zip_longest
from xml.etree.ElementTree import Element, fromstring

from markupsafe import Markup

from ...proofs.presentation.account import Citation, Math, Sentence
from ...proofs.presentation.argument import Step
from ...proofs.presentation.styles import MathML

_MAX_TYPESET = 1500  # characters; a longer formula is easier to read, and to load, as text
_MAX_INLINE, _MAX_UNBROKEN = 70, 16
_TALL = ("mfrac", "mtable", "munder", "munderover", "msqrt")
_SCRIPTS = {"msub": "sub", "msup": "sup"}
_RAISED = {"2": "²", "3": "³", "T": "ᵀ", "H": "ᴴ"}
_ROWS = ("mrow", "mtd", "msqrt")  # these take any number of children
_KEPT = ("class", "linethickness", "minsize")
_TOKENS = ("mi", "mn", "mo", "mtext", "mspace", "br")
_THIN = "\u202f"
_BETWEEN_LETTERS = re.compile(f"(?<=[0-9𝐴-𝜛ℎ]){_THIN}(?=[𝐴-𝜛ℎ])")


def text(words: str) -> str:
    """Any words as the text of an element."""
    return words.replace("&", "&amp;").replace("<", "&lt;")


def mathematics(mathml: str) -> str:
    """The HTML of what the `MathML` style has set."""
    row = fromstring(f"<mrow>{mathml.replace(MathML.BREAK, '<br/>')}</mrow>")
    _flatten_fractions(row)
    return _BETWEEN_LETTERS.sub("", _flowing(row).strip()).replace(f"</math>{_THIN}<math>", "")


def _flatten_fractions(node: Element) -> None:
    """Write n/2 on the line, where no factor follows that could be taken for part of it."""
    for part, following in zip_longest(node, node[1:]):
        _flatten_fractions(part)
        simple = part.tag == "mfrac" and all(_only(x).tag in ("mi", "mn") for x in part)
        ends = following is None or (
            following.tag == "mo" and following.text not in ("·", "(", "!")
        )
        if simple and ends and not part.attrib:
            part.tag, part[:] = "mrow", [part[0], fromstring("<mn>/</mn>"), part[1]]
    # Brackets need not grow around what is no longer tall.
    if len(node) > 2 and node[-1].get("stretchy") == "true" and not any(map(_is_tall, node[1:-1])):
        for bracket in (node[0], node[-1]):
            bracket.set("stretchy", "false")


@cache
def _italic(letter: str) -> str:
    name = re.sub("^(LATIN|GREEK) (SMALL|CAPITAL) LETTER", r"\2", unicodedata.name(letter, ""))
    try:
        return unicodedata.lookup(f"MATHEMATICAL ITALIC {name}")
    except KeyError:
        return "ℎ" if letter == "h" else letter


def _is_tall(node: Element) -> bool:
    return any(x.tag in _TALL or x.get("stretchy") == "true" for x in node.iter())


def _script_letter(node: Element) -> str | None:
    """The one character that is the exponent of this element, if Unicode has it."""
    if node.tag != "msup" or (_only(node[1]).tag == "mi" and not _only(node[1]).attrib):
        return None
    return _RAISED.get("".join(node[1].itertext()))


def _is_plain_row(node: Element) -> bool:
    grows = any(x.get("stretchy") == "true" for x in node)
    return node.tag == "mrow" and not node.attrib and not grows


def _flowing(node: Element, tight: bool = False) -> str:
    """`tight` in a script, where signs have no space around them."""
    inner = text(node.text or "")
    match node.tag:
        case "mrow" if _is_plain_row(node):
            return "".join(_flowing(part, tight) for part in node)
        case "mi" if len(inner) == 1 and not node.attrib:
            return _italic(inner)
        case "mo" if (node.get("form") or node.get("rspace", "0") != "0") and not tight:
            return f"{inner} " if inner in ",:;" else f" {inner} "
        case "mi" | "mn" | "mo" | "mtext":
            return f" {inner} " if node.tag == "mo" and inner.isalpha() else inner
        case "mspace" | "br":
            return _THIN * (bool(node.get("width")) and not tight)
        case "msup" if not _is_tall(node) and (script := _script_letter(node)):
            return _flowing(node[0], tight) + script
        case "msub" | "msup" if not _is_tall(node) and not _has_two_scripts(node):
            tag = _SCRIPTS[node.tag]
            return f"{_flowing(node[0], tight)}<{tag}>{_flowing(node[1], True)}</{tag}>"
    parts = _row(node, tight) if node.tag == "mrow" and not node.attrib else [_compact(node, tight)]
    return f"<math>{''.join(parts)}</math>"


def _only(node: Element) -> Element:
    return _only(node[0]) if node.tag == "mrow" and len(node) == 1 and not node.attrib else node


def _has_two_scripts(node: Element) -> bool:
    return node.tag == "msup" and _only(node[0]).tag == "msub"


def _leaves(node: Element) -> Iterator[Element]:
    """The parts of a row, and of the rows in it that change nothing."""
    if _is_plain_row(node):
        yield from (leaf for part in node for leaf in _leaves(part))
    else:
        yield node


def _is_text(node: Element) -> bool:
    grows = node.get("stretchy") == "true" or node.get("movablelimits")
    if _script_letter(node):
        return all(map(_is_text, _leaves(node[0])))
    return node.tag in _TOKENS and not grows


def _row(parts: Iterable[Element], tight: bool) -> list[str]:
    """Each run of letters and signs is one element."""
    row: list[str] = []
    for is_text, run in groupby((x for part in parts for x in _leaves(part)), _is_text):
        if not is_text:
            row += (_compact(x, tight) for x in run)
        elif (run_on := "".join(_flowing(x, tight) for x in run).replace(" ", "\xa0")).strip(_THIN):
            row.append(f"<mn>{run_on}</mn>")
    return row


def _compact(node: Element, tight: bool) -> str:
    """The same MathML, in fewer elements."""
    tag, parts = node.tag, list(node)
    if _has_two_scripts(node):
        tag, parts = "msubsup", [*_only(node[0]), node[1]]
    inner = text(node.text or "")
    if tag in _ROWS:
        inner += "".join(_row(parts, tight))
    for place, part in enumerate(parts if tag not in _ROWS else ()):
        row = _row([part], tight or (place > 0 and tag.startswith(("msu", "munder"))))
        inner += row[0] if len(row) == 1 else f"<mrow>{''.join(row)}</mrow>"
    attributes = "".join(f' {key}="{node.get(key)}"' for key in _KEPT if key in node.attrib)
    return f"<{tag}{attributes}>{inner}</{tag}>"


@dataclass(frozen=True)
class Writer:
    """`links` has the anchor of each result that the page shows."""

    style: MathML
    links: Mapping[str, str]

    def formula(self, math: Math) -> str:
        mathml = math.set_in(self.style) if len(math.text) <= _MAX_TYPESET else None
        if mathml is None:
            return f"<code>{text(str(math))}</code>"
        html = mathematics(mathml)
        if len(math.text) <= _MAX_UNBROKEN or math.text.startswith("Matrix(["):
            html = re.sub("(<.*?>)| ", lambda found: found[1] or "\xa0", html)
        return html if len(html) == 1 and not html.isascii() else f"<i>{html}</i>"

    def sentence(self, parts: Sentence, display: bool = False) -> Markup:
        """With `display`, a long formula has a line to itself."""
        html, taken = [], ""
        for part, following in pairwise([*parts, ""]):
            if isinstance(part, str):
                html.append(text(part.removeprefix(taken)))
            elif isinstance(part, Citation):
                title, anchor = text(part.title), self.links.get(part.name)
                title = f"“{title}”" if part.quoted else title
                html.append(f'<a href="#{anchor}">{title}</a>' if anchor else title)
            else:
                html.append(self.formula(part))
            long = isinstance(part, Math) and part.part is None and len(part.text) > _MAX_INLINE
            stop = following[:1] if isinstance(following, str) and following[:1] in ".,;" else ""
            taken = stop if display and long else ""
            if display and long:
                html[-1] = f'<span class="display">{html[-1]}{stop}</span>'
        return Markup("".join(html))

    def steps(self, steps: Iterable[Step]) -> Markup:
        """A step that only sets the scene shares a paragraph with the next."""
        html, start = [], ""
        for step in steps:
            own = "".join(self._step(step))
            if step.routine:
                html.append(f'<div class="r">{own}</div>')
            elif step.weight or step.below:
                html += [f"<div>{start}{own}</div>"]
                start = ""
            else:
                start += f"{own} "
            if step.routine and start:
                html.insert(-1, f"<div>{start}</div>")
                start = ""
        return Markup("".join(html) + (start and f"<div>{start}</div>"))

    def _step(self, step: Step) -> Iterator[str]:
        yield step.label and f"<b>{step.label}</b> "
        yield self.sentence(step.sentence, display=True)
        if step.chain:
            yield '<dl class="chain">'
            for link in step.chain:
                yield f"<dt>{text(link.relation)} {self.formula(link.term)}"
                yield f"<dd>{self.sentence(link.reason)}"
            yield "</dl>"
        yield self.steps(step.below)
