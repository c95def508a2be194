"""A verdict as LaTeX, for Jupyter."""

import re

from ..evidence import Judgement
from . import account, prose
from .account import Math, Sentence
from .styles import Latex
from .wording import Wording


def _words(text: str) -> str:
    """Text mode has no escapes that MathJax and KaTeX share, so special signs leave it."""
    signs = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "≈": r"\approx "}
    signs |= {"<": r"\lt ", ">": r"\gt ", "−": "-"}
    pieces = re.split(r"([\\^~≈<>−{}_$%&#])", " ".join(text.splitlines()))
    return "".join(
        signs.get(piece, "\\" + piece) if place % 2 else piece and rf"\text{{{piece}}}"
        for place, piece in enumerate(pieces)
    )


def _line(sentence: Sentence, style: Latex) -> str:
    parts = ((isinstance(x, Math) and x.set_in(style)) or _words(str(x)) for x in sentence)
    return r"\displaystyle " + "".join(parts)


def verdict_latex(verdict: Judgement) -> str:
    claim = verdict.claim
    stated, wording = prose.statement(claim), Wording.of(claim)
    sentences: list[Sentence] = [stated.opening, *(stated.parts or [[claim.about]])]
    sentences += (["where ", *prose.meaning(x, wording)] for x in account.stated_words(claim))
    sentences += account.evidence(verdict)
    style = Latex(account.names(claim))
    lines = [rf"\textbf{{{verdict.verdict}}}", *(_line(x, style) for x in sentences if x)]
    return r"$\begin{array}{l} " + r" \\[0.6em] ".join(lines) + r" \end{array}$"
