"""Which methods are tried on a goal, and in what order."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..kernel.rules import Goal, ProofError
from ..language import terms as t
from ..language.sorts import INTEGER, SortError
from ..language.terms import Term, make
from .algebra import cases
from .algebra.constants import by_a_common_polynomial
from .algebra.divisibility import by_naming_powers
from .algebra.elimination import name_quotient, name_witness, substitute_fixed
from .algebra.nonzero import by_factors
from .algebra.recurrences import by_common_limits, by_deciding
from .inequalities.conditions import WithConditions, is_inequation
from .inequalities.estimates import by_estimates
from .inequalities.inverse_functions import by_the_definition, by_the_sine
from .inequalities.signs import by_signs_of_factors
from .inequalities.squares import by_a_sum_of_squares, by_squaring
from .inequalities.sum_bounds import by_reflection, by_terms, by_the_triangle
from .matrices import definiteness, entries, norms
from .matrices import equations as matrices
from .outline import Line, NoProofError
from .steps.attempt import (
    Attempt,
    Method,
    SideConditionError,
    beyond_arithmetic,
    following,
    is_equation,
)
from .steps.auto import Auto
from .steps.deciding import by_computation, by_everything_known, is_simple, nearby
from .steps.drafts import Draft, Proof, each_part, from_hypotheses, silent
from .sums.induction import FOR_INEQUALITIES, Induction, by_a_known_equation, by_induction, counters
from .sums.summation import by_closed_forms

_MAX_DEPTH = 24
_MAX_INDUCTIONS = 2
_MAX_SPLITS = 6
STRUCTURED = {"matrix", "psd", "eigenvalue"}


class Unaided(WithConditions):
    """`leads` are the side conditions that stayed open, and `stuck` the other goals."""

    def __init__(self, deadline: float, budget: int) -> None:
        super().__init__(deadline, budget)
        self.leads: list[Goal] = []
        self.stuck: list[Goal] = []
        self.seen: dict[Goal, Proof | None] = {}
        self.splits: list[Term] = []
        self.depth = self.inductions = 0

    def defined(self, goal: Goal) -> Proof | None:
        """The condition that a claim is defined. A reader is not shown its proof."""
        proof = self.condition(goal) or self.prove(goal)
        return proof and silent(proof)

    def prove(self, goal: Goal) -> Proof | None:
        self.check_time()
        if proof := from_hypotheses(goal):
            return proof
        if goal not in self.seen and self.depth < _MAX_DEPTH:
            self.seen[goal] = None
            self.depth += 1
            try:
                self.seen[goal] = self._prove(goal)
            finally:
                self.depth -= 1
        return self.seen.get(goal)

    def _prove(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        if not shown.free and (proof := by_computation(goal)):
            return (Line(0, "By evaluation."), *proof)
        if shown.op == "and":
            return each_part(goal, self.prove)
        if shown.op in ("forall", "implies"):
            return Draft(goal).introduce().finish(self.prove)
        missing: list[Goal] = []
        for method, final in self._methods(goal, missing):
            setbacks = len(self.stuck)
            try:
                if proof := method(self, goal):
                    return proof
            except SideConditionError as error:
                missing += error.leads
                self.leads += error.leads
            except (NoProofError, ProofError, SortError, ArithmeticError):
                pass
            if final and len(self.stuck) > setbacks:
                break
        self.stuck.append(goal)
        return None

    def _with_exceptions(self, goal: Goal, missing: list[Goal]) -> Proof | None:
        open_cases = (x for x in cases.exceptions(missing) if cases.is_open(goal, x))
        case = next((x for x in open_cases if x not in self.splits), None)
        missing.clear()
        if case is None or len(self.splits) >= _MAX_SPLITS:
            return None
        # As a lead, 37 % n != 0 tells more than the sine that it came from.
        self.leads.insert(len(self.splits), goal.showing(make("not", case)))
        self.splits.append(case)
        try:
            return cases.in_two_cases(self, goal, case)
        finally:
            self.splits.pop()

    def _methods(self, goal: Goal, missing: list[Goal]) -> Iterator[tuple[Method, bool]]:
        """Each method, and whether it is final: if it gets stuck, then so would the others."""
        shown = goal.conclusion
        ops = {x.op for x in t.subterms(shown)}
        equation = is_equation(shown)
        exceptions = partial(Unaided._with_exceptions, missing=missing)
        yield _after_substitution, True
        if equation and not shown.free:
            yield by_a_common_polynomial, False
        if equation:
            yield cases.on_a_zero_base, True
            yield _by_algebra, False
            yield exceptions, True
        yield _by_logic, False
        if shown.op == "eq" and not equation:
            yield _both_ways, True
        if ops & STRUCTURED or shown.op == "exists":
            yield _by_base_search, False
        if any(x.sort.shape for x in t.subterms(shown)):
            yield from _matrix_methods(shown, ops)
        if shown is t.FALSE:
            yield definiteness.by_unequal_traces, False
        if is_simple(shown) and not _has_many_variables(shown):
            yield _by_arithmetic, False
        yield by_deciding, True
        yield cases.on_a_branch, True
        yield cases.by_residues, bool(ops & {"sum", "mod", "floor"})
        if "mod" in ops:
            yield by_naming_powers, False
        if self.inductions and beyond_arithmetic(goal):
            yield by_common_limits, True
            yield exceptions, True
        if equation and ops & {"sum", "product"}:
            yield from self._for_sums(goal, exceptions)
        else:
            yield from self._for_functions(goal, ops, exceptions)
        if ops & {"at", "entry", "gcd"}:
            yield _by_base_search, False

    def _for_sums(self, goal: Goal, exceptions: Method) -> Iterator[tuple[Method, bool]]:
        yield by_a_known_equation, True
        yield by_closed_forms, True
        yield by_common_limits, False
        yield by_terms, False
        yield by_reflection, False
        yield cases.by_values, True
        yield from self._inductions(goal)
        yield exceptions, True
        yield _by_base_algebra, False
        yield partial(by_closed_forms, gosper=True), False
        if not all(map(is_simple, goal.hypotheses)):
            yield by_estimates, False

    def _for_functions(
        self, goal: Goal, ops: set[str], exceptions: Method
    ) -> Iterator[tuple[Method, bool]]:
        shown = goal.conclusion
        order = shown.op in ("le", "lt")
        equation = is_equation(shown) and shown.args[0].sort.is_number
        yield by_common_limits, False
        if equation:
            yield by_a_known_equation, False
            yield by_the_definition, False
            yield by_the_sine, False
        if is_inequation(shown):
            yield by_factors, False
        if order and _has_many_variables(shown):
            yield by_a_sum_of_squares, False
        if not matrices.is_matrix_equation(shown):
            yield by_estimates, False
        if order:
            yield by_signs_of_factors, False
        if "floor" in ops:
            yield cases.by_fractional_parts, True
        if "sum" in ops:
            yield by_closed_forms, False
        if order and "sum" in ops:
            yield by_the_triangle, False
            yield by_terms, False
        elif order or equation:
            yield by_squaring, False
        if order and not _has_many_variables(shown):
            yield by_a_sum_of_squares, False
        if shown.op == "or":
            yield _either, False
        yield cases.by_values, True
        if order and ops & {"sin", "cos"} and "sum" not in ops and not self.inductions:
            for method in (by_signs_of_factors, by_estimates):
                yield partial(cases.apart_from_the_ends, method=method), False
        yield from self._inductions(goal)
        if "sum" in ops:
            yield partial(by_closed_forms, gosper=True), False
        if is_simple(shown) and any(v.sort == INTEGER for v in shown.free):
            yield partial(_by_arithmetic, whole=True), False
        yield exceptions, True

    def _inductions(self, goal: Goal) -> Iterator[tuple[Method, bool]]:
        """Within a step, only a goal that no longer needs the hypothesis starts another."""
        for n in counters(goal.conclusion)[:2] if self.inductions < _MAX_INDUCTIONS else ():
            if not (self.inductions and any(n in h.free for h in beyond_arithmetic(goal))):
                yield partial(Unaided._inductively, method=by_induction, n=n), False
                if goal.conclusion.op in ("le", "lt") and not self.inductions:
                    for method in FOR_INEQUALITIES:
                        yield partial(Unaided._inductively, method=method, n=n), False

    def _inductively(self, goal: Goal, method: Induction, n: Term) -> Proof | None:
        self.inductions += 1
        try:
            return method(self, goal, n)
        finally:
            self.inductions -= 1


def _matrix_methods(shown: Term, ops: set[str]) -> Iterator[tuple[Method, bool]]:
    yield definiteness.with_zero_matrices, True
    if "pinv" in ops:
        yield _with_simpler_pseudoinverses, False
    if matrices.is_matrix_equation(shown):
        yield matrices.by_completion, False
        yield matrices.by_uniqueness, False
        yield definiteness.by_a_zero_norm, False
        yield definiteness.by_the_trace, False
    elif shown.op == "psd":
        yield definiteness.by_the_quadratic_form, False
    elif ops & {"norm", "trace"}:
        yield norms.by_squared_norms, False
        yield norms.by_norm_inequalities, False
        yield norms.by_expanded_norms, False
    yield definiteness.with_two_sided_inverses, False
    if entries.is_small(shown):
        yield entries.by_entries, False


def _has_many_variables(formula: Term) -> bool:
    """Whether a polynomial inequality is likely to stall z3."""
    unknowns = sum(1 + (v.sort.kind == "complex") for v in formula.free)
    return formula.op == "le" and is_simple(formula) and unknowns > 2


def _after_substitution(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    changed = name_witness(draft) or substitute_fixed(search, draft) or name_quotient(search, draft)
    return draft.finish(search.prove) if changed else None


def _with_simpler_pseudoinverses(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    return draft.finish(search.prove) if matrices.simplify_pseudoinverse(search, draft) else None


def _by_algebra(search: Attempt, goal: Goal) -> Proof | None:
    proof = search.identity(goal)
    return proof and (Line(0, "By algebra."), *proof)


def _by_logic(_: Attempt, goal: Goal) -> Proof | None:
    proof = by_everything_known(goal)
    return proof and (Line(0, "By arithmetic."), *proof)


def _by_arithmetic(search: Attempt, goal: Goal, whole: bool = False) -> Proof | None:
    proof = search.z3(nearby(goal), goal.conclusion, whole=whole)
    return proof and (Line(0, "By arithmetic."), *proof)


def _by_base_search(_: Attempt, goal: Goal) -> Proof | None:
    return Auto(depth=4, stuck=[])(goal)


def _by_base_algebra(_: Attempt, goal: Goal) -> Proof | None:
    """It sums roots of unity under another sum, with cases on the outer index."""
    return Auto(depth=2, stuck=[])._equation(goal)


def _both_ways(search: Attempt, goal: Goal) -> Proof | None:
    sides, draft = goal.conclusion.args, Draft(goal)
    directions = (make("implies", *sides), make("implies", *sides[::-1]))
    proofs = [search.prove(goal.showing(direction)) for direction in directions]
    for direction, proof in zip(directions, proofs, strict=True):
        if proof is None:
            return None
        draft.note("Show {}:", direction).have(direction, proof)
    return draft.finish(following(*directions))


def _either(search: Attempt, goal: Goal) -> Proof | None:
    first, *others = goal.conclusion.args
    draft = Draft(goal).apply("cases", first, by=[by_everything_known])
    rest = others[0] if len(others) == 1 else make("or", *others)
    return draft.have(rest, search.prove).finish(by_everything_known)
