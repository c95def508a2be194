"""The written account of Travaglia's conjecture, for the report and, by `make errata`, the manual.

Its source has paragraphs, `#` headings and indented displays. A formula is in the claim language,
between backticks, and `[words](name)` links to a result.
"""

import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ...numeric.files.atomic import write_text
from .. import catalogue
from . import account, prose
from .account import Citation, Math, Sentence
from .argument import cited_claim
from .plain import Plain
from .styles import Latex, Role
from .wording import Wording

_KINDS = {"# ": "title", "## ": "heading", "    ": "display", "": "paragraph"}
_SEQUENCES = ("x", "lambda_", "g", "c")


class Block(NamedTuple):
    kind: str
    sentence: Sentence


class Essay(NamedTuple):
    blocks: list[Block]
    cited: set[str]
    names: dict[str, Role]


@cache
def essay() -> Essay:
    text = files(catalogue).joinpath("travaglia", "account.txt").read_text(encoding="utf-8")
    blocks = []
    for paragraph in text.strip().split("\n\n"):
        start = next(x for x in _KINDS if paragraph.startswith(x))
        pieces = re.split(r"(`.*?`|\[[^][`]*\]\(\S+?\))", " ".join(paragraph[len(start) :].split()))
        blocks.append(Block(_KINDS[start], [_part(x) for x in pieces if x]))
    cited = {x.name for block in blocks for x in block.sentence if isinstance(x, Citation)}
    return Essay(blocks, cited, dict.fromkeys(_SEQUENCES, "sequence"))


def _part(piece: str) -> str | Math | Citation:
    if link := re.fullmatch(r"\[(.*)\]\((.*)\)", piece):
        return Citation(link[2], link[1], quoted=False)
    return Math(piece.strip("`")) if piece.startswith("`") else piece


def _markdown() -> Iterator[str]:
    style, starts = Latex(essay().names), {kind: start for start, kind in _KINDS.items()}

    def written(part: str | Math | Citation) -> str:
        if isinstance(part, Citation):
            return f"[{part.title}](#{part.name.replace(':', '').replace('.', '')})"
        return part if isinstance(part, str) else f"$`{part.set_in(style)}`$"

    for kind, sentence in essay().blocks:
        if kind == "display":
            row = (x.set_in(style) if isinstance(x, Math) else rf"\text{{{x}}}" for x in sentence)
            yield f"```math\n{''.join(map(str, row))}\n```"
        else:
            yield starts[kind] + "".join(map(written, sentence))
    yield "## The certified statements"
    yield (
        "`frobenius explain NAME` prints the proof of each. `make errata` writes this page "
        "from `proofs/catalogue/travaglia/account.txt`, which the report shows too."
    )
    words: dict[str, Wording] = {}
    parts = (part for block in essay().blocks for part in block.sentence)
    for name in dict.fromkeys(x.name for x in parts if isinstance(x, Citation)):
        if claim := cited_claim(name):
            used = account.stated_words(claim)
            own = [x for x in used if not prose.described(x) and not getattr(x, "reads", "")]
            words |= {x: Wording.of(claim) for x in used if x not in own}
            yield f"### {name}"
            yield "\n".join(["```text", *Plain().statement(claim, own), "```"])
    meanings = (Plain().sentence(prose.meaning(*word)) for word in words.items())
    yield from ("### Their notation", "\n".join(["```text", *meanings, "```"]))


def manual_page() -> str:
    return "\n\n".join(_markdown()) + "\n"


if __name__ == "__main__":
    write_text(sys.argv[1], manual_page())
