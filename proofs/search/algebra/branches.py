"""Principal logarithms, roots and powers of complex numbers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...kernel import polynomials as p
from ...kernel import scalars
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..library import is_available
from ..outline import NoProofError
from ..steps.attempt import (
    Attempt,
    everywhere,
    following,
    occurring,
    raised,
    replacing,
    rewrite_goal,
)
from ..steps.drafts import Draft, Proof
from ..steps.identities import Rewrite
from ..steps.instances import cite

BRANCHES = ("clog", "csqrt", "cpow")
_NAMES = {"clog": "log", "csqrt": "sqrt"}


def _laws(search: Attempt, goal: Goal, term: Term) -> Iterator[tuple[str, dict[str, Term]]]:
    """The results that might take the term apart, each with its values."""
    z, name = term.args[0], _NAMES.get(term.op)
    if term.op == "cpow":
        yield "complex_power", {"z": z, "w": term.args[1]}
        return
    if term.op == "clog" and len(normalise(z)) == 1:
        ((part, c),) = normalise(z).items()
        if not part.factors:
            turn = part.turn - (p.HALF if part.turn else -p.HALF) * (c < 0)
            angle = p.add(p.scaled(p.PI_I, 2 * turn), dict(part.exponent))
            w = p.written(p.add(scalars.rational_logarithm(abs(c)), angle))
            yield "log_value", {"z": z, "w": w}
    if z.sort.kind != "complex":
        yield f"{name}_of_real", {"z": z}
    elif z.op in ("exp", "conj", "recip"):
        law = {"exp": "of_exp", "conj": "conjugate", "recip": "reciprocal"}[z.op]
        yield f"{name}_{law}", {"z": z.args[0]}
    elif z.op == "add" and name == "sqrt" and occurring(("clog",), goal.conclusion):
        squares = [x for x in z.args if x.op == "pow" and x.args[1] is t.number(2)]
        yield from (("sqrt_of_sum_of_squares", {"z": x.args[0]}) for x in squares)  # as in atan
    elif z.op == "mul":
        real = [x for x in z.args if x.sort.kind != "complex"]
        signed = [x for x in real if search.holds(goal, make("le", t.ZERO, x))]
        if signed:
            rest = t.times(*(x for x in z.args if x not in signed))
            yield f"{name}_positive_factor", {"c": t.times(*signed), "z": rest}


def _taken_apart(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    for name, values in _laws(search, context, term) if term.op in BRANCHES else ():
        with suppress(NoProofError):
            draft = Draft(context.showing(t.FALSE))
            left, right = cite(draft, name, values, search.prove).args
            if left is not term:
                search.link(draft, term.args[0], left.args[0])
            used = draft.goal.hypotheses[len(context.hypotheses) :]
            draft.goal = draft.goal.showing(t.equal(term, right))
            if proof := draft.finish(following(*used, t.equal(left, right))):
                return Rewrite(term, right, proof)
    return None


def _without_logarithms(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    """exp(k·log(z)/2) as the k-th power of √z, also where a sine or cosine hides it."""
    halves = {
        make("exp", t.times(x, t.number(p.HALF))): x.args[0] for x in occurring(("clog",), term)
    }
    if term.op not in ("exp", "sin", "cos") or not halves or term in halves:
        return None
    units = {
        inner: half for half in halves for part in normalise(half) for inner, _ in part.exponent
    }
    summands = []
    for part, c in sorted(normalise(term).items(), key=lambda pair: p.order(pair[0])):
        taken = [(x, k) for x, k in part.exponent if x in units and (2 * k).denominator == 1]
        rest = part._replace(exponent=part.exponent.difference(taken))
        taken.sort(key=lambda pair: p.order(pair[0]))
        powers = (raised(units[x], int(2 * k)) for x, k in taken)
        summands.append(t.times(p.written_monomial(rest, c), *powers))
    used = [half for half in halves if half in t.subterms(*summands)]
    with suppress(NoProofError):
        made = search.restated(context, term, t.plus(*summands))
        for half in used:
            root = search.lemma(context, "exp_of_half_log", z=halves[half])
            made = made.then(replacing(root)(context, made.after) or root)
        return made if used else None
    return None


def by_the_laws_of_branches(search: Attempt, goal: Goal) -> Proof | None:
    """Powers become exponentials; logarithms and roots lose positive factors, and the like."""
    draft = Draft(goal).note("Use the laws of the principal branches.")
    for rule in (
        (_taken_apart, _without_logarithms) if is_available("sqrt_of_sum_of_squares") else ()
    ):
        if rewrite_goal(draft, everywhere(partial(rule, search))):
            return draft.finish(search.prove)
    return None


def by_the_right_branch(search: Attempt, goal: Goal) -> Proof | None:
    """log(z) == w, because exp(w) == z and w lies in the strip; and likewise for a root."""
    for branch, w in (goal.conclusion.args, goal.conclusion.args[::-1]):
        if branch.op in _NAMES and is_available(name := f"{_NAMES[branch.op]}_value"):
            with suppress(NoProofError):
                draft = Draft(goal).note("Check the definition of {}.", branch)
                known = cite(draft, name, {"z": branch.args[0], "w": w}, search.prove)
                return draft.finish(following(known))
    return None
