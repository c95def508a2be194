"""Trench: the block α-circulants C that minimise ‖CZ − W‖, in the Fourier blocks of C, Z and W.

The block DFT is unitary and splits the problem into one ‖FU − V‖ for each frequency.
"""

from functools import cache, reduce
from operator import matmul
from typing import Any

import sympy
from sympy import Eq, Mod, Piecewise, Sum

from .forms.arithmetic import Gcd
from .forms.formula import ClosedForm, Derivation, radical
from .forms.matrix_terms import Block, BlockList, FrobeniusNorm, PseudoInverse
from .forms.parameters import Parameter

_k, _p, _alpha, _d1, _d2, _h = sympy.symbols("k p alpha d1 d2 h", integer=True, positive=True)
_l, _m = sympy.symbols("l m", integer=True, nonnegative=True)

# One frequency, in the free algebra on these letters.
_U, _V, _G, _DAGGER, _STAR = sympy.symbols("U V G U_dagger U_star", commutative=False)
_PENROSE = {
    _U * _DAGGER * _U: _U,
    _DAGGER * _U * _DAGGER: _DAGGER,
    _DAGGER * _U * _STAR: _STAR,
    _STAR * _U * _DAGGER: _STAR,
}


def _reduced(polynomial: Any) -> Any:
    previous, polynomial = None, sympy.expand(polynomial)
    while polynomial != previous:
        previous, polynomial = polynomial, sympy.expand(polynomial.subs(_PENROSE))
    return polynomial


@cache
def _nearest_minimiser() -> Any:
    """The F nearest to G among the minimisers of ‖FU − V‖, by undetermined coefficients.

    It satisfies the normal equations, and F − G has no part along their free directions.
    """
    words = [_V * _DAGGER, _V * _STAR, _G, _G * _U * _DAGGER, _G * _U * _STAR]
    unknowns = sympy.symbols(f"c:{len(words)}")
    F = sympy.Add(*(c * word for c, word in zip(unknowns, words, strict=True)))
    equations = []
    for condition in ((F * _U - _V) * _STAR, (F - _G) * (1 - _U * _DAGGER)):
        equations += _reduced(condition).as_coefficients_dict(_U, _V, _G, _DAGGER, _STAR).values()
    (solution,) = sympy.solve(equations, unknowns, dict=True)
    return F.subs(solution)


def _in_blocks(polynomial: Any, blocks: dict[Any, Any]) -> Any:
    """As a matrix expression, with a first or last letter that words share taken out."""
    words = [term.args_cnc() for term in sympy.Add.make_args(polynomial)]
    return _gathered([(sympy.Mul(*c), [blocks[x] for x in word]) for c, word in words])


def _gathered(words: list[tuple[Any, list[Any]]]) -> Any:
    if len(words) == 1:
        ((coefficient, letters),) = words
        return coefficient * reduce(matmul, letters)
    for end in (0, -1):
        groups: dict[Any, list[Any]] = {}
        for coefficient, letters in words:
            groups.setdefault(letters[end], []).append((coefficient, letters))
        if 1 < len(groups) < len(words):
            return sympy.MatAdd(*map(_gathered, groups.values()))
        if len(groups) == 1:
            (shared,) = groups
            identity = [sympy.Identity(shared.rows if end else shared.cols)]
            inner = _gathered([(c, (w[:-1] if end else w[1:]) or identity) for c, w in words])
            return sympy.MatMul(inner, shared) if end else sympy.MatMul(shared, inner)
    return sympy.MatAdd(*(_gathered([word]) for word in words))


def _solution(count: Any, width: Any, missed: Any = 0) -> dict[str, Any]:
    """Over `count` frequencies. `missed` is the squared norm of the part of W that none reaches."""
    U = Block(sympy.Symbol("U"), _l, width, _h)
    blocks = {_U: U, _DAGGER: PseudoInverse(U), _V: _target(Mod(_alpha * _l, _k))}
    near, free = (blocks | {_G: Block(sympy.Symbol(name), _l, _d1, width)} for name in "GK")
    nearest = _nearest_minimiser()
    least = nearest.subs(_G, 0)
    residual = _in_blocks(_reduced(_V - nearest * _U), blocks)

    def norm(block: Any, more: Any = 0) -> Any:
        return radical(Sum(FrobeniusNorm(block) ** 2, (_l, 0, count - 1)) + more)

    return {
        "least_norm": BlockList(_in_blocks(least, blocks), _l, count),
        # Every minimiser is the one nearest to itself.
        "general": BlockList(_in_blocks(nearest, free), _l, count),
        "nearest": BlockList(_in_blocks(nearest, near), _l, count),
        "residual": BlockList(residual, _l, count),
        "norm": norm(_in_blocks(least, blocks)),
        "distance": norm(residual, missed),
        "near_distance": norm(_in_blocks(_reduced(nearest - _G), near)),
    }


def _target(index: Any) -> Any:
    return Block(sympy.Symbol("V"), index, _d1, _h)


def _outside_the_range() -> Any:
    """The multiples of α mod k are those of k/p; no C reaches any other frequency of W."""
    missed = Piecewise((0, Eq(Mod(_p * _l, _k), 0)), (FrobeniusNorm(_target(_l)) ** 2, True))
    return Sum(missed, (_l, 0, _k - 1))


_RANGES = {
    "k ≥ 2": _k >= 2,
    "alpha ≥ 0": sympy.Ge(_alpha, 0, evaluate=False),
    "alpha < k": _alpha < _k,
}
_WIDTH = sympy.Symbol("w", integer=True, positive=True)


@cache
def coprime() -> Derivation:
    values = _solution(_k, _d2)
    phase = sympy.exp(-2 * sympy.pi * sympy.I * _l * _m / _k)
    block = phase * Block(sympy.Symbol("least_norm"), _l, _d1, _d2)
    values["generators"] = BlockList(Sum(block, (_l, 0, _k - 1)) / _k, _m, _k)
    return Derivation(values, _RANGES | {"gcd(alpha, k) = 1": Eq(Gcd(_alpha, _k), 1)})


@cache
def any_gcd(any_w: bool) -> Derivation:
    conditions = _RANGES | {"p = k/gcd(alpha, k)": Eq(_p * Gcd(_alpha, _k), _k)}
    conditions["w is a multiple of k/p"] = Eq(Mod(_WIDTH * _p, _k), 0)
    if any_w:
        return Derivation(_solution(_p, _WIDTH, _outside_the_range()), conditions)
    wording = "V[l] = 0 unless k/p divides l (for any W, use block-circulant-any-w)"
    conditions[wording] = Eq(_outside_the_range(), 0, evaluate=False)
    return Derivation(_solution(_p, _WIDTH), conditions)


def _parameters(count: str, width: str, stacked: str) -> tuple[Parameter, ...]:
    like_c = (count, "d1", width)
    return (
        Parameter("k", "integer", "the number of block rows of C"),
        Parameter("alpha", "integer", "the shift from one block row to the next"),
        Parameter("U", "complex", f"the Fourier blocks of Z{stacked}", (count, width, "h")),
        Parameter("V", "complex", "the Fourier blocks of W", ("k", "d1", "h")),
        Parameter("K", "complex", "arbitrary blocks, for `general`", like_c, optional=True),
        Parameter("G", "complex", "the Fourier blocks of A, to come near", like_c, optional=True),
        Parameter("d1", "integer", "the height of a block of C"),
        Parameter(width, "integer", "the height of a block of U"),
        Parameter("h", "integer", "the width of Z and W"),
    )


_STACKED = (
    *_parameters("p", "w", "; U[l] stacks those of l, l + p, l + 2p, …"),
    Parameter("p", "integer", "k/gcd(alpha, k), the number of blocks of U"),
)
FORMS = (
    ClosedForm(
        "block-circulant",
        "Block α-circulants that minimise ‖CZ − W‖, for gcd(α, k) = 1",
        "Trench, Theorems 1 to 4",
        _parameters("k", "d2", ""),
        coprime,
    ),
    ClosedForm(
        "block-circulant-gcd",
        "The same for any gcd(α, k), when W repeats as the block rows of C do",
        "Trench, Theorems 5 to 8",
        _STACKED,
        lambda: any_gcd(False),
    ),
    ClosedForm(
        "block-circulant-any-w",
        "The same for any gcd(α, k) and any W",
        "Trench's Problem 2; not in the paper",
        _STACKED,
        lambda: any_gcd(True),
    ),
)
