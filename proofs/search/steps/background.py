"""What is worth telling z3 about the functions in a goal."""

from ...language.terms import Term
from .deciding import by_arithmetic, unknowns
from .drafts import Draft
from .instances import try_citing

# For each operator, the results to cite at its argument when their hypotheses can be shown.
_RESULTS = {
    "sin": ("sin_cos_circle", "sin_positive", "sin_nonnegative"),
    "cos": ("sin_cos_circle", "cos_positive", "cos_inside"),
    "exp": ("exp_above_tangent",),
    "asin": ("asin_inverse",),
    "acos": ("acos_inverse",),
    "atan": ("atan_inverse",),
}


def add_background(draft: Draft, *formulas: Term) -> None:
    for unknown in dict.fromkeys(x for formula in formulas for x in unknowns(formula)):
        if unknown.op == "gcd":
            try_citing(draft, "gcd_divides", by_arithmetic, a=unknown.args[0], b=unknown.args[1])
        elif unknown.op == "pow" and unknown.sort.kind == "real":
            try_citing(draft, "power_positive", by_arithmetic, x=unknown.args[0], k=unknown.args[1])
        elif unknown.op == "exp" and unknown.sort.kind == "complex":
            try_citing(draft, "exp_nonzero", by_arithmetic, z=unknown.args[0])
        elif unknown.op == "norm":
            try_citing(draft, "norm_zero", by_arithmetic, A=unknown.args[0])
        for name in _RESULTS.get(unknown.op, ()):
            try_citing(draft, name, by_arithmetic, x=unknown.args[0])
