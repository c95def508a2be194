"""Logarithms of products, quotients and powers of positive numbers, taken apart."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term
from ..outline import NoProofError
from ..steps.attempt import Attempt, everywhere, rewrite_goal
from ..steps.drafts import ASSUMPTION, Draft, Proof
from ..steps.identities import Rewrite
from ..steps.instances import cite


def _law(x: Term) -> tuple[str, int, dict[str, Term]] | None:
    """The lemma for log(x), which of its equations, and its values."""
    if x.op == "mul":
        return "log_product", 0, {"x": x.args[0], "y": t.times(*x.args[1:])}
    if x.op == "recip":
        return "log_product", 1, {"x": t.ONE, "y": x.args[0]}
    if x.op == "pow":
        return "log_power", 0, {"x": x.args[0], "k": x.args[1]}
    if x.op == "sqrt":
        return "log_of_root", 0, {"x": x.args[0]}
    if x.op == "product":
        f = t.make("lambda", x.args[2], bound=x.bound)
        return "log_of_product", 1, {"f": f, "a": x.args[0], "b": x.args[1]}
    return None


def _apart(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    if term.op == "log" and (law := _law(term.args[0])):
        with suppress(NoProofError):
            name, place, values = law
            draft = Draft(context.showing(t.FALSE))
            left, right = t.conjuncts(cite(draft, name, values, search.need))[place].args
            known = Rewrite(left, right, (*draft.steps, *ASSUMPTION))
            return search.restated(context, term, left).then(known)
    return None


def with_logarithms_apart(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal).note("Take the logarithms apart.")
    changed = rewrite_goal(draft, everywhere(partial(_apart, search)))
    return draft.finish(search.prove) if changed else None
