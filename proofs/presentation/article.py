"""Claims with their proofs as a LaTeX document, whose body can be pasted into a paper."""

from collections.abc import Iterable, Iterator, Sequence

from ..claims import Claim
from ..evidence import Cited, Judgement, ProofLine
from . import account, prose
from .account import Citation, Math, Sentence
from .argument import Step, argument, proof_words, shown
from .styles import Latex
from .tex import tex_formula, tex_words
from .wording import Wording

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb,amsthm}
\newtheorem{theorem}{Theorem}
\setcounter{MaxMatrixCols}{100}
\allowdisplaybreaks
\sloppy
\begin{document}"""
_MAX_DISPLAYED = 75  # characters: a longer formula needs its lines broken
_MAX_INLINE = 45


def document(results: Iterable[Judgement | Cited], everything: bool = False) -> str:
    """Only what is proved becomes a theorem. With `everything`, proofs keep their routine steps."""
    bodies = ("\n".join(_result(result, everything)) for result in results)
    return "\n\n".join([_PREAMBLE, *bodies, r"\end{document}"])


def _result(result: Judgement | Cited, everything: bool) -> Iterator[str]:
    claim, proof = result.claim, result.proof
    writer = _Writer(Latex(account.names(claim, proof=proof or ())), everything)
    title = tex_words(claim.about)
    if isinstance(result, Cited) or result:
        yield r"\begin{theorem}" + (title and f"[{{{title}}}]")
        yield from writer.statement(claim)
        yield r"\end{theorem}"
        if proof is not None:
            yield from writer.proof(claim, proof)
        return
    yield rf"\noindent\textbf{{Claim ({result.verdict}, not proved).}}{title and f' {title}.'}"
    yield from writer.statement(claim)
    yield from (f"\n{writer.sentence(sentence)}" for sentence in account.evidence(result))


class _Writer:
    def __init__(self, style: Latex, everything: bool) -> None:
        self.style, self.everything = style, everything

    def formula(self, math: Math) -> str:
        latex = math.set_in(self.style)
        return tex_formula(latex) if latex else rf"\text{{\ttfamily {tex_words(str(math))}}}"

    def sentence(self, parts: Sentence, display: bool = False) -> str:
        """With `display`, a formula that ends the sentence has a line to itself."""
        match parts:
            case [*start, Math() as last, "." | ";" as stop] if display and last.part is None:
                formula = f"{self.formula(last)}{stop}"
                if len(str(last)) > _MAX_DISPLAYED:
                    shown = rf"\begin{{center}}$\displaystyle {formula}$\end{{center}}"
                else:
                    shown = rf"\[ {formula} \]"
                return f"{self.sentence(start)}\n{shown}".lstrip()
        return "".join(
            f"${self.formula(x)}$"
            if isinstance(x, Math)
            else tex_words(f"“{x.title}”" if isinstance(x, Citation) else x)
            for x in parts
        )

    def words(self, claim: Claim, words: list[str]) -> Iterator[str]:
        meanings = [prose.meaning(word, Wording.of(claim)) for word in words]
        for k, meaning in enumerate(meanings, 1):
            end = "." if k == len(meanings) else ";"
            yield self.sentence(["Here " * (k == 1), *meaning, end])

    def statement(self, claim: Claim) -> Iterator[str]:
        stated = prose.statement(claim)
        yield self.sentence(stated.opening) or r"\leavevmode"
        parts = list(stated.numbered())
        if len(parts) > 1:
            items = (rf"\item[{number}] {self.sentence(part)}" for number, part in parts)
            yield from (r"\begin{enumerate}", *items, r"\end{enumerate}")
        else:
            yield from (self.sentence(part, len(part) == 2) for _, part in parts)
        yield from self.words(claim, account.stated_words(claim))

    def proof(self, claim: Claim, proof: Sequence[ProofLine]) -> Iterator[str]:
        yield r"\begin{proof}"
        steps = argument(claim, proof)
        yield from self.words(claim, proof_words(claim, steps, self.everything))
        yield from self.steps(steps)
        yield r"\end{proof}"

    def steps(self, steps: list[Step], depth: int = 0) -> Iterator[str]:
        for step in shown(steps, self.everything):
            long = any(
                isinstance(x, Math) and len(str(x)) > _MAX_INLINE for x in step.sentence[-2:]
            )
            label = step.label and rf"\textbf{{{step.label}}}~"
            yield label + self.sentence(step.sentence, long)
            if step.chain:
                yield from self.chain(step)
            if below := list(self.steps(step.below, depth + 1)):
                # Not a list: LaTeX nests only six of those.
                yield rf"\par{{\leftskip={min(depth + 1, 6)}em\noindent"
                yield from (*below, r"\par}\noindent")

    def chain(self, step: Step) -> Iterator[str]:
        first, *links = step.chain
        reasons = (
            rf"\parbox[t]{{.3\linewidth}}{{\raggedright\footnotesize {self.sentence(x.reason)}}}"
            for x in links
        )
        rows = [
            rf"&{self.style.symbol(x.relation)} {self.formula(x.term)} && {reason}"
            for x, reason in zip(links, reasons, strict=True)
        ]
        yield r"\begin{align*}"
        yield " \\\\\n".join([f"&{self.formula(first.term)}", *rows])
        yield r"\end{align*}"
