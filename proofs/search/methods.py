"""The methods of the search, a row each, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..kernel.rules import Goal
from ..language import terms as t
from ..language.sorts import INTEGER
from ..language.terms import Term
from . import chaining
from .algebra import branches, cases
from .algebra.constants import by_a_common_polynomial
from .algebra.divisibility import by_naming_powers
from .algebra.elimination import after_substitution
from .algebra.logarithms import with_logarithms_apart
from .algebra.nonzero import by_factors
from .algebra.recurrences import by_common_limits, by_deciding
from .algebra.witnesses import by_solving
from .inequalities import sequences
from .inequalities.estimates import by_estimates, by_the_arguments
from .inequalities.inverse_functions import by_adding_arctangents, by_the_definition, by_the_sine
from .inequalities.signs import by_signs_of_factors
from .inequalities.squares import by_a_sum_of_squares, by_squaring
from .inequalities.sum_bounds import (
    by_a_majorant,
    by_reflection,
    by_terms,
    by_the_mean,
    by_the_triangle,
)
from .matrices import definiteness, eigenvectors, entries, equations, order
from .matrices.quantities import by_quantities
from .matrices.witnesses import by_a_product
from .retrieval.forms import has_matrices
from .retrieval.index import is_property
from .retrieval.laws import atoms, is_matrix_equation
from .steps import plain
from .steps.attempt import Attempt, Method, beyond_arithmetic, is_equation, is_inequation
from .steps.deciding import is_simple
from .structures.choice import by_structure
from .sums.creative import by_creative_telescoping, by_neighbours, within_the_triangle
from .sums.induction import by_a_known_equation, by_some_induction
from .sums.rearranging import by_reversal, by_triangles
from .sums.summation import by_closed_forms


class Outlook:
    """What a row may ask of a goal."""

    def __init__(self, search: Attempt, goal: Goal) -> None:
        shown = goal.conclusion
        self.goal, self.op = goal, shown.op
        self.ops = {x.op for x in t.subterms(shown)}
        self.constant: bool = not shown.free
        self.simple: bool = is_simple(shown)
        self.order: bool = shown.op in ("le", "lt")
        self.inequation: bool = is_inequation(shown)
        self.equation: bool = is_equation(shown)
        self.matrices: bool = has_matrices(shown) and any(
            map(_beyond_entries, (shown, *goal.hypotheses))
        )
        self.about_matrices: bool = self.matrices or any(map(has_matrices, goal.hypotheses))
        self.arithmetic: bool = not (
            is_matrix_equation(shown) or shown.op in ("psd", "pd", "exists")
        )
        self.matrix_equation: bool = is_matrix_equation(shown)
        self.number_equation: bool = self.equation and not self.matrix_equation
        self.sum_equation: bool = self.equation and self.has("sum", "product")
        self.definite: bool = shown.op in ("psd", "pd")
        self.real: bool = all(x.sort.is_number and x.sort.kind != "complex" for x in shown.args)
        self.invertibility: bool = self.inequation and is_property(shown)
        self.denial: bool = self.invertibility or (shown.op == "not" and not self.inequation)
        self.small: bool = entries.is_small(shown)
        self.in_induction: bool = search.inductions > 0
        self.in_step: bool = self.in_induction and bool(beyond_arithmetic(goal))
        self.integers: bool = any(v.sort == INTEGER for v in shown.free)
        unknowns = sum(1 + (v.sort.kind == "complex") for v in shown.free)
        self.stalls_z3: bool = shown.op == "le" and self.simple and unknowns > 2

    def has(self, *ops: str) -> bool:
        return not self.ops.isdisjoint(ops)


@t.remembered
def _beyond_entries(term: Term) -> bool:
    """Whether it says more of a matrix than it would of so many numbers."""
    if term.op == "entry" and term.args[0].op == "var":
        return False
    return bool(term.sort.shape) or any(map(_beyond_entries, term.args))


class Row(NamedTuple):
    """A `final` method loses nothing of the goal: where it gets stuck, so would those below it.

    A `routine` one is quick enough for the side conditions that speak of matrices.
    """

    method: Method
    suits: Callable[[Outlook], bool] = lambda _: True
    final: bool = False
    routine: bool = False


def _where(suits: Callable[[Outlook], bool], *rows: Row) -> list[Row]:
    def narrowed(row: Row) -> Row:
        return row._replace(suits=lambda g: suits(g) and row.suits(g))

    return list(map(narrowed, rows))


def _is_periodic(g: Outlook) -> bool:
    return g.has("sum", "mod", "floor")


_FIRST = [
    Row(after_substitution, final=True),
    Row(by_structure, lambda g: g.about_matrices and not g.small, routine=True),
    Row(by_a_common_polynomial, lambda g: g.equation and g.constant),
    Row(cases.on_a_zero_base, lambda g: g.equation and not g.has("det"), final=True),
    Row(plain.by_algebra, lambda g: g.equation, routine=True),
    Row(cases.with_exceptions, lambda g: g.equation, final=True),
    Row(plain.by_logic, routine=True),
    Row(chaining.with_consequences, lambda g: g.about_matrices, final=True),
    Row(plain.both_ways, lambda g: g.op == "eq" and not g.equation, final=True),
    Row(by_deciding, lambda g: g.matrix_equation and g.has("if"), final=True),
    Row(cases.on_a_branch, lambda g: g.matrices and g.has("if"), final=True),
    Row(entries.by_entries, lambda g: g.small and g.has("entry", "table") and not g.has("pinv")),
    Row(partial(equations.by_completion, quickly=True), lambda g: g.matrix_equation, routine=True),
    Row(
        order.by_equal_traces, lambda g: g.number_equation and g.has("norm", "trace"), routine=True
    ),
    Row(eigenvectors.by_eigenvectors, lambda g: is_property(g.goal.conclusion)),
    Row(eigenvectors.by_eigenvectors_of_a_gram_matrix, lambda g: g.order),
    Row(partial(chaining.by_a_result, outright=True), lambda g: not g.simple, routine=True),
    Row(
        plain.by_routine_steps,
        lambda g: (g.has("matrix", "entry") and not g.small) or g.op == "exists",
    ),
    Row(by_the_mean, lambda g: g.op == "exists" and g.has("at")),
    Row(by_solving, lambda g: g.op == "exists"),
    Row(branches.by_the_laws_of_branches, lambda g: g.has(*branches.BRANCHES)),
    Row(branches.by_the_right_branch, lambda g: g.number_equation),
]
_FOR_MATRICES = _where(
    lambda g: g.matrices,
    Row(definiteness.with_zero_matrices, final=True),
    Row(equations.with_simpler_pseudoinverses, lambda g: g.has("pinv")),
    Row(equations.by_completion, lambda g: g.matrix_equation),
    Row(partial(equations.by_completion, hidden=True), lambda g: g.matrix_equation),
    Row(equations.by_uniqueness, lambda g: g.matrix_equation),
    Row(entries.by_entries, lambda g: g.small),
    Row(order.with_vanishing_squares, lambda g: g.matrix_equation),
    Row(definiteness.by_the_trace, lambda g: g.matrix_equation),
    Row(by_a_product, lambda g: g.op == "exists" and bool(g.goal.conclusion.bound[0].sort.shape)),
    Row(by_the_arguments, lambda g: g.order),
    Row(order.by_hermitian_squares, lambda g: g.definite),
    Row(order.by_traces_of_squares, lambda g: g.order and g.has("norm", "trace")),
    Row(partial(by_quantities, levels=1), lambda g: g.arithmetic and not g.denial, routine=True),
    Row(order.by_the_order, lambda g: g.order),
    Row(order.by_the_form, lambda g: g.op == "le" and g.has("norm", "trace")),
    Row(by_quantities, lambda g: g.arithmetic and not g.denial, routine=True),
    Row(by_quantities, lambda g: g.denial),
    Row(definiteness.by_a_denied_equation, lambda g: g.op == "not"),
    Row(chaining.by_a_result, lambda g: g.invertibility),
    Row(by_some_induction, lambda g: g.has("sum", "mpow")),
    Row(partial(order.by_hermitian_squares, longer=True), lambda g: g.definite),
    Row(
        partial(order.by_traces_of_squares, longer=True),
        lambda g: g.order and g.has("norm", "trace"),
    ),
    Row(cases.on_a_zero_base, lambda g: g.equation and g.has("det")),
    Row(partial(by_quantities, far=True), lambda g: g.arithmetic),
    Row(chaining.by_a_result),
    Row(definiteness.by_the_quadratic_form, lambda g: g.op == "psd"),
    Row(definiteness.by_a_zero_norm, lambda g: g.matrix_equation and not g.has("sum", "mpow")),
    Row(order.by_two_inequalities, lambda g: g.equation and g.real),
)
_BY_CASES = [
    Row(definiteness.by_a_denied_equation, lambda g: g.op == "false"),
    Row(definiteness.by_unequal_traces, lambda g: g.op == "false"),
    Row(plain.by_real_arithmetic, lambda g: g.simple and not g.stalls_z3),
    Row(by_deciding, final=True),
    Row(cases.on_a_branch, final=True),
    Row(cases.by_residues, _is_periodic, final=True),
    Row(cases.by_residues, lambda g: not _is_periodic(g)),
    Row(with_logarithms_apart, lambda g: g.number_equation and g.has("log")),
    Row(by_naming_powers, lambda g: g.has("mod")),
    Row(by_common_limits, lambda g: g.in_step, final=True),
    Row(cases.with_exceptions, lambda g: g.in_step, final=True),
]
_FOR_SUMS = _where(
    lambda g: g.sum_equation,
    Row(by_a_known_equation, final=True),
    Row(by_reversal),
    Row(by_closed_forms, final=True),
    Row(within_the_triangle, lambda g: g.has("binomial") and not g.in_induction),
    Row(by_creative_telescoping, lambda g: g.has("binomial") and not g.in_induction),
    Row(by_triangles),
    Row(cases.with_exceptions, lambda g: g.has("binomial") and not g.in_induction),
    Row(by_common_limits),
    Row(by_terms),
    Row(by_reflection),
    Row(cases.by_values, final=True),
    Row(by_some_induction),
    Row(cases.with_exceptions, final=True),
    Row(plain.by_routine_algebra),
    Row(partial(by_closed_forms, gosper=True)),
    Row(by_estimates, lambda g: not all(map(is_simple, g.goal.hypotheses))),
)
_FOR_ANGLES = _where(
    lambda g: g.order and g.has("sin", "cos") and not (g.has("sum") or g.in_induction),
    Row(partial(cases.apart_from_the_ends, method=by_signs_of_factors)),
    Row(partial(cases.apart_from_the_ends, method=by_estimates)),
)
_FOR_SEQUENCES = _where(
    lambda g: (g.order or g.inequation or g.number_equation) and not g.in_induction,
    Row(sequences.by_a_first_term, lambda g: g.simple),
    Row(sequences.by_classical_inequalities, lambda g: sequences.has_sequences(g.goal)),
    Row(chaining.by_a_result, lambda g: g.has("rpow") and g.has("sum") and not g.matrices),
    Row(by_a_majorant, lambda g: g.order),
    Row(sequences.with_products_as_exponentials, lambda g: sequences.has_sequences(g.goal)),
)
_FOR_FUNCTIONS = _where(
    lambda g: not g.sum_equation,
    Row(by_neighbours, lambda g: g.number_equation and g.has("binomial")),
    *_FOR_SEQUENCES,
    Row(by_common_limits),
    Row(by_adding_arctangents, lambda g: g.number_equation and g.constant),
    Row(by_a_known_equation, lambda g: g.number_equation),
    Row(by_the_definition, lambda g: g.number_equation),
    Row(by_the_sine, lambda g: g.number_equation),
    Row(by_factors, lambda g: g.inequation),
    Row(by_a_sum_of_squares, lambda g: g.stalls_z3),
    Row(by_estimates, lambda g: not g.matrix_equation),
    Row(with_logarithms_apart, lambda g: g.order and g.has("log")),
    Row(by_signs_of_factors, lambda g: g.order),
    Row(cases.by_fractional_parts, lambda g: g.has("floor"), final=True),
    Row(by_closed_forms, lambda g: g.has("sum")),
    Row(by_the_triangle, lambda g: g.order and g.has("sum")),
    Row(by_terms, lambda g: g.order and g.has("sum")),
    Row(by_squaring, lambda g: (g.order or g.number_equation) and not g.has("sum", "norm")),
    Row(by_a_sum_of_squares, lambda g: g.order and not g.stalls_z3),
    Row(plain.by_one_alternative, lambda g: g.op == "or"),
    Row(cases.by_values, final=True),
    *_FOR_ANGLES,
    Row(by_some_induction),
    Row(partial(by_closed_forms, gosper=True), lambda g: g.has("sum")),
    Row(partial(plain.by_real_arithmetic, whole=True), lambda g: g.simple and g.integers),
    Row(cases.with_exceptions, final=True),
)
_LAST = [
    Row(plain.by_instances, lambda g: g.simple),
    Row(
        by_quantities,
        lambda g: (
            not g.matrices and g.arithmetic and (g.about_matrices or bool(atoms(g.goal.conclusion)))
        ),
    ),
    Row(chaining.by_a_result, lambda g: not g.matrices),
    Row(plain.by_routine_steps, lambda g: g.has("at", "entry", "gcd")),
]
METHODS = (*_FIRST, *_FOR_MATRICES, *_BY_CASES, *_FOR_SUMS, *_FOR_FUNCTIONS, *_LAST)
