"""A verdict as users get it: its content, and how it shows in a terminal and in Jupyter."""

from dataclasses import dataclass

from .evidence import Cited, Failure, Judgement, Mend, ProofLine, Quantity
from .presentation.notebook import verdict_latex
from .presentation.plain import brief

__all__ = ["Cited", "Failure", "Mend", "ProofLine", "Quantity", "Verdict"]


@dataclass(frozen=True, repr=False)
class Verdict(Judgement):
    """What was found out about a claim. It is true, as a Python value, only when `proved`.

    `verdict` is "proved", "refuted", "checked" or "undecided".
    `rests_on` names the facts and tools that a proof trusts, and `certificate` is its JSON.
    `counterexample` maps each variable to an exact value, as text that `sympify` reads.
    `instances` are the points where the claim held, `exact_instances` of them in exact arithmetic.
    If `sampled`, a quantifier over an infinite set was tried at some values only.
    `reason` says why there is no proof.
    `opinions` are cvc5's on each arithmetic step, if `replay` was asked for them.
    """

    def __repr__(self) -> str:
        return brief(self)

    def _repr_latex_(self) -> str:
        return verdict_latex(self)
