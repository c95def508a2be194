"""The two questions that Travaglia's §7 leaves open about `min-norm`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import prod

from flint import arb

from ...numeric.arithmetic.precision import working_precision
from ...numeric.min_norm.certified import MinNormEnclosure, enclose_min_norm
from ...symbolic.errors import InputError
from ...symbolic.min_norm.problem import check_size
from .grid import require_size
from .question import Finding, Outcome, Point

SECOND = "second_eigenvalue"
_PLACES = 12
# 1 − λ is as small as sin²(π/n), so the first of these is enough unless λ is about to cross 1.
_BITS = (48, 400)


@dataclass(frozen=True)
class Conjecture:
    """Is the eigenvalue 1 of the minimiser at (n, r) simple, and the largest?

    >>> Conjecture().answer({"n": 12, "r": 3}).values
    {'second_eigenvalue': ('0.591506350946', '0.591506350947')}
    """

    def identity(self) -> dict[str, object]:
        return {"kind": "conjecture"}

    def answer(self, point: Point) -> Finding:
        n, r = int(point["n"]), int(point["r"])
        return _judge(n, r, scale=1)[0]


@dataclass(frozen=True)
class QuarterBand:
    """The same at r = n/4, with the norm, the trace n·x_0 and two more entries (−1)^j·n·x_j."""

    def identity(self) -> dict[str, object]:
        return {"kind": "quarter"}

    def answer(self, point: Point) -> Finding:
        n = int(point["n"])
        r = n // 4
        finding, minimiser = _judge(n, r, scale=n)
        values = {"norm": _bounds(minimiser.norm), **finding.values}
        with working_precision(128):
            for name, j in (("trace", 0), ("middle_entry", r // 2), ("last_entry", r)):
                values[name] = _bounds((-1) ** j * n * minimiser.entries[j])
        return Finding(finding.outcome, values)


def judge_spectrum(eigenvalues: Sequence[arb]) -> Finding:
    """Whether all of λ_0 … λ_{n/2} but the last, which is 1, are below 1."""
    others = eigenvalues[:-1]
    if all(value < 1 for value in others):
        outcome = Outcome.HOLDS
    else:
        outcome = Outcome.FAILS if any(value >= 1 for value in others) else Outcome.UNDECIDED
    with working_precision(128):
        return Finding(outcome, {SECOND: _bounds(reduce(arb.max, others))})


def _judge(n: int, r: int, scale: int) -> tuple[Finding, MinNormEnclosure]:
    for bits in _BITS:
        minimiser = enclose_min_norm(n, r, bits + scale.bit_length())
        finding = judge_spectrum(minimiser.eigenvalues)
        if finding.outcome.is_final:
            break
    return finding, minimiser


def _bounds(ball: arb) -> tuple[str, str]:
    scaled = ball * 10**_PLACES
    low, high = (int(end.unique_fmpz()) for end in (scaled.lower().floor(), scaled.upper().ceil()))
    return f"{Decimal(f'{low}e-{_PLACES}'):f}", f"{Decimal(f'{high}e-{_PLACES}'):f}"


def conjecture_points(least: int, greatest: int) -> list[Point]:
    """Every even n in the range, with every r from 1 to n/2."""
    first, last = max(1, (least + 1) // 2), greatest // 2
    if first > last:
        raise InputError(f"there is no positive even n from {least} to {greatest}")
    require_size((first + last) * (last - first + 1) // 2)
    return [{"n": 2 * h, "r": r} for h in range(first, last + 1) for r in range(1, h + 1)]


def quarter_points(least: int, greatest: int) -> list[Point]:
    """n doubles from the least value, as far as the greatest."""
    if least < 4 or least % 4:
        raise InputError(f"--min-n must be a positive multiple of 4 for r = n/4, not {least}")
    if greatest < least:
        raise InputError(f"there is no n from {least} to {greatest}")
    orders = [least << doublings for doublings in range((greatest // least).bit_length())]
    check_size(orders[-1], 1)
    return [{"n": n} for n in orders]


def closest_call(findings: Sequence[tuple[Point, Finding]]) -> tuple[Point, Finding] | None:
    """The point with the largest second eigenvalue."""
    known = (pair for pair in findings if SECOND in pair[1].values)
    return max(known, key=lambda pair: Decimal(pair[1].values[SECOND][1]), default=None)


def estimate_limits(findings: Sequence[tuple[Point, Finding]]) -> Mapping[str, tuple[float, float]]:
    """For each value that is settling, an estimate of its limit and how far the last n moved it.

    The estimate is the parabola in 1/n through the last three values, at 1/n = 0. It is no bound.
    """
    rows = [(point["n"], finding.values) for point, finding in findings if finding.values][-4:]
    if len(rows) < 4:
        return {}
    limits = {}
    for name in rows[-1][1]:
        series = {n: Fraction(values[name][0]) for n, values in rows}
        *_, earlier, previous, last = series.values()
        # An error like 1/n halves as n doubles. The trace's steps do not: it grows like log n.
        if abs(last - previous) > abs(previous - earlier) * 3 / 4:
            continue
        before, latest = (
            sum(series[n] * prod(Fraction(n, n - m) for m in three if m != n) for n in three)
            for three in (list(series)[:3], list(series)[1:])
        )
        limits[name] = float(latest), float(abs(latest - before))
    return limits
