"""Remainders of powers: a power of an integer is some integer, and z3 does the rest."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term
from ..steps.attempt import (
    Attempt,
    beyond_arithmetic,
    everywhere,
    forget,
    occurring,
    raised,
    rewrite_goal,
)
from ..steps.drafts import ASSUMPTION, Draft, Proof, new_variable
from ..steps.identities import Rewrite, combined
from ..steps.instances import cite
from .real_forms import as_power


def _powers(part: Monomial) -> list[tuple[Term, int]] | None:
    """The monomial as a product of integers and of powers of integers, each with a multiplicity."""
    found = sorted(part.factors, key=lambda pair: pair[0].rank)
    for inner, c in sorted(part.exponent, key=lambda pair: p.order(pair[0])):
        power = as_power(inner, 1)
        if power is None or c.denominator != 1:
            return None
        found.append((power, int(c)))
    whole = all(k > 0 and (x.args[0] if x.op == "pow" else x).sort == INTEGER for x, k in found)
    return found if whole and not part.turn else None


def by_naming_powers(search: Attempt, goal: Goal) -> Proof | None:
    known = beyond_arithmetic(goal)
    dividends = [x.args[0] for x in occurring(("mod",), goal.conclusion, *known)]
    parts = {part: _powers(part) for x in dividends for part in normalise(x)}
    powers = [x for found in parts.values() for x, _ in found or () if x.op == "pow"]
    if not powers or None in parts.values():
        return None
    draft, names, meanings = Draft(goal), {}, []
    for power in dict.fromkeys(powers):
        existential = cite(
            draft, "power_whole", dict(zip("ak", power.args, strict=True)), search.need
        )
        w = new_variable(t.variable("w"), draft.goal)
        draft.apply("obtain", existential, w).note("{} is an integer {}.", power, w)
        names[power] = Rewrite(power, w, ASSUMPTION)
        meanings += [existential, names[power].equation]

    def factor(base: Term, k: int) -> Term | Rewrite:
        return combined("pow", names[base], t.number(k)) if base in names else raised(base, k)

    def rule(context: Goal, term: Term) -> Rewrite | None:
        if term.op != "mod" or term.args[0] not in dividends or term.args[0].sort == INTEGER:
            return None
        terms = (
            combined("mul", t.ONE, t.number(c), *(factor(*pair) for pair in parts[part] or ()))
            for part, c in normalise(term.args[0]).items()
        )
        named = combined("add", t.ZERO, *terms)
        change = search.restated(context, term.args[0], named.before).then(named)
        return combined("mod", change, term.args[1])

    rewrite_goal(draft, everywhere(rule), known)
    forget(draft, *meanings)
    return draft.finish(search.prove)
