"""Arithmetic with functions: z3 is asked again as it is told more about them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from gmpy2 import mpq

from ....symbolic.arithmetic.flint_precision import working_precision
from ...kernel import polynomials as p
from ...kernel.evaluator import Evaluator
from ...kernel.normal_form import normalise
from ...kernel.numbers import enclosure
from ...kernel.rules import Goal
from ...language import terms as t
from ..steps.attempt import Attempt, SideConditionError, occurring, tidy
from ..steps.deciding import by_computation
from ..steps.drafts import Draft, Proof
from ..steps.identities import add_instances
from ..steps.knowledge import Knowledge
from . import angles, exponentials, sum_bounds

_GRID = 10**9
_CONSTANTS = ("sin", "cos", "exp", "log", "rpow", *angles.INVERSES)

Lesson = Callable[[Knowledge], None]


def _normal_forms(known: Knowledge) -> None:
    goal = known.goal
    universal = [h for h in goal.hypotheses if h.op == "forall"]
    add_instances(known.draft, universal, goal.conclusion)
    plain = known.terms("sum", "product", "at", "entry", "factorial", "binomial", "gcd")
    formulas = (goal.conclusion, *known.relevant())
    for term in (*plain, *occurring(("mod", "floor"), *formulas)):
        if term.sort.is_number and not any(part.exponent for part in normalise(term)):
            known.link(term, tidy(term))
    for term in occurring(("abs", "norm"), *formulas):
        square, (argument,) = t.times(term, term), term.args
        if (argument.sort.kind == "complex" or argument.sort.shape) and len(normalise(square)) == 1:
            known.link(square, p.written(normalise(square)))


def _integer_functions(known: Knowledge) -> None:
    for term in known.terms("factorial"):
        known.cite("factorial_positive", n=term.args[0])
    for term in known.terms("gcd"):
        known.cite("gcd_divides", a=term.args[0], b=term.args[1])


def _enclose_constants(known: Knowledge) -> None:
    for term in known.terms(*_CONSTANTS):
        if term.free or term.sort.kind == "complex" or p.rational(normalise(term)) is not None:
            continue
        try:
            with working_precision(64):
                steps = round(float(enclosure(Evaluator().value(term, {})).real) * _GRID)
        except (ArithmeticError, ValueError):
            continue
        low, high = (t.number(mpq(steps + k, _GRID)) for k in (-1, 1))
        known.draft.attempt(t.between(low, term, high), by_computation)


def _moduli(known: Knowledge) -> None:
    for term in occurring(("abs",), known.goal.conclusion):
        (z,) = term.args
        if z.sort.kind == "complex" and z.op in ("add", "mul"):
            known.cite(
                "modulus_laws", z=z.args[0], w=(t.plus if z.op == "add" else t.times)(*z.args[1:])
            )


_LAWS: tuple[Lesson, ...] = (
    Knowledge.separate_matrices,
    _normal_forms,
    exponentials.open_complex_functions,
    exponentials.relate_exponentials,
    angles.relate_angles,
    _integer_functions,
    _enclose_constants,
)
SIGNS: tuple[Sequence[Lesson], ...] = (_LAWS, (angles.locate_angles, sum_bounds.signs_of_sums))
_BOUNDS: tuple[Sequence[Lesson], ...] = (
    (exponentials.exponentiate_logarithms, _moduli, _enclose_constants),
    (angles.bound_angles, exponentials.bound_exponentials, sum_bounds.cauchy_schwarz),
    (angles.compare_angles, exponentials.compare_exponentials, _enclose_constants),
    (exponentials.compare_exponentials, exponentials.bound_exponentials, _enclose_constants),
    (angles.mirror_angles,),
    (angles.bound_tangents,),
    (angles.bound_angles_closely, exponentials.bound_by_tangents),
    (exponentials.bound_exponentials_closely,),
    (exponentials.compare_exponentials, exponentials.bound_logarithms_closely),
    (angles.halve_angles, angles.bound_angles),
)


def by_estimates(search: Attempt, goal: Goal, *, signs_only: bool = False) -> Proof | None:
    known = Knowledge(search, goal)
    if not signs_only and len(angles.angles_in(known)) > 2:
        angles.keep_angles_apart(apart := known.fork())
        if proof := apart.conclude():
            return proof
    for lessons in SIGNS:
        for lesson in lessons:
            lesson(known)
        if proof := known.conclude():
            return proof
    # Too many facts stall z3, so each kind is tried alone first.
    for lessons in () if signs_only else _BOUNDS:
        alone = known.fork()
        for lesson in lessons:
            lesson(alone)
        if proof := alone.conclude():
            return proof
    if known.missing:
        raise SideConditionError("a side condition could not be proved", tuple(known.missing))
    return None


def by_the_arguments(search: Attempt, goal: Goal) -> Proof | None:
    """Both sides apply one increasing function."""
    shown, (low, high) = goal.conclusion, goal.conclusion.args
    if low.op != high.op or low.op not in ("log", "sqrt", "exp"):
        return None
    inner = t.make(shown.op, low.args[0], high.args[0])
    if goal.knows(inner):
        return None
    draft = Draft(goal).note("It is enough to show {}:", inner).have(inner, search.prove)
    if low.op != "exp":
        draft.have(t.make("lt" if low.op == "log" else "le", t.ZERO, low.args[0]), search.need)
    numeric = [h for h in draft.goal.hypotheses if h.op in ("le", "lt")]
    return draft.finish(lambda _: by_estimates(search, Goal(tuple(numeric), shown)))
