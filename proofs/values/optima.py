"""`minimum` and `argmin` at one point: by the normal equations, or by the spectrum."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, arb_mat
from gmpy2 import mpq

from ...numeric.arithmetic.spectra import diagonalise
from ...symbolic.arithmetic.flint_arrays import adjoint, from_flint
from ...symbolic.errors import InputError
from ..kernel import numbers as n
from ..kernel.evaluator import Point
from ..kernel.grids import Grid
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value
from ..language import terms as t
from ..language.sorts import REAL
from ..language.terms import Term, make
from .dense import Algebra, balls, from_balls
from .evaluator import FastEvaluator, imaginary_part, real_part, square_root, squared_norm
from .expressions import Expression, Optimum
from .linear import CONSTANT, UNSOLVED, Form, Forms, LinearReader, Subspace, combination, real_forms

_MOST_UNKNOWNS = 10_000
SQUARE = t.variable("the squared norm", REAL)
_ZERO, _ONE = mpq(0), mpq(1)


class _Solution(NamedTuple):
    square: Value
    minimiser: Callable[[], Grid]


def evaluate(expression: Expression, evaluator: FastEvaluator, point: Point) -> Any:
    """A number or a Grid."""
    inner = dict(point)
    for optimum in expression.optima:
        free = (optimum.cost.free | optimum.constraint.free | optimum.unknown.free) & inner.keys()
        key = (optimum, *(inner[v] for v in sorted(free, key=lambda v: v.name)))
        if key not in evaluator.optima:
            evaluator.optima[key] = _optimal(optimum, evaluator, inner)
        inner[optimum.result] = evaluator.optima[key]
    return evaluator.value(expression.term, inner)


def split_cost(cost: Term, unknown: Term) -> tuple[Term, Term]:
    """The matrix in whose norm the cost increases, and the cost in terms of the norm's square."""
    match cost.op, cost.args:
        case "norm", (residual,):
            return residual, make("sqrt", SQUARE)
        case "pow", (base, k) if k.op == "number" and k.data > 0:
            residual, outer = split_cost(base, unknown)
            return residual, make("pow", outer, k)
        case "mul", factors if len(varying := [x for x in factors if x.op != "number"]) == 1:
            if all(x.data > 0 for x in factors if x.op == "number"):
                residual, outer = split_cost(varying[0], unknown)
                return residual, t.times(*(x if x.op == "number" else outer for x in factors))
    raise InputError(UNSOLVED)


def _optimal(optimum: Optimum, evaluator: FastEvaluator, point: Point) -> Any:
    unknown, algebra = optimum.unknown, evaluator.algebra
    residual, outer = split_cost(optimum.cost, unknown)
    if not unknown.sort.shape or unknown.sort.arity:
        raise InputError(UNSOLVED)
    height, width = (int(evaluator.value(size, point)) for size in unknown.shape)
    if min(height, width) < 1:
        raise UndefinedError("the sizes of a matrix must be positive")
    if height * width > _MOST_UNKNOWNS:
        raise InputError(f"the number of unknown entries is past the limit of {_MOST_UNKNOWNS:,}")
    reader = LinearReader(evaluator, unknown, (height, width))
    if optimum.kind == "minimum" and (kept := _kept_spectrum(optimum, evaluator, point)):
        target = _target(reader.forms(residual, point), reader.entries)
        if unknown.sort.kind == "real" and any(map(imaginary_part, target.entries)):
            raise InputError(UNSOLVED)
        spectrum = map(square_root, algebra.squared_singular_values(target))
        gaps = [n.difference(x, kept(k, x)) for k, x in enumerate(spectrum)]
        return evaluator.value(outer, {SQUARE: squared_norm(gaps)})
    parts = t.conjuncts(optimum.constraint)
    linear = [x for x in parts if not (x.op == "psd" and x.args[0] is unknown)]
    constraint = t.all_of(linear)
    key = (constraint, height, width, *(point[v] for v in constraint.free - {unknown}))
    if key not in evaluator.optima:
        equations, space = list(reader.equations(constraint, point)), Subspace()
        for equation in equations:
            space.impose(equation)
        evaluator.optima[key] = equations, space
    (equations, space), errors = evaluator.optima[key], reader.forms(residual, point)
    if len(linear) == len(parts):
        solution = _least_squares(algebra, reader.entries, errors, space)
    else:
        target, real = _target(errors, reader.entries), unknown.sort.kind != "complex"
        hermitian = Subspace()
        for equation in reader.equations(t.equal(t.adjoint(unknown), unknown), point):
            hermitian.impose(equation)
        if any(map(hermitian.remainder, equations)):
            space = Subspace(dict(space.solved))
            _impose_symmetry(reader, target, equations, space)
            _impose_zero_eigenvalues(reader.entries, errors, space)
            solution = _least_squares(algebra, reader.entries, errors, space)
        else:
            solution = _nearest_semidefinite(algebra, target, real)
    if optimum.kind == "argmin":
        return solution.minimiser()
    return evaluator.value(outer, {SQUARE: solution.square})


def _kept_spectrum(
    optimum: Optimum, evaluator: FastEvaluator, point: Point
) -> Callable[[int, Value], Value] | None:
    """The singular values of the nearest matrix that is unitary, or of low rank."""
    unknown, constraint = optimum.unknown, optimum.constraint
    bounded, most = constraint.args if constraint.op == "le" else (None, unknown)
    if bounded is make("rank", unknown) and unknown not in most.free:
        rank = n.floor(evaluator.value(most, point))
        if rank < 0:
            raise UndefinedError("no matrix meets the constraint")
        return lambda k, x: x if k < rank else _ZERO
    height, width = (evaluator.value(size, point) for size in unknown.shape)
    gram = t.equal(t.times(t.adjoint(unknown), unknown), make("eye", unknown.shape[1]))
    return (lambda k, x: _ONE) if constraint is gram and height >= width else None


def _normal_equations(
    errors: Forms, space: Subspace
) -> tuple[list[tuple[Value, Form]], dict[int, Form]]:
    """The real residuals, each with its count, and half the derivative of their squares' sum
    by each free unknown."""
    forms = (space.reduced(x) for row in errors for form in row for x in real_forms(form))
    counts = Counter(frozenset(form.items()) for form in forms)
    residuals = [(mpq(times), dict(items)) for items, times in counts.items()]
    parts: dict[int, list[tuple[Value, Form]]] = {}
    for times, form in residuals:
        for key in form.keys() - {CONSTANT}:
            parts.setdefault(key, []).append((n.product(times, form[key]), form))
    return residuals, {key: combination(parts[key]) for key in sorted(parts)}


def _coefficients(forms: list[Form], keys: list[int]) -> Grid:
    return Grid([[form.get(key, _ZERO) for key in keys] for form in forms])


def _least_squares(algebra: Algebra, entries: Forms, errors: Forms, space: Subspace) -> _Solution:
    residuals, slopes = _normal_equations(errors, space)
    keys, rows = list(slopes), list(slopes.values())
    diagonal = all(form.keys() - {CONSTANT} == {key} for key, form in slopes.items())
    if diagonal:
        steps = [n.product(x.get(CONSTANT, _ZERO), n.reciprocal(x[k])) for k, x in slopes.items()]
    else:
        inverse = algebra.pseudoinverse(_coefficients(rows, keys))
        steps = algebra.product(inverse, _coefficients(rows, [CONSTANT])).entries
    best = {key: n.product(-_ONE, x) for key, x in zip(keys, steps, strict=True)} | {CONSTANT: _ONE}

    def at_best(form: Form) -> Value:
        if not form.keys() <= best.keys():
            raise UndefinedError("more than one matrix attains the minimum")
        return n.total(n.product(c, best[key]) for key, c in form.items())

    def minimiser() -> Grid:
        if not diagonal and algebra.rank(_coefficients(rows, keys)) < len(keys):
            raise UndefinedError("more than one matrix attains the minimum")
        return Grid([[at_best(space.reduced(form)) for form in row] for row in entries])

    squares = (n.product(times, squared_norm([at_best(form)])) for times, form in residuals)
    return _Solution(n.total(squares), minimiser)


def _target(errors: Forms, entries: Forms) -> Grid:
    """The A of a residual ±(X − A)."""
    if (len(errors), len(errors[0])) == (len(entries), len(entries[0])):
        for sign in (_ONE, -_ONE):
            rows = [
                [combination([(_ONE, x), (sign, error)]) for x, error in zip(*both, strict=True)]
                for both in zip(entries, errors, strict=True)
            ]
            if all(form.keys() <= {CONSTANT} for row in rows for form in row):
                return Grid([[form.get(CONSTANT, _ZERO) for form in row] for row in rows])
    raise InputError(UNSOLVED)


def _nearest_semidefinite(algebra: Algebra, target: Grid, real: bool) -> _Solution:
    """It keeps the positive eigenvalues of the Hermitian part (Higham)."""
    rows, mirrored = target.rows, target.adjoint().rows
    part = Grid.build(
        *target.shape, lambda i, j: n.product(mpq(1, 2), n.total([rows[i][j], mirrored[i][j]]))
    )
    part = part.mapped(real_part) if real else part
    negative = list(map(_negative_part, algebra.eigenvalues(part)))
    rest = list(map(n.difference, target.entries, part.entries))

    def minimiser() -> Grid:
        if all(x == 0 for x in negative):
            return part
        spectrum = diagonalise(balls(part, real))
        if all(x < 0 for x in spectrum.eigenvalues):
            return part.mapped(lambda _: _ZERO)
        kept = np.array([centre.max(0) for centre in spectrum.centres])
        scaled = type(spectrum.unitary)((from_flint(spectrum.unitary) * kept).tolist())
        slack = arb(0, spectrum.error)
        centre = from_flint(scaled * adjoint(spectrum.unitary))
        return from_balls(centre + (slack if real else acb(slack, slack)))

    return _Solution(squared_norm(negative + rest), minimiser)


def _negative_part(x: Value) -> Value:
    ball = n.enclosure(x).real
    return _ZERO if ball >= 0 else x if ball < 0 else Ball(acb(ball.min(0)))


def _impose_symmetry(
    reader: LinearReader, target: Grid, equations: list[Form], space: Subspace
) -> None:
    """If the cyclic shift keeps the problem as it is, the minimiser is a symmetric circulant."""
    size = reader.shape[0]

    def shifted(key: int) -> int:
        i, j = divmod(key, size)
        return key if key == CONSTANT else (i + 1) % size * size + (j + 1) % size

    entries = target.entries
    if (
        reader.unknown.sort.kind == "complex"
        or any(space.remainder({shifted(k): c for k, c in x.items()}) for x in equations)
        or not all(n.is_zero(n.difference(x, entries[shifted(k)])) for k, x in enumerate(entries))
    ):
        raise InputError(UNSOLVED)
    for key in range(size**2):
        for twin in (shifted(key), key % size * size + key // size):
            space.impose(combination([(_ONE, {key: _ONE}), (-_ONE, {twin: _ONE})]))


def _impose_zero_eigenvalues(entries: Forms, errors: Forms, space: Subspace) -> None:
    """Floats choose which eigenvalues of a circulant vanish at the optimum, and balls confirm the
    conditions of Karush, Kuhn and Tucker."""
    from scipy.optimize import nnls

    size, pi = len(entries), n.apply("pi")
    cosines = [n.apply("cos", n.product(mpq(2 * k, size), pi)) for k in range(size)]
    first_row, spectrum = list(map(space.reduced, entries[0])), []
    for k in range(size // 2 + 1):
        form = combination((cosines[j * k % size], x) for j, x in enumerate(first_row))
        if not all(n.is_zero(c) for key, c in form.items() if key != CONSTANT):
            spectrum.append(form)
        elif n.sign(form.get(CONSTANT, _ZERO)) < 0:
            raise UndefinedError("no matrix meets the constraint")
    if not spectrum:
        return
    slopes = _normal_equations(errors, space)[1]
    gram, pull, normals, offsets = (
        balls(_coefficients(forms, keys), real=True)
        for forms in (list(slopes.values()), spectrum)
        for keys in (list(slopes), [CONSTANT])
    )
    # With multipliers y the eigenvalues are `free + response*y`.
    free = offsets - normals * gram.solve(pull)
    response = normals * gram.solve(normals.transpose())
    factor = np.linalg.solve(np.linalg.cholesky(_floats(gram)), _floats(normals).T)
    stacked = np.vstack([factor, -_floats(free).T])
    weights = nnls(stacked, np.eye(len(stacked))[-1], maxiter=100 * size)[0]
    active = np.flatnonzero(weights > 1e-11 * weights.max()).tolist()
    values = from_flint(free)
    if active:
        block = arb_mat(from_flint(response)[np.ix_(active, active)].tolist())
        multipliers = block.solve(arb_mat((-values[active]).tolist()), nonstop=True)
        values = values + from_flint(
            arb_mat(from_flint(response)[:, active].tolist()) * multipliers
        )
        values[active] = from_flint(multipliers)
    if not all(x > 0 for x in values.flat):
        raise UnsettledError
    _impose_together(space, [spectrum[k] for k in active], list(slopes))


def _impose_together(space: Subspace, equations: list[Form], keys: list[int]) -> None:
    """Independent equations in balls. Floats choose the unknowns to solve for."""
    from scipy.linalg import qr

    if equations:
        order = qr(_floats(balls(_coefficients(equations, keys), True)), pivoting=True)[2]
        pivots = [keys[k] for k in order[: len(equations)]]
        others = [CONSTANT, *(key for key in keys if key not in pivots)]
        left, right = (balls(_coefficients(equations, each), True) for each in (pivots, others))
        solved = from_balls(-left.solve(right, nonstop=True))
        for pivot, row in zip(pivots, solved.rows, strict=True):
            space.solved[pivot] = dict(zip(others, row, strict=True))


def _floats(matrix: Any) -> Any:
    return from_flint(matrix).astype(float)
