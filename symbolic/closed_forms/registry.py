"""The closed forms by name."""

from collections.abc import Mapping

from ..errors import InputError
from . import eberle as procrustes
from . import salahub as class_means
from . import trench as block_circulant
from .forms.formula import ClosedForm, Formula, nearest_names
from .noschese import banded as banded_toeplitz
from .noschese import tridiagonal as tridiagonal_toeplitz
from .travaglia import narrow as min_norm_narrow
from .travaglia import r3 as min_norm_r3
from .travaglia import wide as min_norm_wide

_FAMILIES = (
    min_norm_narrow,
    min_norm_r3,
    min_norm_wide,
    block_circulant,
    banded_toeplitz,
    tridiagonal_toeplitz,
    class_means,
    procrustes,
)
FORMS: Mapping[str, ClosedForm] = {form.name: form for family in _FAMILIES for form in family.FORMS}


def formulas() -> dict[str, str]:
    """The name of each closed form, with a one-line summary.

    >>> "psd-tridiagonal" in formulas()
    True
    """
    return {name: form.summary for name, form in FORMS.items()}


def formula(name: str) -> Formula:
    """The closed form called `name`, which SymPy derives from its optimality conditions.

    `.values` holds its SymPy values by key, and `.subs` sets its symbols.

    >>> formula("min-norm-r2").subs(n=6, i=2).values
    {'x0': 1/3, 'x1': -1/4, 'x2': 1/12, 'eigenvalue': 1/2, 'gap': 1/2}
    """
    if name not in FORMS:
        close = nearest_names(str(name), FORMS)
        hint = f"Did you mean {', '.join(close)}?" if close else f"The names: {', '.join(FORMS)}"
        raise InputError(f"no formula is called {name!r}. {hint}")
    return Formula(FORMS[name])
