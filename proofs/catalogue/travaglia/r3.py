"""The entries that `beyond:r3` states, held against certified enclosures of the minimiser."""

from dataclasses import replace
from fractions import Fraction

from ....numeric.min_norm.certified import enclose_min_norm
from ...computations import Computed
from ...evaluation import Status, status_at
from ...language import terms as t
from .. import paper

_ORDERS = range(8, 201, 2)
_BITS = 100


def agrees_with_the_solver(first: str = "first_root", second: str = "second_root") -> Computed:
    """Whether the entries with these two roots are certainly within 2⁻⁹⁹ of the minimiser's."""
    (stated,) = (claim for claim in paper("beyond").claims if claim.id == "beyond:r3")
    agreement = replace(
        stated,
        declarations=(*stated.declarations, "c0, c1, c2, c3: real"),
        text=" and ".join(f"Abs(heptadiagonal(a, b)[{d}] - c{d}) < 1/2**{_BITS}" for d in range(4)),
    )
    # As values of variables the roots are evaluated once, not wherever an entry names them.
    order, a, b = map(agreement.scope.term, ("n", first, second))

    def agrees(n: int) -> bool:
        size = {order: t.number(n)}
        point = {
            "n": size[order],
            "a": t.substitute(a, size),
            "b": t.substitute(b, size),
            **_centres(n),
        }
        return status_at(agreement, point) is Status.HOLDS

    return Computed(all(map(agrees, _ORDERS)), tuple(f"n = {n}" for n in _ORDERS))


def _centres(n: int) -> dict[str, t.Term]:
    parts = (entry.mid().man_exp() for entry in enclose_min_norm(n, 3, _BITS).entries)
    centres = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in parts)
    return {f"c{d}": t.number(centre) for d, centre in enumerate(centres)}
