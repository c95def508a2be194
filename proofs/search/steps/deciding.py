"""Choosing what to ask z3."""

import logging
import time
from collections.abc import Iterable
from functools import cache
from typing import Any

import z3

from ...kernel.arithmetic import entails
from ...kernel.evaluator import Truth, decide
from ...kernel.numbers import UndefinedError
from ...kernel.rules import Goal, Step
from ...kernel.translation import Translation
from ...language import terms as t
from ...language.sorts import BOOLEAN
from ...language.terms import Term
from .drafts import Proof

_ARITHMETIC = {"add", "mul", "recip", "sqrt", "abs", "floor", "int", "mod", "min", "max", "if"}
_ARITHMETIC |= {"re", "im", "real", "conj", "number", "I", "pi", "true", "false"}
_ARITHMETIC |= {"eq", "le", "lt", "not", "and", "or", "implies"}
# z3's resource units; the clock is only a backstop, since it differs between machines.
BUDGETS = {"linear": 400_000, "real": 1_500_000, "nonlinear": 400_000}
_BACKSTOP_SECONDS = 5
_SLOW_SECONDS = 0.15
_log = logging.getLogger(__name__)


@t.remembered
def unknowns(term: Term) -> tuple[Term, ...]:
    """The subterms that z3 sees as unknowns, and those in their indices and arguments."""
    inner = tuple(dict.fromkeys(x for arg in term.args for x in unknowns(arg)))
    power = term.op == "pow" and (term.args[1].op == "number" or term.args[0] is t.MINUS_ONE)
    if term.sort.shape or term.bound or term.sort.arity:
        return (term,)
    return inner if term.op in _ARITHMETIC or power else (term, *inner)


@t.remembered
def is_simple(term: Term) -> bool:
    """Whether a term is arithmetic in plain variables."""
    return all(x.op in ("var", "gcd") and x.sort.is_number for x in unknowns(term))


@t.remembered
def is_linear(term: Term) -> bool:
    varying = [arg for arg in term.args if arg.op != "number"]
    curved = term.op in ("recip", "sqrt", "pow") or (term.op == "mul" and len(varying) > 1)
    curved |= term.op == "mod" and term.args[1].op != "number"
    curved |= term.op == "abs" and term.args[0].sort.kind == "complex"
    return bool(term.bound) or (not curved and all(map(is_linear, term.args)))


def related(hypotheses: Iterable[Term], *seeds: Term) -> tuple[Term, ...]:
    """The hypotheses that are linked to the seeds by a chain of shared unknowns."""
    candidates = [h for h in hypotheses if h.op not in ("forall", "exists")]
    seen = {t.anonymous(x) for seed in seeds for x in unknowns(seed)}
    chosen: set[Term] = set()
    while found := [h for h in candidates if h not in chosen and not seen.isdisjoint(_names(h))]:
        chosen.update(found)
        seen.update(*map(_names, found))
    return tuple(h for h in candidates if h in chosen)


@t.remembered
def _names(term: Term) -> frozenset[Term]:
    return frozenset(map(t.anonymous, unknowns(term)))


@t.remembered
def by_z3(used: tuple[Term, ...], conclusion: Term, effort: str = "linear") -> Proof | None:
    if conclusion.op == "forall" and (denial := t.make("not", conclusion)) not in used:
        # As a goal it is opened up, so to match a hypothesis whole it must be denied as well.
        proof = by_z3((*used, denial), conclusion, effort)
        return proof and (Step("cases", (conclusion,)), Step("assumption"), *proof)
    start = time.process_time()
    holds = entails(used, conclusion, effort, BUDGETS[effort], _BACKSTOP_SECONDS)
    if (seconds := time.process_time() - start) > _SLOW_SECONDS:
        _log.info("  slow: %.1f s of z3 (%s, %s) on %.200r", seconds, effort, holds, conclusion)
    return (Step("arithmetic", used, effort),) if holds else None


@cache
def _core_solver() -> Any:
    return z3.SimpleSolver(ctx=z3.Context())


def unsatisfiable_core(text: str, switches: list[str], budget: int) -> list[int] | None:
    """The places of some switches that cannot all be on in this SMT-LIB text."""
    solver = _core_solver()
    solver.reset()
    solver.set(rlimit=budget, timeout=1000 * _BACKSTOP_SECONDS // 2)
    solver.add(z3.parse_smt2_string(text, ctx=solver.ctx))
    if solver.check(*(z3.Bool(x, solver.ctx) for x in switches)) != z3.unsat:
        return None
    core = {x.decl().name() for x in solver.unsat_core()}
    return [k for k, switch in enumerate(switches) if switch in core]


@t.remembered
def needed(offered: tuple[Term, ...], conclusion: Term, budget: int) -> tuple[Term, ...] | None:
    """Some of the formulas from which linear arithmetic derives the conclusion, if it does."""
    translation = Translation("linear")
    switches = [translation.formula(t.variable(f"_if{k}", BOOLEAN)) for k in range(len(offered))]
    translation.require(translation.formula(t.make("not", conclusion)))
    for switch, formula in zip(switches, offered, strict=True):
        translation.require(f"(=> {switch} {translation.formula(formula)})")
    core = unsatisfiable_core(translation.text(), switches, budget)
    return None if core is None else tuple(offered[k] for k in core)


def with_any_effort(used: tuple[Term, ...], conclusion: Term) -> Proof | None:
    proof = by_z3(used, conclusion)
    if proof or all(map(is_linear, (*used, conclusion))):
        return proof
    return by_z3(used, conclusion, "real") or by_z3(used, conclusion, "nonlinear")


def nearby(goal: Goal) -> tuple[Term, ...]:
    """The hypotheses worth a quick look: for a simple conclusion, only the simple ones."""
    simple = is_simple(goal.conclusion)
    return related((h for h in goal.hypotheses if not simple or is_simple(h)), goal.conclusion)


@t.remembered
def at_a_glance(goal: Goal) -> Proof | None:
    """Linear arithmetic alone: cheap enough to ask on the off chance."""
    return by_z3(nearby(goal), goal.conclusion)


@t.remembered
def by_arithmetic(goal: Goal) -> Proof | None:
    return with_any_effort(nearby(goal), goal.conclusion)


def by_everything_known(goal: Goal) -> Proof | None:
    """Linear arithmetic and logic over all hypotheses, which also finds contradictions."""
    mentioned = frozenset().union(*(_names(h) for h in goal.hypotheses if not h.bound))
    mentioned |= _names(goal.conclusion)
    used = tuple(h for h in goal.hypotheses if not h.bound or t.anonymous(h) in mentioned)
    return by_z3(used, goal.conclusion)


def by_computation(goal: Goal) -> Proof | None:
    try:
        holds = not goal.conclusion.free and decide(goal.conclusion, {}) is Truth.TRUE
    except UndefinedError:
        return None
    return (Step("compute"),) if holds else None
