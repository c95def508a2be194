"""Reading a manuscript, without judging it. Ten times the length should take ten times as long."""

from pathlib import Path
from tempfile import TemporaryDirectory

from frobenius.proofs.manuscripts.manuscript import Manuscript, read_manuscript

from .harness import Scale, Work

# No two sections are alike, so that nothing read for one is remembered for the next.
_SECTION = r"""
\section{Section @}
% frobenius var $A_{@}$: real matrix(n, n); $u_{@}$: real matrix(n, 1)
% frobenius given $\det A_{@} \neq @$
Let $B \in \mathbb{R}^{n \times m}$. Prose that says what the displays are for runs on for a line or
two, with a formula such as $A_{@} u_{@}$ in it, as it does in any paper.
\[ S = A_{@} + @ u_{@} u_{@}\T \]
\begin{align}
  \|S B\|_F^2 &= \operatorname{tr}(B\T S\T S B) \\ &\le @ \sum_{k=1}^n k^2 \|B\|_2^2 .
\end{align}
"""


def _reading(displays: int) -> Work:
    sections = (_SECTION.replace("@", str(k)) for k in range(displays // 2))
    text = r"\newcommand{\T}{^{\mathsf T}}" + "".join(sections)

    def work() -> Manuscript:
        with TemporaryDirectory() as folder:
            Path(folder, "paper.tex").write_text(text, encoding="utf-8")
            return read_manuscript(Path(folder, "paper.tex"))

    return work


def _all_read(manuscript: Manuscript) -> bool:
    return manuscript.claims == len(manuscript.displays) > 0


SCALES = [Scale("reading a manuscript, by its displays", 2_000, _reading, _all_read)]
